"""A few cheap probes for what a local search cannot see: a nearer design point, or a second mode of failure.

If the design point told the whole story, g would not change across its direction. So g is probed sideways, along each
variable's own axis, and the probes at which it drops most are followed up:

1. `_starts` picks start points from two rings of probes, and from far along any variable that seems to play no part.
2. `_scan` looks along the ray to a start, for where failure begins.
3. A search from each start either returns to the known design point, or finds another.
4. `_along_plane` looks for failure on a branch of g that has no design point, because g jumps at its edge.

No number of probes can prove that there is nothing else. Here "failure" is the side of g = 0 away from the origin.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from ..variables.standard import tail_mean
from .evaluation import LimitState
from .model import Model
from .search import SAME_POINT, Found, Slopes, columns, dot, hasofer_lind, norm, search, tangent_plane

_MATTERS = 0.05  # a region that adds this share to Pf deserves a doubt
_REACH = -2 * np.log(_MATTERS)  # so the probes lie at √(β² + this), where the density has fallen by that factor
_ROUGH_REACH = 3 * _REACH  # the same for a tangent plane at a probe, which only roughly shows how far a mode is
_FAR = 2  # times their distance: by then a ray has met any flat mode that matters, and lies within 60° of it
_JUST_INSIDE = 0.98  # of the distance to the design point
_NO_LENGTH = 1e-8  # an axis along the direction has no sideways part, and gives no probe
_ON_THE_LINE = -1  # the place in each ring of its one probe that is not sideways
_UPPER_RING = 0.6  # of the way to the design point: modes that share its load show here, and others round the origin

# A drop is how far g at a probe lies below g at the centre of its ring, in standard deviations.
_NOTABLE = 0.25  # the curvature of an ordinary g seldom gives more
_WELL_SHORT = 1.0  # standard deviations: failure this far short of the known tangent plane is not its curvature

_SCAN = np.linspace(0, 1, 17)[1:, None]  # used twice, coarsely and finely, it resolves 1/128 of a ray
_PLANE_LINE = np.linspace(0, 1, 33)[:, None]
_PAST_THE_PLANE = 0.1  # standard deviations: enough to fail, although the branch is a little curved
_FOLLOW_UP_ITERATIONS = 30


class Elsewhere(NamedTuple):
    """What the probes found, for each case."""

    other: Found  # the nearest other design point, where `converged`
    fails_at: np.ndarray  # the distance of the nearest failing point seen; infinite if there was none
    matters: np.ndarray  # whether a region apart from the known one adds noticeably to Pf


class _Starts(NamedTuple):
    """Start points for new searches. `owner` is each one's column among the known design points."""

    owner: np.ndarray
    u: np.ndarray
    margin: np.ndarray  # g over its value at the origin: 1 there, and 0 or less in failure
    to_scan: np.ndarray

    def take(self, which: np.ndarray) -> "_Starts":
        return _Starts(*columns(self, which))


def look_elsewhere(g: LimitState, known: Found, cases: np.ndarray, at_origin: np.ndarray) -> Elsewhere:
    """Probe round the `known` design points of some `cases`, where g at the origin is `at_origin`."""
    count, distance = len(cases), abs(known.beta)
    side = np.where(at_origin > 0, 1.0, -1.0)
    at_origin = np.where(np.isfinite(at_origin), at_origin, side)  # as for R/S − 1, if the median load is zero
    direction = np.ascontiguousarray(-side * known.alpha)

    # 1 and 2. Pick the starts, and move those that fail back to where failure begins.
    starts = _starts(g, direction, distance, cases, at_origin)
    seen = Elsewhere(Found.nothing(known.u), np.full(count, np.inf), np.zeros(count, bool))
    if starts.to_scan.any():
        starts = _scan(g, starts, cases, at_origin)
    if not starts.owner.size:
        return seen
    owner, failing = starts.owner, starts.margin <= 0
    known_u = known.u.take(owner, axis=1)

    # 3. Search from each start whose tangent plane comes near enough to matter.
    slopes = Slopes(g)
    alpha, beta = tangent_plane(starts.u, *slopes(starts.u, cases[owner]))
    found = Found.nothing(starts.u)
    if (in_reach := beta**2 < distance[owner] ** 2 + _ROUGH_REACH).any():
        start, its_cases, its_known = columns([-beta * alpha, cases[owner], known_u], in_reach)
        found.replace(in_reach, hasofer_lind(slopes, start, its_cases, its_known))
    if (retry := failing & ~found.converged).any():
        found.replace(retry, search(g, starts.u[:, retry], cases[owner[retry]], iterations=_FOLLOW_UP_ITERATIONS))
    apart = norm(found.u - known_u) > SAME_POINT + 2 * slopes.error[cases[owner]] * distance[owner]
    is_other = found.converged & apart & (side[owner] * found.beta > 0)
    if is_other.any():
        others = np.flatnonzero(is_other)
        others = others[np.argsort(abs(found.beta[others]))]
        whose, nearest = np.unique(owner[others], return_index=True)
        seen.other.replace(whose, found.take(others[nearest]))
        seen.matters[owner[is_other & _adds_to_pf(found.u, known_u)]] = True

    # 4. A failing point is evidence in itself, even where no search could end.
    failures, whose = starts.u[:, failing], owner[failing]
    if (jump := ~is_other & (side[owner] * beta < distance[owner] - _NOTABLE)).any():
        branch = owner[jump]
        points, fails = _along_plane(g, starts.u[:, jump], alpha[:, jump], beta[jump], cases[branch], side[branch])
        failures, whose = np.hstack([failures, points[:, fails]]), np.append(whose, branch[fails])
    if whose.size:
        np.minimum.at(seen.fails_at, whose, norm(failures))
        short_of_the_plane = distance[whose] - dot(failures, direction[:, whose]) > _WELL_SHORT
        seen.matters[whose[short_of_the_plane & _adds_to_pf(failures, known.u[:, whose])]] = True
    return seen


def _starts(
    g: LimitState, direction: np.ndarray, distance: np.ndarray, cases: np.ndarray, at_origin: np.ndarray
) -> _Starts:
    """The probes that are worth a closer look."""
    reach, height = np.sqrt(distance**2 + _REACH), _UPPER_RING * distance
    model = g.model._cases(cases)
    axes = _own_axes(model)
    along = dot(axes, direction[:, None])  # of each axis, the part along the direction
    probes = _rings(axes - along * direction[:, None], direction, reach, height)
    lower, upper = probes[:, 0], probes[:, 1]
    margins = g(probes, cases) / at_origin
    lower_margin, upper_margin = margins
    lower_drop = (1 - lower_margin) * distance
    upper_drop = (1 - upper_margin / upper_margin[_ON_THE_LINE]) * (distance - height)

    lower_row, lower_fails, follow_lower = _lowest(lower_margin, lower_drop)
    upper_row, upper_fails, follow_upper = _lowest(upper_margin, upper_drop)
    follow_lower &= lower_fails | ~follow_upper | (lower_row != upper_row)  # one start for an axis is enough
    # Beyond a pole, g is unusually high, and may have failed on the way. A mere slope is as low opposite.
    sideways = lower_drop[:_ON_THE_LINE]
    opposite = np.vstack([sideways[g.dimension :], sideways[: g.dimension]])
    rise = np.fmax(-sideways - np.fmax(opposite, 0), 0)
    follow_highest = rise.max(axis=0) > _NOTABLE

    def pick(ring: np.ndarray, margin: np.ndarray, row: np.ndarray, follow: np.ndarray, scan: np.ndarray) -> _Starts:
        owner = np.flatnonzero(follow)
        return _Starts(owner, ring[:, row[owner], owner], margin[row[owner], owner], scan[owner])

    axes = np.broadcast_to(axes, (*axes.shape[:2], len(cases)))  # without correlation, the cases shared one set
    zeros = _towards_zero(model, axes, along, distance, reach)
    inactive = model._level(direction) & ~(lower_fails | upper_fails)

    # Where a probe is undefined, or lies past a zero, g is also tried just inside the design point's distance.
    # `LimitState` keeps a record of the nearest point at which it is undefined.
    if (undefined := np.isnan(margins)).any() or zeros.owner.size:
        ring, row, owner = np.nonzero(undefined)
        passed = zeros.take(norm(zeros.u) < distance[zeros.owner])
        rays, owner = np.hstack([probes[:, ring, row, owner], passed.u]), np.append(owner, passed.owner)
        g(rays * _JUST_INSIDE * distance[owner] / norm(rays), cases[owner])

    starts = [
        pick(lower, lower_margin, lower_row, follow_lower, scan=lower_fails),
        pick(upper, upper_margin, upper_row, follow_upper, scan=upper_fails),
        pick(lower, lower_margin, rise.argmax(axis=0), follow_highest, scan=follow_highest),
        zeros,
    ]
    if inactive.any():
        starts.append(_far_along_inactive_axes(g, axes, inactive, reach, cases, at_origin))
    return _joined(*starts)


def _rings(sideways: np.ndarray, direction: np.ndarray, reach: np.ndarray, height: np.ndarray) -> np.ndarray:
    """Two rings of probes at the distance `reach`, (variable, ring, probe, case): round the origin, and higher up.

    Each has a probe on both sides for every variable, and ends with one on the line through the design point:
    the lower ring's is far behind the origin, where loads are reversed, and the upper ring's is its own centre.
    """
    n, count = direction.shape
    radii = np.array([reach, np.sqrt(reach**2 - height**2)])[:, None] / np.maximum(norm(sideways), _NO_LENGTH)
    probes = np.zeros((n, 2, 2 * n + 1, count))
    one_side, other_side = probes[:, :, :n], probes[:, :, n:_ON_THE_LINE]
    np.multiply(sideways[:, None], radii, out=one_side)
    np.negative(one_side, out=other_side)
    lower, upper = probes[:, 0], probes[:, 1]
    lower[:, _ON_THE_LINE] = -_FAR * reach * direction
    upper += (height * direction)[:, None]
    return probes


def _lowest(margin: np.ndarray, drop: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each case, the row of the deepest failure, or else of the greatest drop; if it fails; if it matters."""
    drop = np.fmax(drop, -np.inf)  # an undefined probe tells nothing
    fails = np.fmin.reduce(margin) <= 0
    row = drop.argmax(axis=0)
    row[fails] = np.fmin(margin[:, fails], np.inf).argmin(axis=0)
    return row, fails, fails | (drop.max(axis=0) > _NOTABLE)


def _joined(*starts: _Starts) -> _Starts:
    return _Starts(*(np.concatenate(arrays, axis=-1) for arrays in zip(*starts)))


def _own_axes(model: Model) -> np.ndarray:
    """The direction in which each variable grows fastest, (u, variable, case). It is the same in any order of them."""
    return np.eye(len(model._random))[:, :, None] if model._cholesky is None else model._cholesky.T


def _towards_zero(
    model: Model, axes: np.ndarray, along: np.ndarray, distance: np.ndarray, reach: np.ndarray
) -> _Starts:
    """The way to the nearest zero of a resisting variable. Formulas divide by strengths, and take their roots."""
    zeros = np.zeros(along.shape) - model._means / model._stds  # right for the plain normals
    for name, row in model._others.items():
        zeros[row] = ndtri(model._random[name].cdf(0.0))
    advance = zeros * along  # towards the design point. A zero on or past its tangent plane is counted already
    away = np.where((advance > 0) & (advance < distance - _NOTABLE), abs(zeros), np.inf)
    owner = np.flatnonzero(away.min(axis=0) < reach)
    nearest = away.argmin(axis=0)[owner]
    u = axes[:, nearest, owner] * zeros[nearest, owner]
    return _Starts(owner, u, np.ones(len(owner)), np.ones(len(owner), bool))


def _far_along_inactive_axes(
    g: LimitState, axes: np.ndarray, inactive: np.ndarray, reach: np.ndarray, cases: np.ndarray, at_origin: np.ndarray
) -> _Starts:
    """Failing points far out along the variables that are `inactive` at the design point, (variable, case).

    Such a variable belongs to another mode. If that mode's margin is in smaller units, say newtons beside kilonewton
    metres, then the lesser of the two margins shows nothing of it until it has all but failed.
    """
    variable, owner = np.nonzero(inactive)
    ahead = _FAR * reach[owner] * axes[:, variable, owner]
    u, owner = np.hstack([ahead, -ahead]), np.tile(owner, 2)
    margin = g(u, cases[owner]) / at_origin[owner]
    return _Starts(owner, u, margin, np.ones(len(owner), bool)).take(margin <= 0)


def _scan(g: LimitState, starts: _Starts, cases: np.ndarray, at_origin: np.ndarray) -> _Starts:
    """Move each start that asks for it to the first failure on its ray. One that meets no failure is dropped."""
    scanned = starts.take(starts.to_scan)
    rays = np.arange(len(scanned.owner))

    def worst(shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        margin = g(np.ascontiguousarray(scanned.u)[:, None] * shares, cases[scanned.owner]) / at_origin[scanned.owner]
        row = np.where(np.isnan(margin), np.inf, np.maximum(margin, 0)).argmin(axis=0)
        return shares[row, rays], margin[row, rays]

    coarse, _ = worst(_SCAN.repeat(len(rays), axis=1))
    fine, margin = worst(coarse + (2 * _SCAN - 1) / len(_SCAN))
    moved = scanned._replace(u=scanned.u * fine, margin=margin).take(margin <= 0)
    return _joined(starts.take(~starts.to_scan), moved)


def _along_plane(
    g: LimitState, u: np.ndarray, alpha: np.ndarray, beta: np.ndarray, cases: np.ndarray, side: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The nearest failing point along g's tangent plane at u, and whether there is one.

    On a brittle branch the plane's nearest point is off the branch, so a search leaves it. This stops at its edge.
    """
    nearest = -(beta + side * _PAST_THE_PLANE) * alpha
    across = u - dot(u, alpha) * alpha
    points = nearest[:, None] + _PLANE_LINE * across[:, None]
    fails = side * g(points, cases) < 0
    return points[:, fails.argmax(axis=0), np.arange(len(cases))], fails.any(axis=0)


def _adds_to_pf(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Whether the half-space beyond the further of two points adds noticeably to that beyond the nearer."""
    near, far = np.minimum(norm(u), norm(v)), np.maximum(norm(u), norm(v))
    rho = np.clip(dot(u, v) / (near * far), -1, 1)
    outside_the_nearer = ndtr((near - rho * tail_mean(far)) / np.sqrt(1 - rho**2))
    return np.exp(log_ndtr(-far) - log_ndtr(-near)) * outside_the_nearer > _MATTERS
