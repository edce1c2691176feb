"""The second-order reliability method: replace g = 0 by a paraboloid at the design point."""

from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri_exp

from ...errors import ConvergenceError
from ..variables.standard import tail_mean
from .evaluation import LimitState
from .form import ADVICE, design_point, form_result
from .model import Model, current
from .noise import curvature_step
from .results import FormResult
from .search import Found

_AGREEMENT = 0.01  # in ln Pf, between two step lengths: curvatures that depend on the step belong to a kink
_NOISE_ALLOWANCE = 10  # a second difference has 2.5 times g's noise; this is four times that
_LARGE_CORRECTION = 3  # a factor on Pf beyond which a paraboloid is unlikely to be enough
_BAND = 0.1  # either side of the paraboloid, between which g is interpolated to find where it is zero
_ROUGH = 1.15  # a factor on Pf, between the curvatures at the design point and those over a standard deviation
_BATCH_VALUES = 2**19  # cases are taken a few at a time, so that memory does not grow with the sweep


def sorm(model: Model) -> FormResult:
    """FORM corrected for the curvatures κ of g = 0 at the design point (Hohenbichler and Rackwitz 1988).

    Pf = Φ(−β)·∏(1 + κ·φ(β)/Φ(−β))^−½. For n variables it costs about n² evaluations of g more than `form`.

    Parameters
    ----------
    model : Model
        The limit state and its variables. A sweep is solved as one batch.

    Returns
    -------
    FormResult
        The corrected `pf`, and `beta` = −Φ⁻¹(Pf). `alpha` and `design_point` are FORM's. There is a doubt if, a
        standard deviation away, g = 0 has left the paraboloid, as it does when a density is a histogram.

    Raises
    ------
    ConvergenceError
        If FORM fails, or the design point is on a kink, or g = 0 curves round the origin too sharply for the formula.

    Examples
    --------
    >>> import relib as rl
    >>> model = rl.Model(lambda x, y: 3 - x + 0.1 * y**2, {"x": rl.Normal(0, std=1), "y": rl.Normal(0, std=1)})
    >>> print(f"{rl.form(model).pf:.2e} by FORM, {rl.sorm(model).pf:.2e} by SORM")
    1.35e-03 by FORM, 1.05e-03 by SORM
    """
    return LimitState(current(model)).run(_sorm)


def _sorm(g: LimitState) -> FormResult:
    model = g.model
    found = design_point(g)
    step = curvature_step(g.noise)
    batches = min(model._size, 1 + model._size * g.dimension**3 // _BATCH_VALUES)
    parts = [
        _curvatures(g, found.take(cases), cases, step[cases])
        for cases in np.array_split(np.arange(model._size), batches)
    ]
    curvatures, with_double_step, broad = np.concatenate(parts, axis=-1)

    tail = log_ndtr(-abs(found.beta))  # ln of the probability beyond the tangent plane
    hazard = tail_mean(abs(found.beta))
    correction, check, broadly = -np.log1p(hazard * [curvatures, with_double_step, broad]).sum(axis=1) / 2

    tolerance = _AGREEMENT + _NOISE_ALLOWANCE * hazard * np.sqrt(g.dimension) * g.noise / step**2
    if (bad := np.flatnonzero(~(abs(correction - check) < tolerance) | ~(tail + correction < 0))).size:
        raise ConvergenceError(
            f"SORM failed{model._where(bad)}: at the design point g = 0 has a kink, meets the edge of g's domain, "
            f"or curves too sharply round the origin. {ADVICE}"
        )
    large = abs(correction) > np.log(_LARGE_CORRECTION)
    g.doubt(large, f"curvature changes Pf by more than a factor of {_LARGE_CORRECTION}", f". {ADVICE}")
    g.doubt(
        ~(abs(broadly - correction) < np.log(_ROUGH)),
        "g = 0 does not keep the curvature that it has at the design point",
        f", as when g or a density is rough, so Pf may be far out. {ADVICE}",
    )
    beta = np.where(found.beta < 0, 1, -1) * ndtri_exp(tail + correction)
    return replace(form_result(g, found), method="SORM", beta=model._shaped(beta), pf=model._shaped(ndtr(-beta)))


def _curvatures(g: LimitState, found: Found, cases: np.ndarray, step: np.ndarray) -> np.ndarray:
    """The principal curvatures, (curvature, case), positive away from the origin.

    They are the eigenvalues of g's Hessian within the tangent plane, over the length of its gradient. Two checks are
    stacked after them: the same with twice the step, and the broad curvatures.
    """
    u = found.u[:, None]
    normal = step * found.alpha[:, None]
    behind, centre, ahead = g(np.hstack([u - normal, u, u + normal]), cases)
    steepness = (ahead - behind) / (2 * step) * np.where(found.beta < 0, -1, 1)

    def bend(directions: np.ndarray, h: np.ndarray) -> np.ndarray:
        """dᵀ·H·d over the steepness, for each direction d, by a central second difference."""
        moves = h * directions
        forth, back = np.split(g(np.hstack([u + moves, u - moves]), cases), 2)
        return (forth - 2 * centre + back) / h**2 / steepness

    tangents = np.linalg.qr(found.alpha.T[:, :, None], "complete").Q.transpose(1, 2, 0)[:, 1:]  # square to α
    i, j = np.triu_indices(g.dimension - 1, 1)
    diagonal = bend(tangents, step)
    hessian = np.eye(g.dimension - 1)[:, :, None] * diagonal
    hessian[i, j] = hessian[j, i] = (bend(tangents[:, i] + tangents[:, j], step) - diagonal[i] - diagonal[j]) / 2

    defined = np.isfinite(hessian).all(axis=(0, 1))
    curvatures, axes = np.linalg.eigh(np.where(defined, hessian, 0).T)
    principal = np.einsum("itc,ctp->ipc", tangents, axes)
    broad = _broad_curvatures(g, found, cases, principal, curvatures.T)
    return np.where(defined, [curvatures.T, bend(principal, 2 * step), broad], np.nan)


def _broad_curvatures(
    g: LimitState, found: Found, cases: np.ndarray, axes: np.ndarray, local: np.ndarray
) -> np.ndarray:
    """Those of parabolas that meet g = 0 a standard deviation along each axis; the `local` where g cannot tell."""
    outwards = (np.where(found.beta < 0, 1, -1) * found.alpha)[:, None]
    on_paraboloid = np.stack([axes, -axes], axis=1) + (found.u[:, None] + outwards * local / 2)[:, None]
    inner, outer = (g(on_paraboloid + side * _BAND * outwards[:, None], cases) for side in (-1, 1))
    beyond = _BAND * (inner + outer) / (inner - outer)
    return local + np.where(np.isfinite(beyond), beyond, 0).sum(axis=0)
