"""Probability, with no knowledge of concrete or of plotting. The public names are those of `relib`."""
