"""Building, copying and publishing the notebooks."""
