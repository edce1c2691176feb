"""Series and parallel systems of linear margins."""
