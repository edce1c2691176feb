"""Importance sampling: the mean of a function over standard normal space, when rare points make most of it.

Draw the points u from a density q that visits the important places often, and weight each by φ(u)/q(u):

    E[f] = ∫ f·φ du = ∫ f·(φ/q)·q du ≈ the average of the terms f(u)·φ(u)/q(u).

Any q gives the right mean in the end. A q like f·φ makes the terms nearly equal, so that few are needed. A q that is
thin somewhere makes rare, huge terms, and a run that has not yet met one is too low *and* too sure of itself.
So q is learnt first (see mixture.py), and a run ends only when its terms are even enough to trust their scatter.

The points are independent. Sobol points would be fewer, but their error must be judged from a few replicates,
which are badly skewed where a flat boundary meets one coordinate.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...errors import InputError, _positive
from .mixture import Mixture

Z_95 = 1.959964  # standard errors on each side of a 95% interval

_FIRST_ROUND = 512  # points; each later round has twice as many as the one before
_PATIENCE = 8  # a mixture that needs more than this many times a round's points is worth refitting,
_GOOD_VARIANCE = 3.0  # unless the terms' variance over their squared mean is already below this
_POINTS_PER_SKEW = 100  # Cochran's rule for a normal interval is n > 25·skewness²; ours is estimated, and runs low
_OVERSHOOT = 1.05  # aim a little past the points needed, so as not to creep up on them
_BATCH_VALUES = 2**17  # coordinates drawn at once, so that memory does not grow with the run
_BATCHES_KEPT = 8  # the latest, for the next refit


class Mean(NamedTuple):
    """An estimate from `n` points, after `evaluations` in all. The arrays have an entry for each row of f."""

    value: np.ndarray
    error: np.ndarray  # standard errors
    n: int
    evaluations: int
    hits: np.ndarray  # how many of the n points gave a positive value
    even: bool  # False if the budget ran out while a few terms still ruled, so that `error` may be too small

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of the first row's mean, taken to be a probability."""
        half = Z_95 * self.error[0]
        return float(max(self.value[0] - half, 0)), float(min(self.value[0] + half, 1))


def normal_mean(
    f: Callable[[np.ndarray], np.ndarray], mixture: Mixture, cov: float, rng: np.random.Generator, budget: float
) -> Mean:
    """The mean of f over standard normal space, to the c.o.v. `cov` or until `budget` (≥ 1) points are spent.

    f maps points (variable, point) to non-negative values (point,) or (row, point). The first row steers the sampling;
    the others ride along, and count only where the first is positive. `mixture` is a first guess at where f·φ is large.
    """
    size, spent = int(min(_FIRST_ROUND, max(budget // 3, 1))), 0
    while True:
        # 1. Draw a round of points. Earlier rounds chose this mixture, so they take no part in its estimate.
        run = _Run(f, mixture, rng)
        left = budget - spent
        run.extend(min(size, left))

        # 2. Go on to the end with this mixture, unless it is the first guess, or a better one would pay.
        last_chance = left < 4 * size
        while run.n < min(run.needed(cov), left):
            if not last_chance and not (spent and run.is_efficient(cov, _PATIENCE * size)):
                break
            run.extend(min(_OVERSHOOT * run.needed(cov) - run.n + 1, _PATIENCE * run.n, left - run.n))
        finished = spent > 0 and run.n >= run.needed(cov)
        spent += run.n
        if finished or last_chance or budget - spent < run.n:
            return run.result(spent)

        # 3. Learn from the round, and start afresh.
        mixture, size = run.better_mixture(), 2 * size


def batch_size(dimension: int) -> int:
    """The most points that f is given at once."""
    return max(_FIRST_ROUND, _BATCH_VALUES // dimension)


def checked_cov(cov: float) -> float:
    """The c.o.v. that a user asked for, if it makes sense."""
    number = _positive("cov", cov)
    if np.ndim(number) or number >= 1:
        raise InputError(f"cov is the relative standard error wanted, between 0 and 1; not {cov!r}")
    return float(number)


class _Run:
    """Running sums of the terms f·φ/q, for points from one mixture."""

    def __init__(self, f: Callable[[np.ndarray], np.ndarray], mixture: Mixture, rng: np.random.Generator) -> None:
        self.f, self.mixture, self.rng = f, mixture, rng
        self.n = 0
        self.unit = 0.0  # terms are summed in this unit, since the cube of a tiny probability would underflow
        self.sums = self.squares = np.zeros(1)  # for each row of f
        self.hits = np.zeros(1, int)
        self.cubes = 0.0  # for the first row
        self.latest: deque[tuple[np.ndarray, np.ndarray]] = deque(maxlen=_BATCHES_KEPT)

    def extend(self, points: float) -> None:
        """Add this many more points, in batches."""
        goal = self.n + max(int(points), 1)
        batch = batch_size(self.mixture.dimension)
        while self.n < goal:
            self._add(self.mixture.sample(min(batch, goal - self.n), self.rng))

    def _add(self, u: np.ndarray) -> None:
        values = np.atleast_2d(self.f(u))
        self.n += u.shape[1]
        self.hits = self.hits + np.count_nonzero(values, axis=1)
        counts = values[0] > 0
        u = u.compress(counts, axis=1)
        terms = values.compress(counts, axis=1) * self.mixture.weights(u)
        self.unit = self.unit or terms[0].max(initial=0.0)
        terms /= self.unit or 1.0
        self.sums = self.sums + terms.sum(axis=1)
        self.squares = self.squares + (terms * terms).sum(axis=1)
        self.cubes += (terms[0] * terms[0]) @ terms[0]
        self.latest.append((u, terms[0]))

    def _shape(self) -> tuple[float, float]:
        """The variance over the squared mean, and the skewness, of the first row's terms."""
        if not self.sums[0] > 0:
            return np.inf, np.inf
        mean = self.sums[0] / self.n
        variance = max(self.squares[0] / self.n / mean**2 - 1, 1e-9)  # equal terms must not divide by zero
        third_moment = self.cubes / self.n / mean**3 - 3 * variance - 1
        return variance, third_moment / variance**1.5

    def needed(self, cov: float) -> float:
        """The points that it takes to reach `cov`, and for the average to be near enough normal."""
        variance, skewness = self._shape()
        return max(variance / cov**2, _POINTS_PER_SKEW * skewness**2)

    def is_efficient(self, cov: float, affordable: float) -> bool:
        """Whether to finish with this mixture: the end is near, or no refit could bring it much nearer."""
        return self.needed(cov) <= max(affordable, _GOOD_VARIANCE / cov**2)

    def better_mixture(self) -> Mixture:
        """The mixture, refitted to the latest points."""
        u, terms = (np.hstack(parts) for parts in zip(*self.latest))
        if not terms.any():
            return self.mixture
        return self.mixture.refitted(u[:, terms > 0], terms[terms > 0], self.sums[0] / self.n)

    def result(self, evaluations: int) -> Mean:
        """The averages and their standard errors."""
        means = self.sums / self.n
        errors = np.sqrt(np.maximum(self.squares / self.n - means**2, 0) / self.n)
        even = bool(self.n >= _POINTS_PER_SKEW * self._shape()[1] ** 2)
        return Mean(self.unit * means, self.unit * errors, self.n, evaluations, self.hits, even)
