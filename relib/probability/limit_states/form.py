"""The first-order reliability method: find the design point, and replace g = 0 by its tangent plane there.

The step that finds it is `hasofer_lind`, in search.py. The probes that test it are in probes.py.
"""

import numpy as np
from scipy.special import ndtr

from ...errors import ConvergenceError, InputError
from .evaluation import LimitState
from .model import Model, current
from .noise import measure_noise
from .probes import look_elsewhere
from .results import FormResult
from .search import Found, Slopes, first_guess, hasofer_lind, norm, search

ADVICE = "Try failure_probability, which needs no design point"

_RESTART_RADII = (2, 4, 6, 8, 10, 12, 14)  # Φ(−14) is 1e-44
_JUST_PAST = 0.01  # how far beyond a design point g must have changed sign
_NEARER = 1e-3  # a smaller gain in β is none
_NOISE_ALLOWANCE = 5  # standard deviations of g's noise, added to both of those
_WELL_INSIDE = 0.99  # of the distance to the design point, just beyond which g may rightly be undefined
_REMOTE = 5  # standard deviations: next to no probability lies further out
_MOST_MOVES = 8  # from one design point to a nearer one


def form(model: Model) -> FormResult:
    """Hasofer and Lind's (1974) index: the signed distance from the origin to g = 0 in standard normal space.

    The design point is found by the HL-RF iteration, with a safeguarded search to fall back on, and with difference
    steps that suit a rounded or noisy g. Probes then look for a nearer point, and for other modes of failure.

    Parameters
    ----------
    model : Model
        The limit state and its variables. A sweep is solved as one batch.

    Returns
    -------
    FormResult
        `beta`, negative if g fails at the medians; `pf`, which is Φ(−β); `design_point`, in each variable's own
        unit; `alpha`, positive for resistances; and `doubts`. With correlation, `alpha` is the unit gradient of g in
        the variables' own normal images, so that it does not depend on their order. `Model.normal_correlation`
        shows how two modes' correlation then follows.

    Raises
    ------
    ConvergenceError
        If g never changes sign, or the nearest point lies on a corner of g = 0. If errors that g raises are in
        the way, its own is raised instead.

    Examples
    --------
    >>> import relib as rl
    >>> model = rl.Model(lambda R, S: R - S, {"R": rl.Normal(25, std=3), "S": rl.Normal(10, std=4)})
    >>> result = rl.form(model)
    >>> print(f"β = {result.beta:.2f}, α of R = {result.alpha['R']:.2f}, R* = {result.design_point['R']:.1f}")
    β = 3.00, α of R = 0.60, R* = 19.6
    """
    return LimitState(current(model)).run(lambda g: form_result(g, design_point(g)))


def design_point(g: LimitState) -> Found:
    """The nearest design point that can be found for each case. Doubts about it are left with g."""
    model, at_origin = g.model, g(np.zeros((g.dimension, g.model._size)))

    # 1. Search from the origin; and again, with longer difference steps, if coarse rounding hid a variable.
    best = local_design_point(g, at_origin)
    if g.allow_for_stairs(best.u, model._level(best.alpha)):
        best = local_design_point(g, at_origin)

    # 2. Probe round that point. Move to any nearer design point that turns up, and probe round that one too.
    tolerance = _NEARER + _NOISE_ALLOWANCE * g.noise
    fails_at = np.full(model._size, np.inf)
    other_region = np.zeros(model._size, bool)
    cases = np.arange(model._size)
    for _ in range(_MOST_MOVES):
        seen = look_elsewhere(g, best.take(cases), cases, at_origin[cases])
        fails_at[cases] = np.minimum(fails_at[cases], seen.fails_at)
        other_region[cases] |= seen.matters
        nearer = seen.other.converged & (abs(seen.other.beta) < abs(best.beta[cases]) - tolerance[cases])
        if not nearer.any():
            break
        cases = cases[nearer]
        best.replace(cases, seen.other.take(nearer))

    # 3. Say what the probes found that the design point does not account for.
    g.doubt_noise()
    too_far = fails_at < abs(best.beta) - tolerance
    g.doubt(
        too_far,
        "g also changes sign nearer than the design point",
        f", at a distance of {fails_at[too_far.argmax()]:.2f} or less, where it has a jump, a kink or a pole: "
        f"Φ(−β) may be far out. {ADVICE}",
    )
    g.doubt(other_region & ~too_far, "g also changes sign elsewhere", f", which Φ(−β) leaves out. {ADVICE}")
    g.doubt(
        g.undefined_at < _WELL_INSIDE * abs(best.beta),
        f"g is undefined ({g.why_undefined}) nearer than the design point",
        ", and Φ(−β) leaves that out: decide in g whether such a case fails",
    )
    return best


def local_design_point(g: LimitState, at_origin: np.ndarray) -> Found:
    """A design point for each case, though perhaps not the nearest: by HL-RF, or failing that by `search`."""
    model, cases = g.model, np.arange(g.model._size)
    if np.isnan(at_origin).any():
        where = model._where(cases[np.isnan(at_origin)])
        g.refuse(f"g is undefined ({g.why_undefined}) at the variables' medians{where}", InputError)
    side = np.where(at_origin > 0, 1.0, -1.0)
    start = first_guess(g.dimension).repeat(len(cases), axis=1)
    best = hasofer_lind(Slopes(g), start, cases)
    if (unsettled := ~best.converged).any():
        best.replace(unsettled, search(g, start[:, unsettled], cases[unsettled]))
    cases = cases[~_crosses(g, best, cases, side)]

    if (stuck := cases[norm(best.u[:, cases]) < _RESTART_RADII[-1]]).size:  # g may be noisier there than at the origin
        g.noise[stuck] = np.maximum(g.noise[stuck], measure_noise(g, best.u[:, stuck], stuck))

    changes_sign = np.zeros(model._size, bool)
    for radius in _RESTART_RADII:
        if not cases.size:
            break
        start, fails = _lowest_on_sphere(g, radius, best.take(cases), cases, side[cases])
        changes_sign[cases] |= fails
        found = search(g, start, cases)
        best.replace(cases, found)
        cases = cases[~_crosses(g, found, cases, side[cases])]
    if not cases.size:
        return best

    if changes_sign[cases].any():
        cause = "the search did not settle: the nearest point may lie on a kink, or at the edge of g's domain"
    elif (side[cases] > 0).any():
        cause = "no failure point was found: g may never fall below zero"
    else:
        cause = "no safe point was found: g may never rise above zero"
    if g.function.error:
        cause += f"; g is undefined ({g.why_undefined}) at a distance of {g.undefined_at.min():.1f}"
    message = ". ".join([f"FORM failed{model._where(cases)}: {cause}", *g.doubts, ADVICE])
    if g.undefined_at[cases].min() < _REMOTE:
        g.refuse(message)
    raise ConvergenceError(message)


def _crosses(g: LimitState, found: Found, cases: np.ndarray, side: np.ndarray) -> np.ndarray:
    """Whether each search ended where g, on the way out from the origin, changes sign and does not just touch zero."""
    allowance = _NOISE_ALLOWANCE * g.noise[cases]
    outwards = found.converged & (side * found.beta > -(_NEARER + allowance))
    past = np.where(outwards, found.u - side * (_JUST_PAST + allowance) * found.alpha, 0)
    return outwards & ~(side * g(past, cases) > 0)


def _lowest_on_sphere(
    g: LimitState, radius: float, last: Found, cases: np.ndarray, side: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A new start, on an axis or in line with where the last search ended, and whether g has changed sign there."""
    in_line = np.nan_to_num(np.stack([last.alpha, last.u / norm(last.u)], axis=1), nan=g.dimension**-0.5)
    axes = np.eye(g.dimension)[:, :, None].repeat(len(cases), axis=2)
    directions = np.hstack([in_line, axes])
    points = radius * np.hstack([directions, -directions])
    values = side * g(points, cases)
    lowest = np.where(np.isnan(values), np.inf, values).argmin(axis=0)
    return points[:, lowest, np.arange(len(cases))], (values < 0).any(axis=0)


def form_result(g: LimitState, found: Found) -> FormResult:
    """The design points in the user's terms: by name, in the variables' units, and in the sweep's shape."""
    model = g.model
    gradient = model._image_gradient(found.alpha)
    return FormResult(
        method="FORM",
        beta=model._shaped(found.beta),
        pf=model._shaped(ndtr(-found.beta)),
        alpha={name: model._shaped(row) for name, row in zip(model._random, gradient / norm(gradient))},
        design_point={name: model._shaped(x) for name, x in model._physical(found.u).items()},
        evaluations=g.evaluations,
        doubts=g.doubts,
        _labels=model._labels,
    )
