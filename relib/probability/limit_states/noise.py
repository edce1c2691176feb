"""How noisy g is, and the difference steps that suit it.

The output of a finite-element program is rounded, or carries the residue of an iteration. A difference over a short
step then measures the noise, and not the slope. Following Moré and Wild (2011, "Estimating computational noise"), g is
sampled along short lines: what a polynomial cannot explain is noise. It is given as a share of g's change over one
standard deviation, which is also the error that it causes in β.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

_Function = Callable[[np.ndarray, np.ndarray], np.ndarray]

_SPACING = 0.025  # standard deviations: a smooth g leaves about 1e-11, and a line crosses a rounding step of 0.1
_DEGREE = 5  # of the polynomial that stands for the smooth part
_WINDOW = _DEGREE + 2  # the fewest points that leave it a residue
_FIRST_LOOK = (1, _WINDOW + 1)  # lines, and points on each
_SECOND_LOOK = (3, 4 * _WINDOW)  # so long that one kink or jump spoils under a third of the windows
_CLEARLY_SMOOTH = 1e-9
_MEDIAN_OF_HALF_NORMAL = 0.6745

_STAIR_LINE = np.linspace(-1, 1, 65)[:, None]  # standard deviations: finer stairs than it shows are seen as noise
_LEAST_TREAD = 0.25  # the share of that line on which a staircase is level
_NO_RISE = 1e-9  # of g's change along the line

_SHORTEST_STEP = 1e-6  # ordinary rounding then costs a slope about 1e-10
_LONGEST_STEP = 1.0
FORWARD_LIMIT = 1e-7  # with more noise than this, only central differences are accurate enough


def measure_noise(g: _Function, near: np.ndarray, cases: np.ndarray) -> np.ndarray:
    """The noise of `g(u, cases)` for each case, near its column of the points `near`."""
    residues, slope = _look(g, near, cases, *_FIRST_LOOK)
    noise = residues.max(axis=(0, 1)) / slope
    if (unclear := np.flatnonzero(~(noise < _CLEARLY_SMOOTH))).size:
        # A kink or a jump leaves a residue too, but only in a few windows: noise is in most of them, on most lines.
        residues, slope = _look(g, near[:, unclear], cases[unclear], *_SECOND_LOOK)
        noise[unclear] = np.median(np.median(residues, axis=1), axis=0) / _MEDIAN_OF_HALF_NORMAL / slope
    return np.where(np.isfinite(noise), noise, 0)


def stair_noise(g: _Function, near: np.ndarray, cases: np.ndarray, moves: np.ndarray, level: np.ndarray) -> np.ndarray:
    """The noise of rounding so coarse that g seems `level` in some variables, (variable, case), at the points `near`.

    `moves`, (u, variable, case), raise each variable by one standard deviation. A staircase goes up on one side of its
    tread and down on the other, whereas a mode of failure that does not govern yet can only bring g down.
    """
    centre = g(near, cases)
    up, down = g(near[:, None] + moves, cases) - centre, g(near[:, None] - moves, cases) - centre
    slopes = np.nan_to_num((up - down) / 2)
    variable, case = np.nonzero(level & (up * down < 0))
    line = near[:, None, case] + _STAIR_LINE * moves[:, None, variable, case]
    rises = abs(np.diff(g(line, cases[case]), axis=0))
    is_stair = (rises <= _NO_RISE * abs(slopes[variable, case])).mean(axis=0) >= _LEAST_TREAD
    heights = np.zeros(level.shape)
    heights[variable, case] = np.where(is_stair, rises.max(axis=0), 0)
    deviation = np.linalg.norm(heights, axis=0) / np.sqrt(12)  # of an error that is uniform over one stair
    return np.nan_to_num(deviation / np.linalg.norm(slopes, axis=0), posinf=0)


def _look(g: _Function, near: np.ndarray, cases: np.ndarray, lines: int, points: int) -> tuple[np.ndarray, np.ndarray]:
    """The size of each window's residue, (line, window, case), and g's steepest mean slope along a line."""
    moves, weights = _lines(len(near), lines, points)
    values = g(near[:, None, None] + moves[..., None], cases)
    values -= values[:, :1].copy()
    return abs(weights @ values), abs(values).max(axis=(0, 1)) / (points * _SPACING)


@cache
def _lines(dimension: int, lines: int, points: int) -> tuple[np.ndarray, np.ndarray]:
    """Points on rays from the origin, (variable, line, point), and the weights that give each window's residue."""
    pattern = irregular(dimension * lines).reshape(lines, dimension).T
    directions = np.sign(pattern) * (1 + abs(pattern)) / 2  # every variable moves, and no two alike
    along = np.arange(1, points + 1) + irregular(points) / 3  # even spacing could keep step with the rounding
    weights = np.zeros((points - _WINDOW + 1, points))
    for first, row in enumerate(weights):
        window = along[first : first + _WINDOW]
        gaps = window[:, None] - window + np.eye(_WINDOW)
        divided_difference = 1 / gaps.prod(axis=1)  # it is zero for every polynomial up to _DEGREE
        row[first : first + _WINDOW] = divided_difference / np.linalg.norm(divided_difference)
    return directions[:, :, None] * along * _SPACING, weights


@cache
def irregular(n: int) -> np.ndarray:
    """A fixed vector in no special direction, with entries between −1 and 1."""
    return np.cos(np.arange(1.0, n + 1) ** 2)


# Each step balances the noise, which it divides, against the error of the difference formula, which grows with it
# (Gill, Murray and Wright, Practical Optimization, section 8.6). The factors suit a g that bends over several
# standard deviations.


def forward_step(noise: np.ndarray) -> np.ndarray:
    """The step, in standard deviations, for a slope by forward differences."""
    return np.maximum(2 * np.sqrt(noise), _SHORTEST_STEP)


def central_step(noise: np.ndarray) -> np.ndarray:
    """The step, in standard deviations, for a slope by central differences."""
    return np.clip(3 * np.cbrt(noise), np.sqrt(_SHORTEST_STEP), _LONGEST_STEP)


def curvature_step(noise: np.ndarray) -> np.ndarray:
    """The step, in standard deviations, for a second derivative."""
    return np.clip(4 * noise**0.25, np.cbrt(_SHORTEST_STEP), _LONGEST_STEP)
