"""Integration over the unit cube by randomised Sobol points, in replicates whose scatter gives the error."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
from scipy.special import logsumexp

from ...errors import ConvergenceError
from ..variables.seeds import Seed, generator

_COV = 0.001  # so that 1% is ten standard errors
_WORST_COV = 0.003  # accepted when the points run out: 1% is then still over three
_MOST_POINTS = 2**22
_REPLICATES = 32  # enough to judge their scatter to about an eighth
_FIRST_BATCH = 64  # points of each replicate
_BATCH_VALUES = 2**11  # coordinates of each replicate in a batch, so that a batch fits the cache
_LEAST_LOG2_POINTS = 10  # a sequence is never made shorter, so that most runs share one
_BITS = 30


def probability(log_integrand: Callable[[np.ndarray], np.ndarray], dimension: int, seed: Seed) -> float:
    """The integral of exp(`log_integrand`), a function of points (dimension, point), to 1%.

    It is summed in logarithms, since the probability may be too small for its square to be a float.
    """
    log_sums, count, cov = np.full(_REPLICATES, -np.inf), 0, np.inf
    for batch in _shifted_sobol(dimension, generator(seed)):
        with np.errstate(all="ignore"):
            logs = log_integrand(batch.reshape(dimension, -1)).reshape(_REPLICATES, -1)
            log_sums = np.logaddexp(log_sums, logsumexp(logs, axis=1))
            shares = np.exp(log_sums - logsumexp(log_sums))
            cov = np.std(shares, ddof=1) * np.sqrt(_REPLICATES)
        count += logs.size
        if cov < _COV or count >= _MOST_POINTS:
            break
    if not cov < _WORST_COV:
        raise ConvergenceError("the system's probability did not settle to 1%: its margins may all but contradict")
    return min(float(np.exp(logsumexp(log_sums) - np.log(count))), 1.0)


def _shifted_sobol(dimension: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Endless batches in (0, 1), shaped (dimension, replicate, point). Each doubles the total, while it fits the cache.

    A replicate is one scrambled sequence under its own digital shift, which is far cheaper than a new scramble.
    """
    shifts = rng.integers(2**_BITS, size=(dimension, _REPLICATES, 1), dtype=np.uint32)
    fitting = 2 ** int(np.log2(max(1, _BATCH_VALUES / dimension)))  # Sobol points are even only in powers of 2
    done = 0
    while True:
        end = done + max(min(done, fitting), _FIRST_BATCH)
        points = _sobol(dimension, max(_LEAST_LOG2_POINTS, (end - 1).bit_length()))[:, None, done:end]
        yield ((points ^ shifts) + 0.5) * 2.0**-_BITS
        done = end


@lru_cache(maxsize=32)
def _sobol(dimension: int, log2_count: int) -> np.ndarray:
    from scipy.stats import qmc  # slow to import

    points = qmc.Sobol(dimension, bits=_BITS, rng=0).random_base2(log2_count)
    return np.ascontiguousarray(points.T * 2**_BITS, dtype=np.uint32)
