"""The search for design points: a batch of quasi-Newton iterations, each with its own line search.

The first step is Hasofer and Lind's. Later ones learn the curvature (SQP with damped BFGS and an l1 merit
function: Nocedal and Wright, Numerical Optimization, chapter 18). Arrays are (variable, search).
"""

from typing import Any, NamedTuple

import numpy as np

from .evaluation import LimitState


class Found(NamedTuple):
    u: np.ndarray
    alpha: np.ndarray  # the unit gradient of g
    beta: np.ndarray
    converged: np.ndarray

    def replace(self, where: np.ndarray, other: "Found") -> None:
        for kept, new in zip(self, other):
            kept[..., where] = new


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Inner products over the first axis. Of the three ways, the earlier start faster and the last runs faster."""
    if a.ndim == b.ndim == 1:
        return a.dot(b)
    if a.size < 500:
        return np.vecdot(a, b, axis=0)  # type: ignore[call-overload]  # the stubs lack axis=
    return np.einsum("i...,i...->...", a, b)


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.einsum("ijm,jm->im", matrices, vectors)


def _fine_steps(g: LimitState) -> np.ndarray:
    """Difference steps, longer for a variable whose scatter is lost in the rounding of its mean."""
    ratios = [abs(v.mean) / v.std for v in g.model._random.values()]
    ratio = np.array([r if isinstance(r, float) else r.max() for r in ratios])
    return np.fmax(1e-6, 6e-8 * np.sqrt(ratio))


def _gradient(g: LimitState, u: np.ndarray, value: np.ndarray, cases: np.ndarray, steps: np.ndarray) -> np.ndarray:
    offsets, h = np.diag(steps)[:, :, None], steps[:, None]
    ahead = (g(u[:, None] + offsets, cases) - value) / h
    if steps.min() < 1e-3 and np.isfinite(ahead).all():
        return ahead
    behind = (value - g(u[:, None] - offsets, cases)) / h
    return np.where(np.isfinite(ahead), np.where(np.isfinite(behind), (ahead + behind) / 2, ahead), behind)


def quick_search(g: LimitState, start: np.ndarray, cases: np.ndarray) -> Found:
    """Hasofer and Lind's cheap steps, with Anderson's acceleration. Whatever they do not settle goes to `search`."""
    n, m = start.shape
    axis = (m,) * (m > 1)  # a lone search drops its axis: arithmetic on scalars is ten times faster
    steps = _fine_steps(g).reshape(n, *[1] * len(axis))
    stencil = np.eye(n, n + 1, 1).reshape(n, n + 1, *steps.shape[1:]) * steps[:, None]
    u, last, worst = start.reshape(n, *axis), None, np.full(axis, 64.0)
    for _ in range(12):
        values = g(u[:, None] + stencil, cases)
        slope = (values[1:] - values[0]) / steps
        steepness = np.sqrt(dot(slope, slope))
        alpha = slope / steepness
        beta = values[0] / steepness - dot(alpha, u)
        target = -beta * alpha
        step = target - u
        size = dot(step, step)
        moving = (size < worst) & (size > 1e-9)
        if not np.count_nonzero(moving):
            break
        following = target
        if last is not None:
            change = step - last[0]
            following = target - dot(step, change) / dot(change, change) * (target - last[1])
        u, last, worst = np.where(moving, following, u), (step, target), size
    converged = (size <= 1e-9).reshape(m)
    found = Found(target.reshape(n, m), alpha.reshape(n, m), beta.reshape(m), converged)
    if not converged.all():
        found.replace(~converged, search(g, start[:, ~converged], cases[~converged]))
    return found


def search(g: LimitState, start: np.ndarray, cases: np.ndarray, coarse: bool = False, iterations: int = 100) -> Found:
    """The local design point nearest each start. `coarse` takes long central differences, for a noisy g."""
    n, m = start.shape
    steps = np.full(n, 0.02) if coarse else _fine_steps(g)
    found = Found(start.copy(), np.full((n, m), np.nan), np.full(m, np.nan), np.zeros(m, bool))
    live, u, value = np.arange(m), start, g(start, cases)
    slope = _gradient(g, u, value, cases, steps)
    inverse = np.repeat(np.eye(n)[:, :, None], m, axis=2)
    penalty, stalled = np.zeros(m), np.zeros(m, bool)
    for iteration in range(iterations + 1):
        steepness = np.sqrt(dot(slope, slope))
        alpha, gap = slope / steepness, value / steepness
        along, radius = dot(alpha, u), np.sqrt(dot(u, u))
        error = np.maximum(np.sqrt(abs(radius**2 - along**2)) / np.maximum(radius, 1), 10 * abs(gap))
        done = stalled | ~(error > (1e-3 if coarse else 1e-5)) | (radius > 1e6) | (iteration == iterations)
        if done.any():
            # Rounding can halt the line search just short of the tolerance; β's error is of second order there.
            at, go = live[done], ~done
            found.u[:, at], found.alpha[:, at] = (u - gap * alpha * (error < 1e-2))[:, done], alpha[:, done]
            found.beta[at], found.converged[at] = (gap - along)[done], error[done] < 1e-2
            if not go.any():
                break
            state: list[Any] = [live, cases, u, value, slope, inverse, penalty, radius]
            live, cases, u, value, slope, inverse, penalty, radius = (array[..., go] for array in state)
        normal, inward = _times(inverse, slope), _times(inverse, u)
        curvature = dot(slope, normal)
        multiplier = (value - dot(slope, inward)) / curvature
        step = -inward - multiplier * normal
        penalty = np.maximum(2 * abs(multiplier), (penalty + 2 * abs(multiplier)) / 4)
        new_u, value, length = _line_search(g, u, value, cases, step, penalty, normal / curvature, radius)
        new_slope, moved = _gradient(g, new_u, value, cases, steps), new_u - u
        stalled = ~(dot(moved, moved) > 1e-18)
        # A step cut very short was aimed from far off the surface: its multiplier says nothing of the curvature there.
        change = moved + np.where(length > 1e-2, multiplier, 0) * (new_slope - slope)
        inverse = _bfgs(inverse, moved, change)
        u, slope = new_u, new_slope
    return found


def _line_search(
    g: LimitState,
    u: np.ndarray,
    value: np.ndarray,
    cases: np.ndarray,
    step: np.ndarray,
    penalty: np.ndarray,
    restoring: np.ndarray,
    radius: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Shorten each step until ½|u|² + penalty·|g| falls. A NaN never passes, so the search stays in g's domain."""
    merit = radius**2 / 2 + penalty * abs(value)
    descent = 1e-4 * (dot(u, step) - penalty * abs(value))
    length = np.minimum(1, np.maximum(8, radius) / np.sqrt(dot(step, step)))
    trial = u + length * step
    reached = g(trial, cases)
    bad = np.flatnonzero(~(dot(trial, trial) / 2 + penalty * abs(reached) <= merit + length * descent))
    for attempt in range(30):
        if not bad.size:
            return trial, reached, length
        # A full step along a curved surface may only need bringing back to it (the Maratos effect).
        back = restoring[:, bad] * reached[bad]
        mend = (attempt == 0) & (dot(back, back) < length[bad] ** 2 * dot(step[:, bad], step[:, bad]) / 4)
        length[bad] *= np.where(mend, 1, 0.5)
        point = np.where(mend, trial[:, bad] - back, u[:, bad] + length[bad] * step[:, bad])
        trial[:, bad], reached[bad] = point, g(point, cases[bad])
        bad = bad[~(dot(point, point) / 2 + penalty[bad] * abs(reached[bad]) <= (merit + length * descent)[bad])]
    trial[:, bad], reached[bad] = u[:, bad], value[bad]
    return trial, reached, length


def _bfgs(inverse: np.ndarray, moved: np.ndarray, change: np.ndarray) -> np.ndarray:
    """Update the inverse Hessian, damped so that it stays positive definite."""
    mapped = _times(inverse, change)
    sy, yhy = dot(moved, change), dot(change, mapped)
    theta = np.where(sy < 0.2 * yhy, 0.8 * yhy / (yhy - sy), 1)
    moved, sy = theta * moved + (1 - theta) * mapped, theta * sy + (1 - theta) * yhy
    half = moved[:, None] * (((sy + yhy) / (2 * sy) * moved - mapped) / sy)
    return inverse + half + half.transpose(1, 0, 2)


def more_design_points(g: LimitState, known: np.ndarray, failures: np.ndarray, evaluations: float) -> np.ndarray:
    """Add the design points of those `failures` that lie well short of every known point's tangent plane."""
    limit, n = g.evaluations + evaluations, g.dimension
    failures = failures[:, np.argsort(dot(failures, failures).round(6), kind="stable")]
    while known.shape[1] < 256:
        beta = np.sqrt(dot(known, known))[:, None]
        failures = failures[:, ~(known.T @ failures >= beta * (beta - 1)).any(axis=0)]
        count = int(min(24, failures.shape[1], (limit - g.evaluations) // (30 * (n + 5))))
        if count < 1:
            break
        chosen = np.linspace(0, failures.shape[1] - 1, count).astype(int)
        found = search(g, failures[:, chosen], np.zeros(count, int), iterations=30)
        failures, before = np.delete(failures, chosen, axis=1), known.shape[1]
        for point in found.u[:, found.converged & (found.beta > 0)].T:
            if not (np.linalg.norm(known.T - point, axis=1) < 0.5).any():
                known = np.column_stack([known, point])
        if known.shape[1] == before:
            break
    return known
