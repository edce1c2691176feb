"""Reliability indices from a linear or quadratic stand-in for g."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import null_space
from scipy.special import log_ndtr, ndtr, ndtri_exp

from ...errors import ConvergenceError, InputError, _finite
from .evaluation import LimitState
from .model import Model
from .results import FormResult, Result
from .search import Found, dot, quick_search, search

_ADVICE = "Try failure_probability, which needs no design point"


def fosm(model: Model, at: Mapping[str, Any] | None = None) -> Result:
    """Cornell's second-moment index, mean over standard deviation of g linearised at the means.

    `at` moves the point of linearisation for the variables that it names, in their own units.
    The index depends on how g is written; `form`'s does not.
    """
    g = LimitState(model)
    n, names, at = g.dimension, list(model._random), at or {}
    if unknown := set(at) - set(model.variables):
        raise InputError(f"`at` names {', '.join(sorted(unknown))}, which the model does not have")
    mean, std = (np.array([np.broadcast_to(getattr(v, moment), model._size) for v in model._random.values()])
                 for moment in ("mean", "std"))  # fmt: skip
    if not np.isfinite(std).all():
        raise InputError("fosm needs a finite mean and standard deviation for every variable: use form")
    point = mean.copy()
    for name in set(at) & set(names):
        point[names.index(name)] = np.broadcast_to(_finite(name, at[name]), model.shape).ravel()
    stencil = 1e-3 * np.hstack([np.zeros((n, 1)), np.eye(n), -np.eye(n)])
    x = point[:, None] + stencil[:, :, None] * std[:, None]
    with g:
        values = g.at(model._named(x.reshape(n, -1), x.shape[1:]), x[0].size).reshape(x.shape[1:])
    slope = (values[1 : n + 1] - values[n + 1 :]) / 2e-3
    spread = np.sqrt(dot(slope, slope if model.correlation is None else model.correlation @ slope))
    if (bad := np.flatnonzero(~(spread > 1e-12 * abs(values[0])) | ~np.isfinite(spread))).size:
        raise ConvergenceError(f"g is flat or undefined where fosm linearises it{model._where(bad)}: use form")
    beta = (values[0] + dot(slope, (mean - point) / std)) / spread
    method = "Second-moment index at " + ("a given point" if at else "the means")
    return Result(method=method, beta=model._shaped(beta), pf=model._shaped(ndtr(-beta)), evaluations=g.evaluations)


def form(model: Model) -> FormResult:
    """Hasofer and Lind's index: the signed distance from the origin to g = 0 in standard normal space.

    Pf is Φ(−β). A sweep is solved as one batch. With correlation, `alpha` is the unit gradient of g in the
    variables' own normal images, so that it does not depend on their order.
    """
    return LimitState(model).run(lambda g: _form_result(g, *design_point(g)))


def _form_result(g: LimitState, found: Found, doubts: tuple[str, ...]) -> FormResult:
    model, alpha = g.model, found.alpha
    if model._cholesky is not None:
        alpha = np.linalg.solve(model._cholesky.mT, alpha.T[:, :, None])[:, :, 0].T
        alpha /= np.sqrt(dot(alpha, alpha))
    return FormResult(
        method="FORM",
        beta=model._shaped(found.beta),
        pf=model._shaped(ndtr(-found.beta)),
        alpha={name: model._shaped(row) for name, row in zip(model._random, alpha)},
        design_point={name: model._shaped(x) for name, x in model._physical(found.u).items()},
        evaluations=g.evaluations,
        doubts=g.doubts + doubts,
    )


def design_point(g: LimitState) -> tuple[Found, tuple[str, ...]]:
    """Search, then probe for a nearer point of g = 0, and search again from any that is seen."""
    model, n, m = g.model, g.dimension, g.model._size
    # Starting a little off the origin, in no special direction, escapes zero slopes and symmetric saddles.
    start = (0.01 * np.cos(np.arange(1.0, n + 1) ** 2)[:, None]).repeat(m, axis=1)
    todo, crossed, rival = np.arange(m), np.full(m, np.inf), np.zeros(m, bool)
    centre = g.at_origin()
    if np.isnan(centre).any():
        raise InputError(f"g is undefined (NaN) at the variables' medians{model._where(todo[np.isnan(centre)])}")
    side = np.where(centre > 0, 1.0, -1.0)
    for attempt in range(8):
        found = search(g, start, todo, coarse=attempt % 2 == 0) if attempt else quick_search(g, start, todo)
        distance = found.beta * side[todo]
        usable = found.converged & (distance > -1e-6) & (distance <= crossed[todo] + 1e-3)
        radius, direction = abs(distance), -side[todo] * found.alpha
        if not usable.all():
            radius[~usable] = np.minimum(crossed[todo[~usable]], 2.0 + 2 * attempt)
            direction[np.isnan(direction)] = n**-0.5
        probes = _probes(direction, radius)
        values = side[todo] * g(probes, todo)
        beyond = (values < 0) & (radius > 0.01)
        nearer = beyond[2:].any(axis=0)
        rival[todo] |= usable & (beyond[1] | nearer)
        accepted = usable & ~(nearer | (values[0] > 0))
        if not accepted.all():
            lowest = np.where(np.isnan(values[2:]), np.inf, values[2:]).argmin(axis=0)
            start = probes[:, 2 + lowest, np.arange(len(todo))]
            if (check := usable & nearer).any():
                accepted[check] = _through_pole(g, start[:, check], todo[check], centre[todo[check]])
        if attempt == 0:
            best = found
        else:
            best.replace(todo, found)
        if accepted.all():
            if not rival.any():
                return best, ()
            where = model._where(np.flatnonzero(rival))
            return best, (f"g also changes sign elsewhere{where}, which Φ(−β) leaves out. {_ADVICE}",)
        crossed[todo[nearer]] = radius[nearer]
        start, todo = start[:, ~accepted], todo[~accepted]
    if np.isfinite(crossed[todo]).any():
        cause = "the search did not settle: the nearest point may lie on a kink, or at the edge of g's domain"
    elif (side[todo] > 0).any():
        cause = "no failure point was found: g may never fall below zero"
    else:
        cause = "no safe point was found: g may never rise above zero"
    raise ConvergenceError(f"FORM failed{model._where(todo)}: {cause}. {_ADVICE}")


def _through_pole(g: LimitState, u: np.ndarray, cases: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Whether g changes sign on the way to u by passing through infinity, as R/S − 1 does at S = 0."""
    along = np.full(len(cases), 0.5)
    for step in 0.5 ** np.arange(2, 26):
        ratio = g(along * u, cases) / centre
        along += np.where(ratio > 0, step, -step)
    return abs(ratio) > 1e4


def _probes(direction: np.ndarray, radius: np.ndarray) -> np.ndarray:
    """One point just past g = 0, one well opposite, and then points that a true design point leaves uncrossed."""
    weights, offsets = _probe_pattern(len(direction))
    probes = weights * direction[:, None] + offsets
    scale = 0.999 * radius / np.sqrt(dot(probes, probes))
    scale[0], scale[1], scale[2] = radius + 0.01, np.sqrt(radius**2 + 6), radius / 2
    probes *= scale
    return probes


@cache
def _probe_pattern(n: int) -> tuple[np.ndarray, np.ndarray]:
    axes = np.hstack([np.eye(n), -np.eye(n)])
    weights = np.array([1, -1, 1, -1] + [0] * 2 * n + [1] * 2 * n, dtype=float)
    return weights[:, None], np.hstack([np.zeros((n, 4)), axes, 0.1 * axes])[:, :, None]


def sorm(model: Model) -> FormResult:
    """FORM corrected for the curvatures κ at the design point (Hohenbichler and Rackwitz 1988).

    Pf = Φ(−β)·∏(1 + κ·φ(β)/Φ(−β))^−½, and the result's `beta` is −Φ⁻¹(Pf).
    """
    with LimitState(model) as g:
        found, doubts = design_point(g)
        fine, coarse = (np.array([_log_tail(g, found, case, h) for case in range(model._size)]) for h in (0.01, 0.02))
    if (bad := np.flatnonzero(~(abs(fine - coarse) < 0.01) | ~(fine < 0))).size:
        raise ConvergenceError(
            f"SORM failed{model._where(bad)}: at the design point g = 0 has a kink, meets the edge of g's domain, "
            f"or curves too sharply round the origin. {_ADVICE}"
        )
    beta = np.where(found.beta < 0, 1, -1) * ndtri_exp(fine)
    if (abs(fine - log_ndtr(-abs(found.beta))) > np.log(3)).any():
        doubts += (f"curvature changes Pf by more than a factor of 3. {_ADVICE}",)
    result = _form_result(g, found, doubts)
    return replace(result, method="SORM", beta=model._shaped(beta), pf=model._shaped(ndtr(-beta)))


def _log_tail(g: LimitState, found: Found, case: int, h: float) -> float:
    """ln of the probability beyond the paraboloid, with the Hessian from central differences of step h."""
    u, alpha, beta = found.u[:, case], found.alpha[:, case], found.beta[case]
    tangents = null_space(alpha[None])
    i, j = np.triu_indices(g.dimension - 1)
    moves = h * np.column_stack([0 * u, alpha, tangents[:, i] + tangents[:, j]])
    ahead, behind = (g(u[:, None] + sign * moves, [case]) for sign in (1, -1))
    bend = np.zeros((g.dimension - 1,) * 2)
    bend[i, j] = bend[j, i] = (ahead + behind - 2 * ahead[0])[2:] / h**2
    hessian = (bend - np.add.outer(np.diag(bend), np.diag(bend)) / 4) / 2
    if not np.isfinite(hessian).all():
        return np.nan
    curvatures = np.linalg.eigvalsh(hessian) * 2 * h / (ahead[1] - behind[1]) * (-1 if beta < 0 else 1)
    tail = log_ndtr(-abs(beta))
    hazard = np.exp(-(beta**2) / 2 - tail) / np.sqrt(2 * np.pi)
    return tail - np.log1p(hazard * curvatures).sum() / 2
