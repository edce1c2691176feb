"""Random streams from seeds. Those with no seed are independent of each other, yet the same each time a script runs."""

import itertools
from collections.abc import Sequence
from enum import Enum

import numpy as np

from ...errors import InputError


class _Unseeded(Enum):
    NO_SEED = "no seed"

    def __repr__(self) -> str:
        return self.name


NO_SEED = _Unseeded.NO_SEED
Seed = int | Sequence[int] | np.random.Generator | np.random.SeedSequence | _Unseeded | None

_ENTROPY = int.from_bytes(b"relib: unseeded", "big")  # any number that nobody would give as a seed
_calls = itertools.count()


def generator(seed: Seed) -> np.random.Generator:
    """The generator for a seed, as in `numpy.random.default_rng`. NO_SEED takes the next of a series of streams."""
    if seed is NO_SEED:
        from multiprocessing import parent_process

        in_a_pool = parent_process() is not None  # each worker would count from the same place, and repeat the others
        seed = None if in_a_pool else np.random.SeedSequence(_ENTROPY, spawn_key=(next(_calls),))
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number from 0 up, a NumPy Generator or None; not {seed!r}") from None
