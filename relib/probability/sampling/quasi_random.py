"""Randomised Sobol points, in independent replicates whose scatter gives a standard error."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

REPLICATES = 32
_BITS = 30


@lru_cache(maxsize=32)
def _sobol(dimension: int, log2_count: int) -> np.ndarray:
    from scipy.stats import qmc  # slow to import

    points = qmc.Sobol(dimension, bits=_BITS, rng=0).random_base2(log2_count)
    return np.ascontiguousarray(points.T * 2**_BITS, dtype=np.uint32)


def shifted_sobol(dimension: int, rng: np.random.Generator, first: int) -> Iterator[np.ndarray]:
    """Endless batches in (0, 1), shaped (dimension, replicate, point). Each doubles the total, while it fits the cache.

    A replicate is one scrambled sequence under its own digital shift, which is far cheaper than a new scramble.
    """
    shifts = rng.integers(2**_BITS, size=(dimension, REPLICATES, 1), dtype=np.uint32)
    done, most = 0, max(first, 2 ** int(np.log2(max(1, 2**11 / dimension))))
    while True:
        count = min(max(done, first), most)
        points = _sobol(dimension, max(10, (done + count - 1).bit_length()))[:, None, done : done + count]
        yield ((points ^ shifts) + 0.5) * 2.0**-_BITS
        done += count
