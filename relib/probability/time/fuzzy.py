"""Fuzzy numbers, and Zadeh's extension principle by α-cuts."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np

from ...errors import InputError, _count, _finite, _scalar


class FuzzyNumber:
    """Nested intervals: at membership `levels[i]`, the values from `lower[i]` to `upper[i]`. Made by `extend`."""

    def __init__(self, cut: Callable[[float], Any], levels: np.ndarray) -> None:
        self._cut, self.levels = cut, levels
        inner_first = np.array([cut(level) for level in levels[::-1]])
        self.lower = np.minimum.accumulate(inner_first[:, 0])[::-1]
        self.upper = np.maximum.accumulate(inner_first[:, 1])[::-1]

    def cut(self, membership: float) -> tuple[Any, Any]:
        """The interval of values whose membership is at least this. It is computed, not interpolated."""
        if np.ndim(level := _finite("membership", membership)) or not 0 <= level <= 1:
            raise InputError(f"a membership must be one number between 0 and 1, not {membership!r}")
        i = np.searchsorted(self.levels, level - 1e-12)
        if self.levels[i] < level + 1e-12:
            return self.lower[i], self.upper[i]
        low, high = self._cut(level)
        return np.clip(low, self.lower[i - 1], self.lower[i]), np.clip(high, self.upper[i], self.upper[i - 1])

    @property
    def peak(self) -> Any:
        """The crisp value, at membership 1."""
        return self.cut(1)[0]

    def __repr__(self) -> str:
        if self.lower.ndim > 1:
            return f"{type(self).__name__}(an array of shape {self.lower.shape[1:]})"
        return "{}({:.4g}, from {:.4g} to {:.4g})".format(type(self).__name__, self.peak, *self.cut(0))


class Triangular(FuzzyNumber):
    """The fuzzy number whose membership is 1 at m, and falls to 0 at m − left and m + right."""

    def __init__(self, m: float, left: float, right: float) -> None:
        if np.ndim(m := _finite("m", m)):
            raise InputError("m must be one number, not an array")
        self.m = m
        self.left = _scalar("the left spread", left, or_zero=True)
        self.right = _scalar("the right spread", right, or_zero=True)
        super().__init__(lambda level: (m - (1 - level) * self.left, m + (1 - level) * self.right), np.arange(2.0))


def extend(f: Callable[..., Any], numbers: Mapping[str, Any], levels: int = 11) -> FuzzyNumber:
    """The fuzzy value of `f(**numbers)`: at each membership, f's least and greatest over the box of the cuts.

    f gets one array of points for each fuzzy number, and returns one value, or one row of values, for each point.
    The box is searched at its corners and inside, then refined, so f need not be monotonic.
    """
    fuzzy = {name: number for name, number in numbers.items() if isinstance(number, FuzzyNumber)}
    if not 1 <= len(fuzzy) <= 12 or any(number.lower.ndim > 1 for number in fuzzy.values()):
        raise InputError("extend takes from 1 to 12 fuzzy numbers, each with a single value")

    def cut(level: float) -> Any:
        low, high = np.array([number.cut(level) for number in fuzzy.values()], dtype=float).T

        def at(v: np.ndarray) -> np.ndarray:
            with np.errstate(all="ignore"):
                x = np.clip(low + v * (high - low), low, high)
                values = np.asarray(f(**{**numbers, **dict(zip(fuzzy, x.T))}), dtype=float)
            if values.shape[:1] != (len(v),):
                raise InputError("f must return one value, or one row, for each point: points run down the first axis")
            if not np.isfinite(values).all():
                raise InputError(f"f is undefined or infinite within the cuts at membership {level:g}")
            return values

        return _extremes(at, len(fuzzy)) if (high > low).any() else (at(np.zeros((1, len(fuzzy))))[0],) * 2

    return FuzzyNumber(cut, np.linspace(0, 1, _count("levels", levels, 2)))


def _extremes(f: Callable[[np.ndarray], np.ndarray], n: int) -> np.ndarray:
    """The least and greatest of each of f's outputs on the unit cube, by a pattern search from the best of a scan."""
    rng = np.random.default_rng(0)
    strata = (rng.permuted(np.tile(np.arange(512.0), (n, 1)), axis=1).T + 0.5) / 512
    points = np.vstack([list(product([0.0, 1.0], repeat=n)), np.full(n, 0.5), strata])
    best, where, step = np.array(np.inf), np.zeros(n), 0.25
    for _ in range(400):
        values = f(points)
        both = np.hstack([values.reshape(len(points), -1), -values.reshape(len(points), -1)])
        better = both.min(axis=0) < best - 1e-13 * abs(both).max(axis=0)
        best, where = np.minimum(both.min(axis=0), best), np.where(better[:, None], points[both.argmin(axis=0)], where)
        if (step := min(1.5 * step, 0.25) if better.any() else step / 4) < 1e-6:
            break
        moves = np.vstack([np.eye(n), -np.eye(n), rng.uniform(-1, 1, (4 * n, n))])
        points = np.clip(np.unique(where, axis=0)[:, None] + step * moves, 0, 1).reshape(-1, n)
    return (best.reshape(2, -1) * [[1], [-1]]).reshape(2, *values.shape[1:])
