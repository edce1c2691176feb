"""The failure probability of one resistance against one load, by quadrature."""

from typing import Any

import numpy as np

from ...errors import ConvergenceError, InputError, _finite
from .families import as_variable
from .laws import StandardNormal

_GRID = np.linspace(-37, 37, 297)  # Φ(−37) is near the smallest float
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


@np.errstate(all="ignore")
def load_resistance_pf(resistance: Any, load: Any) -> float:
    """P(R ≤ S) = ∫ f_S·F_R dx for independent R and S in one unit (Freudenthal). Either may be a plain number.

    The integral runs over the load's normal image, in panels that end at both variables' quantiles,
    so that neither a far tail nor a narrow or bounded law can fall between the nodes.
    """
    if not hasattr(resistance, "cdf"):
        return float(as_variable(load, "load", sweep=False).sf(_number("resistance", resistance)))
    R = as_variable(resistance, "resistance", sweep=False)
    if not hasattr(load, "cdf"):
        return float(R.cdf(_number("load", load)))
    S = as_variable(load, "load", sweep=False)
    edges = np.concatenate([_GRID, S._to_normal(R._from_normal(_GRID))])
    edges = np.unique(edges[abs(edges) <= _GRID[-1]])
    half = np.diff(edges)[:, None] / 2
    u = edges[:-1, None] + half * (_NODES + 1)
    mass, failing = half * _WEIGHTS * StandardNormal().pdf(u), R.cdf(S._from_normal(u))
    pf = np.nansum(mass * failing)
    if mass[np.isnan(failing)].sum() > 1e-6 * pf:
        raise ConvergenceError("the distributions give NaN in the part of the tail that decides Pf")
    return float(min(pf, 1))


def _number(name: str, value: Any) -> float:
    if np.ndim(number := _finite(name, value)):
        raise InputError(f"{name} must be one variable or one number: to use a sample, fit a variable to it")
    return number
