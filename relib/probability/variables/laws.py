"""Moved to standard.py."""

from .standard import tail_mean as tail_mean
