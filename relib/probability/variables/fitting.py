"""Fitting a distribution to a sample. Every family but the GEV is a straight line on its own probability paper."""

from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import logsumexp, softmax

from ...errors import ConvergenceError, InputError, _choice, _finite
from .families import GEV, Frechet, Gumbel, LogNormal, Normal, Variable, Weibull, _gamma_moments

FAMILIES: dict[str, Any] = {
    "normal": Normal,
    "lognormal": LogNormal,
    "gumbel": Gumbel,
    "frechet": Frechet,
    "weibull": Weibull,
}
_POSITIONS = {"weibull": 0.0, "median": 0.3, "blom": 0.375, "cunnane": 0.4, "gringorten": 0.44, "hazen": 0.5}


def plotting_positions(n: int, positions: str = "weibull") -> np.ndarray:
    """(i − a)/(n + 1 − 2a) for i = 1…n, with a named: weibull, median, blom, cunnane, gringorten or hazen."""
    a = _POSITIONS[_choice("positions", positions, _POSITIONS)]
    return (np.arange(1, n + 1) - a) / (n + 1 - 2 * a)


def checked_sample(sample: Any, family: str) -> np.ndarray:
    """The sample, sorted, if the family can be fitted to it."""
    try:
        x = np.asarray(sample, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the sample must hold numbers only: {error}") from None
    if x.ndim != 1:
        raise InputError(f"the sample must be one column of numbers, but its shape is {x.shape}")
    if (bad := np.flatnonzero(~np.isfinite(x))).size:
        raise InputError(f"the sample has {bad.size} missing or infinite values, the first at position {bad[0]}")
    if len(x) < (least := 5 if family == "gev" else 3):
        raise InputError(f"too few values: a {family} fit needs at least {least}, and there are {len(x)}")
    if np.ptp(x) <= 1e-14 * abs(x).max():
        raise InputError(f"all the values are equal ({x[0]:g}), so they have no scatter to fit")
    if family != "gev" and FAMILIES[family]._logarithmic and x.min() <= 0:
        raise InputError(f"a {family} variable is positive, but the sample has zero or negative values ({x.min():g})")
    return np.sort(x)


def fit(sample: Any, family: str, method: str = "mle", *, above: Any = None, positions: str = "weibull") -> Variable:
    """A variable fitted to the sample, in the sample's unit.

    family: "normal", "lognormal", "gumbel", "frechet", "weibull" or "gev".
    method: "mle" (maximum likelihood), "moments", or "paper" (least squares of the values on the reduced
    variates of their plotting `positions`). With "paper", `above` keeps only the upper tail, at its true ranks.
    """
    x = checked_sample(sample, _choice("family", family, [*FAMILIES, "gev"]))
    if _choice("method", method, ("mle", "moments", "paper")) != "paper" and above is not None:
        raise InputError('a fit to the upper tail alone needs method="paper"')
    if family == "gev":
        if method == "paper":
            raise InputError('the GEV has no probability paper: use method="mle" or "moments"')
        z = (x - x.mean()) / x.std(ddof=1)
        location, scale, shape = _gev_likelihood(z) if method == "mle" else _gev_moments(z)
        return GEV(x.mean() + x.std(ddof=1) * location, x.std(ddof=1) * scale, shape)
    kind = FAMILIES[family]
    if method == "moments":
        return kind(x.mean(), std=x.std(ddof=1))
    t = np.log(x) if kind._logarithmic else x
    if method == "paper":
        keep = x > (-np.inf if above is None else _finite("above", above))
        if len(np.unique(x[keep])) < (2 if above is None else 3):
            raise InputError(f"too few different values lie above {above:g}: at least 3 are needed")
        scale, location = np.polyfit(kind._law.ppf(plotting_positions(len(x), positions))[keep], t[keep], 1)
        return kind._from_line(location, scale)
    if family in ("normal", "lognormal"):
        return kind._from_line(t.mean(), t.std())
    spread = -t.std() if family == "weibull" else t.std()  # −ln X of a Weibull is Gumbel
    location, scale = _gumbel_likelihood((t - t.mean()) / spread)
    return kind._from_line(t.mean() + spread * location, abs(spread) * scale)


def _gumbel_likelihood(z: np.ndarray) -> tuple[float, float]:
    scale = brentq(lambda s: s + softmax(-z / s) @ z, 1e-9, 1 - z.min(), xtol=1e-14)  # z has mean 0
    return scale * (np.log(len(z)) - logsumexp(-z / scale)), scale


def _gev_likelihood(z: np.ndarray) -> tuple[float, float, float]:
    @np.errstate(all="ignore")
    def cost(p: np.ndarray) -> float:
        reduced = (z - p[0]) / np.exp(p[1])
        y = np.log1p(p[2] * reduced) / p[2] if p[2] else reduced
        value = p[1] + np.mean((1 + p[2]) * y + np.exp(-y))
        return value if np.isfinite(value) and p[2] > -1 else 1e300

    location, scale = _gumbel_likelihood(z)
    best = np.array([location, np.log(scale), 0.0])
    for step in (0.1, 0.01):  # Nelder–Mead can collapse early; a fresh simplex shows whether it did
        options = {"initial_simplex": best + step * np.eye(4, 3, -1), "xatol": 1e-8, "fatol": 1e-13, "maxiter": 3000}
        found = minimize(cost, best, method="Nelder-Mead", options=options)
        best = found.x
    if not found.success or not -0.99 < best[2] < 5 or best[1] < -20:
        raise ConvergenceError(
            f"the GEV likelihood has no maximum for this sample (ξ ran to {best[2]:.2f}): "
            'fit "gumbel", or use method="moments"'
        )
    return best[0], np.exp(best[1]), best[2]


def _gev_moments(z: np.ndarray) -> tuple[float, float, float]:
    def skewness(xi: float) -> float:
        if abs(xi) < 1e-3:  # the formula cancels to nothing at ξ = 0, so bridge the gap
            return np.interp(xi, [-1e-3, 1e-3], [skewness(-1e-3), skewness(1e-3)]).item()
        m1, m2, m3 = (_gamma_moments(k * xi)[0] for k in (1, 2, 3))
        return np.sign(xi) * (m3 - 3 * m1 * m2 + 2 * m1**3) / (m2 - m1**2) ** 1.5

    target = np.mean(z**3) / z.std() ** 3
    shape = brentq(lambda xi: skewness(xi) - target, -8, 1 / 3 - 1e-9)
    unit = GEV(0, 1, shape)
    return -unit.mean / unit.std, 1 / unit.std, shape
