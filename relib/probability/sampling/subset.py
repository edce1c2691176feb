"""Subset simulation (Au and Beck 2001): reach rare failures through ever lower levels of g.

Here it only locates the failures. Its points are correlated, so its Pf has no honest error bar.
"""

import numpy as np

from ..limit_states.evaluation import LimitState

_KEPT = 0.2  # the share of the points that lie below the next level
_MOST_LEVELS = 60  # enough for Pf = 1e-42
_MOVES = 3  # of each chain at each level: enough to part most copies of one parent
_FIRST_STEP = 0.6  # in standard deviations
_LONGER, _SHORTER = 1.3, 0.85  # a step changes so after a move is taken or refused, until about 40% are taken


def subset_simulation(
    g: LimitState, rng: np.random.Generator, u: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, float]:
    """Move standard normal points u, where g has these values, into the failure region, on half the budget at most.

    Returns the failing points, and a rough Pf: 0 if no level reached g = 0.
    """
    size, pf = len(values), 1.0
    steps = np.full(size, _FIRST_STEP)
    values = np.where(np.isnan(values), np.inf, values)
    for _ in range(_MOST_LEVELS):
        level = max(np.sort(values)[int(_KEPT * size)], 0)
        below = np.flatnonzero(values <= 0 if level == 0 else values < level)
        if not below.size or g.evaluations + _MOVES * size > g.budget / 2:
            break  # g is flat here, or the budget is spent
        pf *= below.size / size
        parents = np.resize(rng.permutation(below), size)
        u, values, steps = _markov_chains(g, rng, u[:, parents], values[parents], level, steps[parents])
        if level == 0:
            return u, pf
    return u[:, values <= 0], 0.0


def _markov_chains(
    g: LimitState, rng: np.random.Generator, u: np.ndarray, values: np.ndarray, level: float, steps: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Markov chains on the standard normal within g ≤ level, each tuning its own step (Papaioannou et al. 2015)."""
    for _ in range(_MOVES):
        trial = np.sqrt(1 - steps**2) * u + steps * rng.standard_normal(u.shape)  # leaves a standard normal as it is
        reached = g(trial)
        taken = reached <= level
        u, values = np.where(taken, trial, u), np.where(taken, reached, values)
        steps = np.minimum(steps * np.where(taken, _LONGER, _SHORTER), 1)
    return u, values, steps
