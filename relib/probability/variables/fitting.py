"""Fitting a distribution to a sample. Every family but the GEV is a straight line on its own probability paper."""

import re
import unicodedata
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq, minimize
from scipy.special import logsumexp, softmax

from ...errors import ConvergenceError, InputError, _choice, _count, _finite, _has_masked, _warn
from .families import GEV, Frechet, Gumbel, LogNormal, Normal, Weibull, _Family, _gamma_moments
from .variable import Variable

FAMILIES: dict[str, type[_Family]] = {
    "normal": Normal,
    "lognormal": LogNormal,
    "gumbel": Gumbel,
    "frechet": Frechet,
    "weibull": Weibull,
}
ALL_FAMILIES = (*FAMILIES, "gev")
# Below ξ = −1 the GEV's likelihood grows without bound, and so it does as ξ nears the sample's size.
GEV_SHAPES = (-1.0, 5.0)

_POSITIONS = {"weibull": 0.0, "median": 0.3, "blom": 0.375, "cunnane": 0.4, "gringorten": 0.44, "hazen": 0.5}
_FEWEST, _FEWEST_FOR_GEV = 3, 5  # values, for two parameters and for three
_NO_SCATTER = 1e-14  # a range that is only rounding, as a share of the values' size
_INCREDIBLE = 1e-9  # a fit denies a value if samples from the fit would reach so far out less often than this
_SIMPLEX_SIZES = (0.1, 0.01)  # Nelder–Mead can collapse early; a second, fresh simplex shows whether it did
_SIMPLEX_OPTIONS = {"xatol": 1e-8, "fatol": 1e-13, "maxiter": 3000}
_AT_THE_EDGE = 0.01  # a fitted ξ this close to −1 has run up against it
_COLLAPSED = -20  # the logarithm of a scale that has shrunk onto tied values
_SKEWED_SHAPES = (-8, 1 / 3 - 1e-9)  # they span any sample's skewness, which is infinite at ξ = ⅓
_SKEWNESS_GAP = 1e-3  # within this of ξ = 0 the formula for the skewness cancels to nothing


def plotting_positions(n: int, positions: str = "weibull") -> NDArray[np.float64]:
    """The probabilities at which to plot a sorted sample: (i − a)/(n + 1 − 2a), for i = 1…n (Cunnane 1978).

    Parameters
    ----------
    n : int
        The size of the sample.
    positions : str
        The rule, which sets a: "weibull" (0), "median" (0.3), "blom" (0.375), "cunnane" (0.4), "gringorten" (0.44)
        or "hazen" (0.5).

    Returns
    -------
    ndarray
        n increasing probabilities.

    Examples
    --------
    >>> from relib import plotting_positions
    >>> plotting_positions(5, "hazen")
    array([0.1, 0.3, 0.5, 0.7, 0.9])
    """
    a = _POSITIONS[named("positions", positions, _POSITIONS)]
    n = _count("n", n, least=0)
    return (np.arange(1, n + 1) - a) / (n + 1 - 2 * a)


def fit(
    sample: ArrayLike, family: str, method: str = "mle", *, above: float | None = None, positions: str = "weibull"
) -> Variable:
    """Fit a random variable to a sample.

    Parameters
    ----------
    sample : array_like
        The values, in any one unit: a list, an array, a Series or a one-column DataFrame.
        Masked values are left out, and NaN is refused.
    family : str
        "normal", "lognormal", "gumbel", "frechet", "weibull" or "gev", in any case.
    method : str
        "mle" for maximum likelihood (Coles 2001, section 3.3); "moments" to match the mean, the standard deviation
        and for the GEV the skewness; or "paper" for least squares of the values on their reduced variates.
    above : float, optional
        With "paper", fit only the values above this one, in the sample's unit. They keep their true ranks.
    positions : str
        With "paper", the rule for the `plotting_positions`.

    Returns
    -------
    Variable
        A member of the family, in the sample's unit. It takes its parameters as known: for a small sample see
        `quantile_interval` and `predictive`.

    Warns
    -----
    DoubtWarning
        If the fit denies its own data: a value lies beyond its bound, or so far out as to be all but impossible.

    Examples
    --------
    >>> from relib import fit
    >>> fit([31.2, 28.4, 35.0, 30.1, 33.3], "Normal", "moments")
    Normal(mean=31.6, std=2.603)
    """
    family = named("family", family, ALL_FAMILIES)
    method = named("method", method, ("mle", "moments", "paper"))
    x = checked_sample(sample, family)
    if above is not None and method != "paper":
        raise InputError('a fit to the upper tail alone needs method="paper"')
    if family == "gev" and method == "paper":
        raise InputError('the GEV has no probability paper: use method="mle" or "moments"')

    if method == "mle":
        fitted = by_likelihood(x, family)
    elif method == "moments":
        fitted = _by_moments(x, family)
    else:
        fitted = on_paper(x, family, positions, above)
    _doubt_if_denied(fitted, x, whole=above is None)
    return fitted


def named(what: str, name: str, options: Collection[str]) -> str:
    """The option that is meant, whatever the case, accents, hyphens and spaces: "Log-normal", "Fréchet"."""
    plain = re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", str(name))).casefold()
    return plain if plain in options else _choice(what, name, options)


def sample_values(sample: Any) -> np.ndarray:
    """One column of finite numbers, sorted, without those that are masked."""
    if not isinstance(sample, np.ma.MaskedArray) and _has_masked(sample):
        raise InputError("the sample is a list with masked values in it: give the masked array itself")
    try:
        if np.asarray(sample).dtype.kind in "cmM":  # NumPy would turn them into floats without a word
            raise TypeError("it holds dates, times or complex numbers")
        x = np.asarray(sample, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the sample must hold numbers only: {error}") from None
    if x.ndim == 0 or x.shape[1:] not in ((), (1,)):
        raise InputError(f"the sample must be one column of numbers, but its shape is {x.shape}")
    x = x.ravel()
    present = ~np.ma.getmaskarray(sample).ravel() if isinstance(sample, np.ma.MaskedArray) else np.full(len(x), True)
    if (bad := np.flatnonzero(present & ~np.isfinite(x))).size:
        raise InputError(f"the sample has {bad.size} missing or infinite values, the first at position {bad[0]}")
    return np.sort(x[present])


def check_sign(x: np.ndarray, family: str) -> None:
    """Refuse values that the family cannot take."""
    if family in FAMILIES and FAMILIES[family]._logarithmic and x.min() <= 0:
        raise InputError(f"a {family} variable is positive, but the sample has zero or negative values ({x.min():g})")


def checked_sample(sample: Any, family: str) -> np.ndarray:
    """The sample, sorted, if the family can be fitted to it."""
    x = sample_values(sample)
    if len(x) < (least := _FEWEST_FOR_GEV if family == "gev" else _FEWEST):
        raise InputError(f"too few values: a {family} fit needs at least {least}, and there are {len(x)}")
    if np.ptp(x) <= _NO_SCATTER * abs(x).max():
        raise InputError(f"all the values are equal ({x[0]:g}), so they have no scatter to fit")
    check_sign(x, family)
    return x


def on_paper(x: np.ndarray, family: str, positions: str, above: float | None = None) -> Variable:
    """The least-squares line through a sorted sample, or its upper tail, on the family's probability paper."""
    kind = FAMILIES[family]
    y = kind._law.ppf(plotting_positions(len(x), positions))
    if above is not None:
        in_tail = x > _finite("above", above)
        x, y = x[in_tail], y[in_tail]
        if len(np.unique(x)) < _FEWEST:
            raise InputError(f"too few different values lie above {above:g}: at least {_FEWEST} are needed")
    scale, location = np.polyfit(y, np.log(x) if kind._logarithmic else x, 1)
    return kind._from_line(location, scale)


def by_likelihood(x: np.ndarray, family: str) -> Variable:
    """The maximum-likelihood fit. Searches run on standardised values, so that the unit cannot matter."""
    if family == "gev":
        mean, std = x.mean(), x.std(ddof=1)
        location, scale, shape = _gev_likelihood((x - mean) / std)
        return GEV(mean + std * location, std * scale, shape)
    kind = FAMILIES[family]
    t = np.log(x) if kind._logarithmic else x
    if family in ("normal", "lognormal"):
        return kind._from_line(t.mean(), t.std())
    spread = -t.std() if family == "weibull" else t.std()  # −ln X of a Weibull is Gumbel
    location, scale = _gumbel_likelihood((t - t.mean()) / spread)
    return kind._from_line(t.mean() + spread * location, abs(spread) * scale)


def _gumbel_likelihood(z: np.ndarray) -> tuple[float, float]:
    """Location and scale for values of mean 0. The scale s solves s + Σ z·exp(−z/s)/Σ exp(−z/s) = 0."""
    scale = brentq(lambda s: s + softmax(-z / s) @ z, 1e-9, 1 - z.min(), xtol=1e-14)
    return scale * (np.log(len(z)) - logsumexp(-z / scale)), scale


def _gev_likelihood(z: np.ndarray) -> tuple[float, float, float]:
    """Location, scale and shape, by climbing from the Gumbel fit to the nearest peak (Coles 2001, eq. 3.7)."""
    lowest, highest = GEV_SHAPES

    @np.errstate(all="ignore")
    def cost(parameters: np.ndarray) -> float:
        location, log_scale, shape = parameters
        reduced = (z - location) / np.exp(log_scale)
        y = np.log1p(shape * reduced) / shape if shape else reduced
        value = log_scale + np.mean((1 + shape) * y + np.exp(-y))
        return value if np.isfinite(value) and shape > lowest else 1e300  # the simplex cannot subtract infinities

    location, scale = _gumbel_likelihood(z)
    best = np.array([location, np.log(scale), 0.0])
    for size in _SIMPLEX_SIZES:
        simplex = np.vstack([best, best + size * np.eye(3)])
        found = minimize(cost, best, method="Nelder-Mead", options=_SIMPLEX_OPTIONS | {"initial_simplex": simplex})
        best = found.x
    location, log_scale, shape = best
    if not found.success or not lowest + _AT_THE_EDGE < shape < highest or log_scale < _COLLAPSED:
        raise ConvergenceError(
            f"the GEV likelihood has no maximum for this sample (ξ ran to {shape:.2f}): "
            'fit "gumbel", or use method="moments"'
        )
    return location, np.exp(log_scale), shape


def _by_moments(x: np.ndarray, family: str) -> Variable:
    mean, std = x.mean(), x.std(ddof=1)
    if family != "gev":
        return FAMILIES[family](mean, std=std)
    skewness = np.mean(((x - mean) / x.std()) ** 3)
    shape = brentq(lambda xi: _gev_skewness(xi) - skewness, *_SKEWED_SHAPES)
    standard = GEV(0, 1, shape)
    scale = std / standard.std
    return GEV(mean - scale * standard.mean, scale, shape)


def _gev_skewness(xi: float) -> float:
    if abs(xi) < _SKEWNESS_GAP:
        ends = [-_SKEWNESS_GAP, _SKEWNESS_GAP]
        return float(np.interp(xi, ends, [_gev_skewness(end) for end in ends]))
    m1, m2, m3 = (_gamma_moments(k * xi)[0] for k in (1, 2, 3))
    return np.sign(xi) * (m3 - 3 * m1 * m2 + 2 * m1**3) / (m2 - m1**2) ** 1.5


def _doubt_if_denied(fitted: Variable, x: np.ndarray, whole: bool) -> None:
    """Warn if the fit all but rules out an end of its sample. A fit to the upper tail answers for that end alone."""
    ends = [("largest", x[-1], fitted.sf(x[-1]), fitted.ppf(1))]
    if whole:
        ends.append(("smallest", x[0], fitted.cdf(x[0]), fitted.ppf(0)))
    for which, value, tail, bound in ends:
        if len(x) * tail >= _INCREDIBLE:
            continue
        if x[0] <= bound <= x[-1]:
            fault = f"lies beyond its bound, {bound:.6g}"
        else:
            fault = f"is all but impossible under it (the probability of going so far is {tail:.0e})"
        _warn(
            f"the fitted {type(fitted).__name__} denies its own data: the sample's {which} value, {value:.6g}, "
            f"{fault}. Check that value, or try another family or method"
        )
