"""Plane frames that fail by hinges and by shear."""
