"""Random variables, given as engineers give them. Any parameter may be an array: that makes a sweep."""

from copy import copy
from functools import partial
from types import SimpleNamespace
from typing import Any, Self

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import exprel, gammaln, ndtr, ndtri

from ...errors import InputError, _common_shape, _finite, _positive
from .laws import Mirrored, StandardGumbel, StandardNormal, StandardUniform


class Variable:
    """A variable whose reduced variate, (x − location)/scale or (ln x − location)/scale, has a standard law.

    `mean` and `std` are in the variable's own unit.
    """

    mean: Any
    std: Any
    _law: Any
    _location: Any
    _scale: Any
    _logarithmic = False

    def _value(self, y: Any) -> Any:
        x = self._location + self._scale * y
        return np.exp(x) if self._logarithmic else x

    def _reduced(self, x: Any) -> Any:
        return ((np.log(np.maximum(x, 0)) if self._logarithmic else x) - self._location) / self._scale

    def _slope(self, x: Any) -> Any:
        return 1 / (self._scale * x) if self._logarithmic else 1 / self._scale

    @np.errstate(all="ignore")
    def pdf(self, x: Any) -> Any:
        """Probability density at x."""
        x = np.asarray(x, dtype=float)
        y = self._reduced(x)
        return np.where(np.isinf(y), 0, self._law.pdf(y) * self._slope(x))[()]

    @np.errstate(all="ignore")
    def cdf(self, x: Any) -> Any:
        """P(X ≤ x)."""
        return self._law.cdf(self._reduced(np.asarray(x, dtype=float)))

    @np.errstate(all="ignore")
    def sf(self, x: Any) -> Any:
        """P(X > x), accurate where 1 − cdf would round to zero."""
        return self._law.sf(self._reduced(np.asarray(x, dtype=float)))

    @np.errstate(all="ignore")
    def ppf(self, p: Any) -> Any:
        """The value that is not exceeded with probability p."""
        return self._value(self._law.ppf(_probability(p)))

    @np.errstate(all="ignore")
    def isf(self, q: Any) -> Any:
        """The value that is exceeded with probability q."""
        return self._value(self._law.isf(_probability(q)))

    def sample(self, n: int, seed: Any = 0) -> np.ndarray:
        """n independent values, along the first axis. `seed` is an integer or a NumPy generator."""
        rng, size = np.random.default_rng(seed), (int(n), *self._shape)
        if isinstance(self._law, StandardNormal):
            return self._value(rng.standard_normal(size))
        return self._value(self._law.ppf(rng.random(size)))

    def _from_normal(self, u: Any) -> Any:
        return self._value(self._law.from_normal(u))

    def _to_normal(self, x: Any) -> Any:
        below = self.cdf(x)
        return np.where(below < 0.5, ndtri(below), -ndtri(self.sf(x)))

    @property
    def _shape(self) -> tuple[int, ...]:
        return getattr(self.mean + self.std, "shape", ())

    def _mapped(self, change: Any) -> Self:
        """A copy with `change` applied to each array parameter."""
        other = copy(self)
        vars(other).update({k: change(v) for k, v in vars(self).items() if isinstance(v, np.ndarray) and v.ndim})
        return other

    def __repr__(self) -> str:
        if self._shape:
            return f"{type(self).__name__}(a sweep of shape {self._shape})"
        return f"{type(self).__name__}(mean={self.mean:.4g}, std={self.std:.4g})"


def _probability(p: Any) -> Any:
    p = np.asarray(p, dtype=float)
    if not ((p >= 0) & (p <= 1)).all():
        raise InputError("a probability must lie between 0 and 1")
    return p


class _Family(Variable):
    def __init__(self, mean: Any, *, std: Any = None, cov: Any = None) -> None:
        name = type(self).__name__
        if (std is None) == (cov is None):
            raise InputError(f"{name} needs exactly one of std= and cov=")
        self.mean = (_positive if self._logarithmic else _finite)(f"the mean of a {name}", mean)
        spread = _positive(f"std of a {name}", std) if cov is None else _positive(f"cov of a {name}", cov)
        _common_shape(f"the parameters of a {name}", self.mean, spread)
        if cov is not None and (not self.mean if isinstance(self.mean, float) else not self.mean.all()):
            raise InputError(f"a {name} with mean 0 has no c.o.v.: give std=")
        self.std = spread if cov is None else spread * abs(self.mean)
        self._location, self._scale = self._match(self.mean, self.std)

    def _match(self, mean: Any, std: Any) -> tuple[Any, Any]:
        return mean, std

    def _moments(self) -> tuple[Any, Any]:
        return self._location, self._scale

    @classmethod
    def _from_line(cls, location: float, scale: float) -> Self:
        """The member of the family that is this straight line on its probability paper."""
        variable = cls.__new__(cls)
        variable._location, variable._scale = location, scale
        variable.mean, variable.std = variable._moments()
        return variable


class Normal(_Family):
    """Normal(mean, std= or cov=)."""

    _law = StandardNormal()


class LogNormal(_Family):
    """LogNormal(mean, std= or cov=): the moments are those of X itself, not of ln X."""

    _law, _logarithmic = StandardNormal(), True

    def _match(self, mean: Any, std: Any) -> tuple[Any, Any]:
        variance = np.log1p((std / mean) ** 2)
        return np.log(mean) - variance / 2, np.sqrt(variance)

    def _moments(self) -> tuple[Any, Any]:
        mean = np.exp(self._location + self._scale**2 / 2)
        return mean, mean * np.sqrt(np.expm1(self._scale**2))


class Gumbel(_Family):
    """Gumbel(mean, std= or cov=): Type I largest values, F = exp(−exp(−(x − location)/scale))."""

    _law = StandardGumbel()
    location = property(lambda self: self._location)
    scale = property(lambda self: self._scale)

    def _match(self, mean: Any, std: Any) -> tuple[Any, Any]:
        scale = std * np.sqrt(6) / np.pi
        return mean - np.euler_gamma * scale, scale

    def _moments(self) -> tuple[Any, Any]:
        return self._location + np.euler_gamma * self._scale, self._scale * np.pi / np.sqrt(6)


def _gamma_moments(xi: Any) -> tuple[Any, Any]:
    """Mean and c.o.v. of exp(ξY), Y standard Gumbel: infinite from ξ = 1 and ξ = ½."""
    with np.errstate(all="ignore"):
        spread = np.where(abs(xi) < 1e-5, (np.pi * xi) ** 2 / 6, gammaln(1 - 2 * xi) - 2 * gammaln(1 - xi))
        mean, cov = np.exp(gammaln(1 - xi)), np.sqrt(np.expm1(spread))
    return np.where(xi < 1, mean, np.inf)[()], np.where(xi < 0.5, cov, np.inf)[()]


class _LogExtreme(_Family):
    _logarithmic = True
    _sign: int
    scale = property(lambda self: np.exp(self._location))
    shape = property(lambda self: 1 / self._scale)

    def _match(self, mean: Any, std: Any) -> tuple[Any, Any]:
        bracket = (0, 0.5 - 1e-12 if self._sign > 0 else 50)
        root = find_root(lambda s, cov: _gamma_moments(self._sign * s)[1] - cov, bracket, args=(std / mean,))
        if not np.all(root.success):
            raise InputError(f"no {type(self).__name__} has so large a c.o.v.")
        return np.log(mean / _gamma_moments(self._sign * root.x)[0]), root.x

    def _moments(self) -> tuple[Any, Any]:
        mean, cov = _gamma_moments(self._sign * self._scale)
        return self.scale * mean, self.scale * mean * cov


class Frechet(_LogExtreme):
    """Frechet(mean, std= or cov=): Type II largest values, F = exp(−(x/scale)^−shape) for x > 0."""

    _law, _sign = StandardGumbel(), 1


class Weibull(_LogExtreme):
    """Weibull(mean, std= or cov=): Type III smallest values, F = 1 − exp(−(x/scale)^shape) for x > 0."""

    _law, _sign = Mirrored(StandardGumbel()), -1


class GEV(Variable):
    """Generalised extreme value: F = exp(−(1 + ξ(x − location)/scale)^(−1/ξ)) (Coles 2001, eq. 3.2).

    `shape` is ξ, positive for heavy tails. SciPy's sign is the opposite.
    """

    _law = StandardGumbel()

    def __init__(self, location: Any, scale: Any, shape: Any) -> None:
        self.location, self.scale = _finite("location", location), _positive("scale", scale)
        self.shape = _finite("shape", shape)
        xi = np.where(abs(self.shape) < 1e-8, 1e-8, self.shape)
        mean, cov = _gamma_moments(xi)
        self.mean, self.std = self.location + self.scale * (mean - 1) / xi, self.scale * mean * cov / abs(xi)

    def _value(self, y: Any) -> Any:
        with np.errstate(all="ignore"):
            return self.location + self.scale * np.where(self.shape == 0, y, np.expm1(self.shape * y) / self.shape)

    def _reduced(self, x: Any) -> Any:
        z = (x - self.location) / self.scale
        return np.where(self.shape == 0, z, np.log1p(np.maximum(self.shape * z, -1)) / self.shape)

    def _slope(self, x: Any) -> Any:
        return 1 / (self.scale + self.shape * (x - self.location))


class Uniform(Variable):
    """Uniform(lower, upper)."""

    _law = StandardUniform()

    def __init__(self, lower: Any, upper: Any) -> None:
        self._location = _finite("lower", lower)
        self._scale = _positive("upper − lower", _finite("upper", upper) - self._location)
        self.mean, self.std = self._location + self._scale / 2, self._scale / np.sqrt(12)


class TruncatedPowerLaw(Variable):
    """F = (x^−b − lower^−b)/(upper^−b − lower^−b), with b the exponent (Katori, Koide and Ozaka, eq. 2)."""

    _law = Mirrored(StandardUniform())

    def __init__(self, lower: Any, upper: Any, exponent: Any) -> None:
        self.lower, self.upper = _positive("lower", lower), _positive("upper", upper)
        self.exponent = _positive("exponent", exponent)
        _positive("upper − lower", self.upper - self.lower)
        b, width = self.exponent, np.log(self.upper / self.lower)
        self._floor = np.exp(-b * width)
        self.mean, square = (self.lower**k * exprel((k - b) * width) / exprel(-b * width) for k in (1, 2))
        self.std = np.sqrt(square - self.mean**2)

    def _value(self, y: Any) -> Any:
        return self.lower * (self._floor - y * (1 - self._floor)) ** (-1 / self.exponent)

    def _reduced(self, x: Any) -> Any:
        return (self._floor - (np.maximum(x, 0) / self.lower) ** -self.exponent) / (1 - self._floor)

    def _slope(self, x: Any) -> Any:
        return self.exponent * (x / self.lower) ** -self.exponent / (x * (1 - self._floor))


class _SciPy(Variable):
    """A frozen SciPy distribution. Its parameters are kept as attributes, so that sweeps can be sliced."""

    _location, _scale = 0.0, 1.0

    def __init__(self, frozen: Any) -> None:
        self._family = frozen.dist
        self._names = [*(self._family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = {"loc": 0, "scale": 1} | dict(zip(self._names, frozen.args)) | frozen.kwds
        vars(self).update({f"_given_{name}": _finite(name, given[name]) for name in self._names})
        if np.isnan(frozen.support()).any():
            raise InputError(f"scipy.stats.{self._family.name} has invalid parameters: {given}")
        self.mean, self.std = frozen.mean(), frozen.std()

    @property
    def _law(self) -> Any:
        # Freezing a SciPy distribution takes a millisecond; binding its arguments takes none.
        given = {name: getattr(self, f"_given_{name}") for name in self._names}
        methods = ("pdf", "cdf", "sf", "ppf", "isf")
        return SimpleNamespace(**{method: partial(getattr(self._family, method), **given) for method in methods})

    def _from_normal(self, u: Any) -> Any:
        law, tail = self._law, ndtr(-abs(u))
        return np.where(u < 0, law.ppf(tail), law.isf(tail))


def as_variable(value: Any, name: str, *, sweep: bool = True) -> Variable:
    """A relib variable from one of ours or from a frozen continuous SciPy distribution."""
    if not isinstance(value, Variable):
        if not hasattr(getattr(value, "dist", None), "pdf"):
            raise InputError(f"{name} must be a relib variable or a frozen continuous SciPy distribution: {value!r}")
        value = _SciPy(value)
    if value._shape and not sweep:
        raise InputError(f"{name} must be one variable here, not a sweep")
    return value
