"""The standard distributions of reduced variates y. Each tail has its own formula, so that neither loses digits.

Each has `pdf`, `cdf`, `sf`, `ppf` and `isf`, as SciPy names them, and `from_normal(u)`, the y that is as probable as
the standard normal value u. Those with a probability paper also have `logpdf`, and `fit(t)`: the location and the scale
of greatest likelihood for a sample.
"""

from typing import Any

import numpy as np
from scipy.special import betaln, erfcx, log_ndtr, logsumexp, ndtr, ndtri, softmax, stdtr, stdtrit


class StandardNormal:
    """F(y) = Φ(y)."""

    cdf, ppf = staticmethod(ndtr), staticmethod(ndtri)
    mean, std = 0.0, 1.0

    def pdf(self, y: Any) -> Any:
        return np.exp(-y * y / 2) / np.sqrt(2 * np.pi)

    def logpdf(self, y: Any) -> Any:
        return -(y * y + np.log(2 * np.pi)) / 2

    def sf(self, y: Any) -> Any:
        return ndtr(-y)

    def isf(self, q: Any) -> Any:
        return -ndtri(q)

    def from_normal(self, u: Any) -> Any:
        return u

    def fit(self, t: np.ndarray) -> tuple[float, float]:
        return t.mean(), t.std()


def tail_mean(x: Any) -> Any:
    """φ(x)/Φ(−x): the mean of a standard normal beyond x. This form keeps its digits far into the tail."""
    return np.sqrt(2 / np.pi) / erfcx(x / np.sqrt(2))


class StandardGumbel:
    """F(y) = exp(−exp(−y))."""

    mean, std = np.euler_gamma, np.pi / np.sqrt(6)

    def pdf(self, y: Any) -> Any:
        return np.exp(self.logpdf(y))

    def logpdf(self, y: Any) -> Any:
        return -y - np.exp(-y)

    def cdf(self, y: Any) -> Any:
        return np.exp(-np.exp(-y))

    def sf(self, y: Any) -> Any:
        return -np.expm1(-np.exp(-y))

    def ppf(self, p: Any) -> Any:
        return -np.log(-np.log(p))

    def isf(self, q: Any) -> Any:
        return -np.log(-np.log1p(-q))

    def from_normal(self, u: Any) -> Any:
        return -np.log(-log_ndtr(u))

    def fit(self, t: np.ndarray) -> tuple[float, float]:
        """For standardised values z, the scale s solves s + Σ z·exp(−z/s)/Σ exp(−z/s) = 0."""
        from scipy.optimize import brentq  # slow to import

        z = (t - t.mean()) / t.std()
        scale = brentq(lambda s: s + softmax(-z / s) @ z, 1e-9, 1 - z.min(), xtol=1e-14)
        location = scale * (np.log(len(z)) - logsumexp(-z / scale))
        return t.mean() + t.std() * location, t.std() * scale


class StandardUniform:
    """F(y) = y, from 0 to 1."""

    def pdf(self, y: Any) -> Any:
        return np.heaviside(y, 1) * np.heaviside(1 - y, 1)

    def cdf(self, y: Any) -> Any:
        return np.clip(y, 0, 1)

    def sf(self, y: Any) -> Any:
        return np.clip(1 - y, 0, 1)

    def ppf(self, p: Any) -> Any:
        return p

    def isf(self, q: Any) -> Any:
        return 1 - q

    def from_normal(self, u: Any) -> Any:
        return ndtr(u)


class Student:
    """Student's t, with so many degrees of freedom."""

    def __init__(self, degrees: int) -> None:
        self.degrees = degrees

    def pdf(self, y: Any) -> Any:
        nu = self.degrees
        return np.exp(-(nu + 1) / 2 * np.log1p(y * y / nu) - betaln(nu / 2, 1 / 2)) / np.sqrt(nu)

    def cdf(self, y: Any) -> Any:
        return stdtr(self.degrees, y)

    def sf(self, y: Any) -> Any:
        return stdtr(self.degrees, -y)

    def ppf(self, p: Any) -> Any:
        # At p = 0, and where it overflows, stdtrit gives NaN or the wrong sign, depending on SciPy's version.
        size = np.nan_to_num(abs(stdtrit(self.degrees, p)), nan=np.inf, posinf=np.inf)
        return np.copysign(size, p - 0.5)

    def isf(self, q: Any) -> Any:
        return -self.ppf(q)

    def from_normal(self, u: Any) -> Any:
        return np.sign(u) * self.isf(ndtr(-abs(u)))


class Mirrored:
    """The distribution of −Y."""

    def __init__(self, original: Any) -> None:
        self.original = original

    def pdf(self, y: Any) -> Any:
        return self.original.pdf(-y)

    def logpdf(self, y: Any) -> Any:
        return self.original.logpdf(-y)

    def cdf(self, y: Any) -> Any:
        return self.original.sf(-y)

    def sf(self, y: Any) -> Any:
        return self.original.cdf(-y)

    def ppf(self, p: Any) -> Any:
        return -self.original.isf(p)

    def isf(self, q: Any) -> Any:
        return -self.original.ppf(q)

    def from_normal(self, u: Any) -> Any:
        return -self.original.from_normal(-u)

    def fit(self, t: np.ndarray) -> tuple[float, float]:
        location, scale = self.original.fit(-t)
        return -location, scale
