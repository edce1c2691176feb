"""The search for a design point: the point of g = 0 that is nearest the origin of standard normal space.

`hasofer_lind` is the textbook's iteration, and settles most problems in a few steps. Where g = 0 is so curved that it
circles or runs away, `search` takes over: the same step, but with the curvature learnt and the length controlled.
Both run many searches side by side. Arrays are (variable, search), and `cases` gives each search's place in the sweep.
"""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from .evaluation import LimitState
from .noise import FORWARD_LIMIT, central_step, forward_step, irregular

_OFF_CENTRE = 0.01  # starting a little off the origin, in no special direction, escapes zero slopes and symmetries
_HL_STEPS = 12  # an iteration that has not settled by then is better handed over
_SETTLED = 3e-5  # the length of the last step; β's error is of the order of its square
_POLISHED = 1e-8  # the same, for `polished`
_LONGEST_MOVE = 8.0  # standard deviations: a tangent plane says nothing of g further away than this
SAME_POINT = 0.25  # design points closer than this stand for the same mode of failure
_CONVERGING = 1 / 3  # a step that leaves this share of the way to a known design point is heading for it

_ALIGNED = 1e-5  # the angle between u and the gradient at which `search` stops
_NEARLY_ALIGNED = 1e-2  # rounding can halt the line search early; β's error is still only the square of this
_OFF_SURFACE_WEIGHT = 10  # distance from g = 0 enters β in full, so it counts for more than the angle
_RUNAWAY = 1e6  # a search this far out has found nothing
_STALLED = 1e-9  # a move this short is none
_SUFFICIENT_DECREASE = 1e-4  # Armijo's usual constant
_HALVINGS = 30  # they cut a step to 1e-9 of its length
_TRUSTED_SHARE = 1e-2  # a step cut shorter was aimed from far off the surface, and says nothing of its curvature
_DAMPING = 0.2  # Powell's usual constant


class Found(NamedTuple):
    """Where some searches ended. `alpha` is the unit gradient of g, so that u = −β·α at a design point."""

    u: np.ndarray
    alpha: np.ndarray
    beta: np.ndarray
    converged: np.ndarray

    @classmethod
    def nothing(cls, start: np.ndarray) -> Self:
        """Searches that have yet to find anything."""
        count = start.shape[1]
        return cls(start.copy(), np.full(start.shape, np.nan), np.full(count, np.nan), np.zeros(count, bool))

    def take(self, which: np.ndarray) -> "Found":
        """Some of the searches."""
        return Found(*columns(self, which))

    def replace(self, which: np.ndarray, other: "Found") -> None:
        """Overwrite some of the searches."""
        for kept, new in zip(self, other):
            kept[..., which] = new


def columns(arrays: Iterable[np.ndarray], which: np.ndarray) -> list[np.ndarray]:
    """`array[..., which]` of each array, for positions or a mask. `take` is faster, and keeps the rows contiguous."""
    positions = which.nonzero()[0] if which.dtype == bool else which
    return [array.take(positions, axis=-1) for array in arrays]


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Inner products over the first axis."""
    return np.einsum("i...,i...->...", a, b)


def norm(a: np.ndarray) -> np.ndarray:
    """Lengths over the first axis."""
    return np.sqrt(dot(a, a))


class Slopes:
    """g's gradient by finite differences, with steps that suit its noise."""

    def __init__(self, g: LimitState, central: bool = False) -> None:
        noise = g.noise
        self.g, self.central = g, central or noise.max() > FORWARD_LIMIT
        self.step = central_step(noise) if self.central else forward_step(noise)
        self.error = 3 * np.sqrt(g.dimension) * noise / self.step  # three standard errors of the unit gradient

    def __call__(self, u: np.ndarray, cases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """g at u, and its gradient. At the edge of g's domain, the difference is taken on the side where g exists."""
        step = self.step[cases]
        values = self.g(_stencil(u, step), cases)
        value = values[0]
        ahead = (values[1:] - value) / step
        if not self.central and np.isfinite(ahead).all():
            return value, ahead
        behind = (value - self.g(_stencil(u, -step)[:, 1:], cases)) / step
        ahead, behind = np.where(np.isfinite(ahead), ahead, behind), np.where(np.isfinite(behind), behind, ahead)
        return value, (ahead + behind) / 2


def _stencil(u: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Each point itself, and then a step from it along each axis: (variable, point, search)."""
    points = u[:, None].repeat(len(u) + 1, axis=1)
    np.einsum("iis->is", points[:, 1:])[...] += step  # a view of the diagonal
    return points


def first_guess(dimension: int) -> np.ndarray:
    """Where a search begins, as a column."""
    return _OFF_CENTRE * irregular(dimension)[:, None]


def tangent_plane(u: np.ndarray, value: np.ndarray, gradient: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """α and β of the plane on which g, linearised at u, is zero: its unit normal, and its distance from the origin."""
    steepness = norm(gradient)
    alpha = gradient / steepness
    return alpha, value / steepness - dot(alpha, u)


def hasofer_lind(
    slopes: Slopes, start: np.ndarray, cases: np.ndarray, known: np.ndarray | None = None, tolerance: float = _SETTLED
) -> Found:
    """The HL-RF iteration (Hasofer and Lind 1974; Rackwitz and Fiessler 1978).

    A plane's nearest point to the origin is −β·α. So replace g by its tangent plane, step to that point, and repeat.
    Where the step is zero, u lies on g = 0 and along the gradient, which is Lagrange's condition for a nearest point.
    A search that heads for its column of `known` is taken to end there, to save evaluations.
    """
    found, live = Found.nothing(start), np.arange(len(cases))
    u, last_length = start, np.full(len(cases), _LONGEST_MOVE)
    last_target = last_step = None
    for _ in range(_HL_STEPS):
        alpha, beta = tangent_plane(u, *slopes(u, cases))
        target = -beta * alpha  # the HL-RF step goes here
        step = target - u
        length = norm(step)

        settled = length <= tolerance + slopes.error[cases] * (1 + abs(beta))
        if known is not None:
            aim = known.take(live, axis=1)
            returning = norm(target - aim) < np.maximum(SAME_POINT, _CONVERGING * norm(u - aim))
            target, settled = np.where(returning, aim, target), settled | returning
        going = ~settled & (length < last_length)  # steps that grow will not converge
        u = target
        if last_step is not None:
            # Blend the last two targets so that the step would be least (Anderson 1965). It damps a zigzag.
            change = step - last_step
            u = target - dot(step, change) / dot(change, change) * (target - last_target)
        last_target, last_step, last_length = target, step, length
        if not going.all():
            found.replace(live[settled], Found(target, alpha, beta, settled).take(settled))
            if not going.any():
                break
            live, cases, u, last_target, last_step, last_length = columns([live, cases, u, target, step, length], going)
    return found


def polished(g: LimitState, found: Found) -> Found:
    """Every case's design point to more digits, where HL-RF can give them. β has no need of them, but its slopes do."""
    finer = hasofer_lind(Slopes(g, central=True), found.u, np.arange(len(found.beta)), tolerance=_POLISHED)
    return Found(*(np.where(finer.converged, new, old) for new, old in zip(finer, found)))


class _Iterate(NamedTuple):
    """The state of the searches that are still running."""

    position: np.ndarray  # among all the searches
    cases: np.ndarray
    u: np.ndarray
    value: np.ndarray
    gradient: np.ndarray
    inverse_hessian: np.ndarray  # of the Lagrangian, ½|u|² + λ·g
    penalty: np.ndarray
    stalled: np.ndarray


def search(g: LimitState, start: np.ndarray, cases: np.ndarray, iterations: int = 100) -> Found:
    """The local design point near each start: the least ½|u|² on g = 0, by sequential quadratic programming.

    The method is that of Nocedal and Wright, Numerical Optimization, chapter 18. It begins with a unit Hessian, which
    makes its first step HL-RF's.
    """
    dimension, count = start.shape
    slopes, found = Slopes(g), Found.nothing(start)
    unit = np.eye(dimension)[:, :, None].repeat(count, axis=2)
    now = _Iterate(np.arange(count), cases, start, *slopes(start, cases), unit, np.zeros(count), np.zeros(count, bool))
    for iteration in range(iterations + 1):
        alpha, beta = tangent_plane(now.u, now.value, now.gradient)
        along, radius = dot(alpha, now.u), norm(now.u)
        off_surface = beta + along
        angle = norm(now.u - along * alpha) / np.maximum(radius, 1)
        error = np.maximum(angle, _OFF_SURFACE_WEIGHT * abs(off_surface)) - slopes.error[now.cases]
        done = ~(error > _ALIGNED) | now.stalled | (radius > _RUNAWAY) | (iteration == iterations)
        if done.any():
            converged = error < _NEARLY_ALIGNED + 2 * slopes.error[now.cases]
            on_surface = np.where(converged, now.u - off_surface * alpha, now.u)
            found.replace(now.position[done], Found(on_surface, alpha, beta, converged).take(done))
            if done.all():
                break
            now = _Iterate(*columns(now, ~done))
        now = _sqp_step(slopes, now)
    return found


def _sqp_step(slopes: Slopes, now: _Iterate) -> _Iterate:
    """Step to the least of the quadratic model on the tangent plane, and learn the curvature from what is found."""
    normal, inward = _times(now.inverse_hessian, now.gradient), _times(now.inverse_hessian, now.u)
    rise = dot(now.gradient, normal)  # of g, for a move of `normal`
    multiplier = (now.value - dot(now.gradient, inward)) / rise  # λ, such that the step ends on the tangent plane
    step = -inward - multiplier * normal

    # The step goes downhill in merit if the penalty exceeds |λ|. One that was too high falls back gradually.
    enough = 2 * abs(multiplier)
    now = now._replace(penalty=np.maximum(enough, (now.penalty + enough) / 4))
    u, share = _line_search(slopes.g, now, step, normal / rise)

    value, gradient = slopes(u, now.cases)
    moved = u - now.u
    change = moved + np.where(share > _TRUSTED_SHARE, multiplier, 0) * (gradient - now.gradient)
    inverse_hessian = _bfgs(now.inverse_hessian, moved, change)
    stalled = ~(norm(moved) > _STALLED)
    return now._replace(u=u, value=value, gradient=gradient, inverse_hessian=inverse_hessian, stalled=stalled)


def _line_search(g: LimitState, now: _Iterate, step: np.ndarray, restoring: np.ndarray) -> tuple[np.ndarray, ...]:
    """Halve each step until the merit ½|u|² + penalty·|g| falls. Returns the new points, and the steps' shares.

    A NaN never passes, so the search stays in g's domain. A move of `restoring` raises g by about 1.
    """
    merit = dot(now.u, now.u) / 2 + now.penalty * abs(now.value)
    descent = _SUFFICIENT_DECREASE * (dot(now.u, step) - now.penalty * abs(now.value))
    share = np.minimum(1, np.maximum(_LONGEST_MOVE, norm(now.u)) / norm(step))
    trial, reached = now.u + share * step, np.empty(len(share))
    pending = np.arange(len(share))
    for attempt in range(_HALVINGS + 1):
        reached[pending] = g(trial[:, pending], now.cases[pending])
        passed = dot(trial, trial) / 2 + now.penalty * abs(reached) <= merit + share * descent
        if passed.all():
            break
        # A full step along a curved surface may only need bringing back to it (the Maratos effect).
        back = restoring * reached
        mend = ~passed & (attempt == 0) & (norm(back) < share * norm(step) / 2)
        halve = ~passed & ~mend
        share[halve] /= 2
        trial = np.where(halve, now.u + share * step, np.where(mend, trial - back, trial))
        pending = np.flatnonzero(~passed)
    return np.where(passed, trial, now.u), share


def _bfgs(inverse: np.ndarray, moved: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The BFGS update of an inverse Hessian H, for a move s that changed the Lagrangian's gradient by y.

    Where s·y is too small to keep H positive definite, s is first blended with H·y (Powell's damping).
    """
    hy = _times(inverse, change)
    sy, yhy = dot(moved, change), dot(change, hy)
    blend = np.where(sy < _DAMPING * yhy, (1 - _DAMPING) * yhy / (yhy - sy), 1)
    s = blend * moved + (1 - blend) * hy
    sy = dot(s, change)
    half = s[:, None] * ((sy + yhy) / (2 * sy) * s - hy) / sy
    return inverse + half + half.transpose(1, 0, 2)


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.einsum("ijm,jm->im", matrices, vectors)
