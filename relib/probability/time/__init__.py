"""Loads in time, first passage, fuzzy numbers and service life."""
