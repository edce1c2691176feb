"""The least and greatest values of a function on the unit cube, for each of its outputs.

A scan finds the best region, and a pattern search the best point in it. A pattern search stalls in a valley with a
kink along its floor, because nearly every move climbs one of the walls. There SciPy's Nelder–Mead takes over.

Arrays of points are (point, coordinate). The greatest of f is found as the least of −f.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

_Function = Callable[[np.ndarray], np.ndarray]

_SCAN_POINTS = 512  # besides the corners and the centre
_FIRST_STEP, _LAST_STEP = 0.25, 1e-6  # of the pattern search; at a smooth extreme the error is the last one squared
_GROWTH, _SHRINKAGE = 1.5, 0.25
_RANDOM_MOVES = 4  # for each coordinate, beside the moves along the axes
_MOST_PATTERNS = 100  # a search that is still crawling by then is in a valley
_ROUNDING = 1e-13  # a gain under this share of the values is none

_KINK_STEP = 2e-5  # well above the pattern search's last step, so that the moves reach across a kink
_KINK_SHARE = 2e-3  # of the changes along the axes: a smooth function departs from their sum by about _KINK_STEP
_KINK_FLOOR = 1e-8  # of the function's size: curvature alone departs by less

_SPIKE_STEP = 1e-4  # a true peak is all but level over this, whereas a pole has lost most of its height

_SIMPLEX = 0.1  # the size of Nelder and Mead's first simplex
_ARRIVED = 1e-9  # and of its last
_RESTARTS = 20  # it can collapse on the kink too soon; a restart that gains nothing shows that it has not
_WORTH_A_RESTART = 1e-7  # of the function's size


def extremes(f: _Function, n: int) -> tuple[np.ndarray, bool]:
    """The least and the greatest of f on the cube of n dimensions, stacked, and whether f seems to have a pole there.

    f gives a value or a row for each point.
    """
    rng = np.random.default_rng(0)  # the points need only be irregular, and the answer should repeat
    strata = (rng.permuted(np.tile(np.arange(_SCAN_POINTS), (n, 1)), axis=1).T + 0.5) / _SCAN_POINTS
    scan = np.vstack([list(product([0.0, 1.0], repeat=n)), np.full(n, 0.5), strata])
    scanned = f(scan)

    def objectives(points: np.ndarray) -> np.ndarray:
        return _both_signs(f(points))

    values = _both_signs(scanned)
    best, where, crawling = _pattern_search(objectives, values.min(axis=0), scan[values.argmin(axis=0)], rng)
    size = np.minimum(np.ptp(values, axis=0), abs(best))
    for column in np.flatnonzero(crawling | _on_a_kink(objectives, where, size, rng)).tolist():
        for _ in range(_RESTARTS):
            least, where[column] = _nelder_mead(objectives, column, where[column], rng)
            gain, best[column] = best[column] - least, min(least, best[column])
            if gain <= _WORTH_A_RESTART * size[column]:
                break
    least, negated_greatest = best.reshape(2, *scanned.shape[1:])
    return np.array([least, 0.0 - negated_greatest]), _has_a_pole(objectives, values, best, where)


def _has_a_pole(f: _Function, scanned: np.ndarray, best: np.ndarray, where: np.ndarray) -> bool:
    """Whether some column's least lies far below all that the scan saw, on a spike with next to no width."""
    depth = scanned.min(axis=0) - best
    for column in np.flatnonzero(depth > np.ptp(scanned, axis=0)):
        axes = np.eye(where.shape[1])
        beside = f(np.clip(where[column] + _SPIKE_STEP * np.vstack([axes, -axes]), 0, 1))[:, column]
        if beside.max() - best[column] > depth[column] / 2:
            return True
    return False


def _both_signs(values: np.ndarray) -> np.ndarray:
    """A column for each thing to be minimised: every output, and then every output negated."""
    rows = values.reshape(len(values), -1)
    return np.hstack([rows, -rows])


def _moves(n: int, rng: np.random.Generator) -> np.ndarray:
    """Up each axis, down each axis, and then at random."""
    return np.vstack([np.eye(n), -np.eye(n), rng.uniform(-1, 1, (_RANDOM_MOVES * n, n))])


def _pattern_search(
    f: _Function, best: np.ndarray, where: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Try moves from each column's best point, and shorten them when none gains (Hooke and Jeeves 1961).

    Returns the least values, their points, and which may still be crawling: if it was cut short, all but the corners.
    """
    n, step = where.shape[1], _FIRST_STEP
    for _ in range(_MOST_PATTERNS):
        points = np.clip(np.unique(where, axis=0)[:, None] + step * _moves(n, rng), 0, 1).reshape(-1, n)
        values = f(points)
        least = values.min(axis=0)
        gained = least < best - _ROUNDING * abs(values).max(axis=0)
        best, where = np.minimum(least, best), np.where(gained[:, None], points[values.argmin(axis=0)], where)
        step = min(_GROWTH * step, _FIRST_STEP) if gained.any() else _SHRINKAGE * step
        if step < _LAST_STEP:
            return best, where, gained
    return best, where, np.count_nonzero((where > 0) & (where < 1), axis=1) > 0


def _on_a_kink(f: _Function, where: np.ndarray, size: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Whether each column has an oblique kink at its point: a short move's effect is not the sum of its parts'."""
    n = where.shape[1]
    centres, which = np.unique(where, axis=0, return_inverse=True)
    moves = np.vstack([np.zeros(n), _moves(n, rng)])
    moves = np.where((centres[:, None] == 0) | (centres[:, None] == 1), abs(moves) * (1 - 2 * centres[:, None]), moves)
    points = np.clip(centres[:, None] + _KINK_STEP * moves, 0, 1)
    values = f(points.reshape(-1, n)).reshape(len(centres), len(points[0]), -1)[which.ravel(), :, np.arange(len(where))]
    up, down, oblique = np.split(values[:, 1:] - values[:, :1], [n, 2 * n], axis=1)
    parts = moves[which.ravel(), 1 + 2 * n :]
    sum_of_parts = (abs(parts) * np.where(parts > 0, up[:, None], down[:, None])).sum(axis=2)
    departure = abs(oblique - sum_of_parts).max(axis=1)
    return (departure > _KINK_SHARE * np.maximum(abs(up), abs(down)).max(axis=1)) & (departure > _KINK_FLOOR * size)


def _nelder_mead(f: _Function, column: int, start: np.ndarray, rng: np.random.Generator) -> tuple[float, np.ndarray]:
    """The least value of one column near `start`, and its point. The simplex stretches itself along a valley."""
    from scipy.optimize import minimize

    def folded(point: np.ndarray) -> np.ndarray:
        """Beyond a face of the cube, f is its mirror image: bounds would flatten the simplex against the face."""
        return abs((point + 1) % 2 - 1)

    simplex = np.vstack([start, start + _SIMPLEX * rng.standard_normal((len(start), len(start)))])
    options = {"initial_simplex": simplex, "xatol": _ARRIVED, "fatol": np.inf, "adaptive": True, "maxfev": 10**4}
    found = minimize(lambda point: f(folded(point)[None])[0, column], start, method="Nelder-Mead", options=options)
    return found.fun, folded(found.x)
