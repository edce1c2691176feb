"""From reliability to design: partial factors, and the design that meets a target."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import ndtri

from ...errors import ConvergenceError, InputError, _finite, _positive
from .form import form
from .model import Model
from .results import FormResult


def partial_factors(result: FormResult, characteristic: Mapping[str, Any]) -> dict[str, Any]:
    """γ = X_k/X* for a resistance (α ≥ 0) and X*/X_k for a load (EN 1990, annex C).

    `characteristic` gives X_k by name, in each variable's own unit.
    """
    factors = {}
    for name, value in characteristic.items():
        if name not in result.alpha:
            raise InputError(f"{name} is not among the random variables: {', '.join(result.alpha)}")
        ratio = np.divide(result.design_point[name], _finite(f"the characteristic {name}", value))
        if not np.all((ratio > 0) & np.isfinite(ratio)):
            raise InputError(f"{name} has no partial factor: its design and characteristic values differ in sign")
        factors[name] = np.where(result.alpha[name] >= 0, 1 / ratio, ratio)[()]
    return factors


def solve_design(
    make_model: Callable[[Any], Model],
    bracket: tuple[Any, Any],
    *,
    beta: Any = None,
    pf: Any = None,
    method: Callable[[Model], Any] = form,
) -> Any:
    """The x within `bracket` for which `method(make_model(x))` meets a target `beta` or `pf`.

    If the target is an array, or the model a sweep, all the designs are solved together.
    """
    if (beta is None) == (pf is None):
        raise InputError("give exactly one of beta= and pf=")
    if pf is not None and np.any(_positive("pf", pf) >= 1):
        raise InputError("the target pf must be below 1")
    target = _finite("beta", beta) if pf is None else -ndtri(pf)
    low, high = (_finite("bracket", end) for end in bracket)
    ends = method(make_model(low)).beta, method(make_model(high)).beta
    target, low, high, at_low, at_high = np.broadcast_arrays(target, low, high, *ends)
    if (outside := ~((at_low - target) * (at_high - target) <= 0)).any():
        raise InputError(
            f"the target β = {target[outside][0]:.3g} is not within the bracket, whose ends give "
            f"{at_low[outside][0]:.3g} and {at_high[outside][0]:.3g}: widen it"
        )
    design = np.array(low, dtype=float)

    def shortfall(x: np.ndarray, index: np.ndarray) -> np.ndarray:
        design.flat[index] = x  # find_root passes only the unsolved cases, but the model needs them all
        return np.ravel(method(make_model(design[()])).beta - target)[index]

    root = find_root(shortfall, (low.ravel(), high.ravel()), args=(np.arange(low.size),), tolerances={"fatol": 1e-7})
    if not np.all(abs(root.f_x) < 0.02):
        raise ConvergenceError("β jumps across the target: no design within the bracket meets it")
    return root.x.reshape(low.shape)[()]
