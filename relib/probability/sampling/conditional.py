"""Sampling the strengths alone, when the load can be integrated exactly."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, softmax

from .quasi_random import REPLICATES, shifted_sobol

_FITTED = 2**14  # points that a refit looks at, at most


class Mean(NamedTuple):
    value: np.ndarray
    error: np.ndarray
    n: int
    evaluations: int


def normal_mean(
    f: Callable[[np.ndarray], np.ndarray], hints: np.ndarray, cov: float, rng: np.random.Generator, most: int
) -> Mean:
    """The means of f's rows over standard normal points (variable, point), until the first has the c.o.v. `cov`.

    The points come from unit normals. They start on the origin and at the best place along each unit vector in
    `hints`, and move towards where f is large (cross-entropy). A fifth of the points stay where they started.
    """
    n, radii = len(hints), np.arange(1, 8, 0.75)
    along = np.atleast_2d(f((hints[:, None] * radii[:, None]).reshape(n, -1)))[0].reshape(len(radii), -1)
    along = along * np.exp(-(radii[:, None] ** 2) / 2) + 1e-300
    start = np.column_stack([np.zeros(n), hints * radii[along.argmax(axis=0)]])
    first = np.append(0.3, 0.7 * along.max(axis=0) / along.max(axis=0).sum())
    moved, shares, spent = start, first, along.size
    for size in [512, 1024, 1024, *(2**k for k in range(11, 30))]:
        centres, odds = np.hstack([start, moved]), np.append(0.2 * first, 0.8 * shares)
        sums, count, seen = np.zeros(()), 0, []
        for batch in shifted_sobol(n + 1, rng, first=16):
            v = batch.reshape(n + 1, -1)
            u = ndtri(v[1:]) + centres[:, np.searchsorted(odds.cumsum()[:-1], v[0])]
            logs = centres.T @ u + (np.log(odds) - (centres**2).sum(axis=0) / 2)[:, None]
            top = logs.max(axis=0)  # SciPy's logsumexp would cost as much as a small frame's collapse
            values = np.atleast_2d(f(u)) * (np.exp(-top) / np.exp(logs - top).sum(axis=0))
            sums = sums + values.reshape(len(values), REPLICATES, -1).sum(axis=2)
            seen += [(u, values[0], logs[len(first) :])] * (count < _FITTED)
            if (count := count + v.shape[1]) >= size:
                break
        value, spent = sums.sum(axis=1) / count, spent + count
        scale = np.maximum(value, 1e-300)
        error = scale * np.std(sums / scale[:, None], axis=1, ddof=1) * np.sqrt(REPLICATES) / count
        if (count > 512 and error[0] <= cov * value[0]) or count >= most:
            break
        if value[0] > 0:
            u, weights, logs = (np.hstack(part) for part in zip(*seen))
            moved, owned = _refit(moved, u, weights, logs)
            # The heaviest points mark regions that no centre serves: give them centres of their own.
            heavy = np.argsort(weights, kind="stable")[-12:]
            moved = np.hstack([moved, np.where(abs(u[:, heavy]) > 1.7, u[:, heavy], moved @ owned[:, None])])
            shares = np.append((shares + owned) / 2, 2 * weights[heavy] / weights.sum() + 1e-9)
            shares /= shares.sum()
    return Mean(value, error, count, spent)


def _refit(centres: np.ndarray, u: np.ndarray, weights: np.ndarray, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One step of weighted expectation–maximisation: the new centres, and their shares."""
    weights = np.minimum(weights, np.sort(weights[weights > 0])[-10:][0])  # a few points must not rule the fit
    weights = weights / weights.sum()
    owned = softmax(logs, axis=0) * weights + 1e-100
    shares = owned.sum(axis=1)
    moves, noise = u @ owned.T / shares - centres, np.linalg.norm(owned, axis=1) / shares
    common = moves @ shares
    common *= abs(common) > 2 * np.linalg.norm(weights)
    # A centre that owns few points moves only as all of them do: its own move is mostly noise.
    own = (abs(moves - common[:, None]) > 2.5 * noise) & (noise < 0.4)
    return centres + np.where(own, moves, common[:, None]), shares
