"""The standard laws of reduced variates y. Each tail has its own formula, so that neither loses digits.

Every law has `pdf`, `cdf`, `sf`, `ppf` and `isf`, as SciPy names them, and `from_normal(u)`, the y that is as
probable as the standard normal value u. Those that are fitted by likelihood have `logpdf` too.
"""

from typing import Any

import numpy as np
from scipy.special import betaln, erfcx, log_ndtr, ndtr, ndtri, stdtr, stdtrit


class StandardNormal:
    """F(y) = Φ(y)."""

    def pdf(self, y: Any) -> Any:
        return np.exp(-y * y / 2) / np.sqrt(2 * np.pi)

    def logpdf(self, y: Any) -> Any:
        return -(y * y + np.log(2 * np.pi)) / 2

    def cdf(self, y: Any) -> Any:
        return ndtr(y)

    def sf(self, y: Any) -> Any:
        return ndtr(-y)

    def ppf(self, p: Any) -> Any:
        return ndtri(p)

    def isf(self, q: Any) -> Any:
        return -ndtri(q)

    def from_normal(self, u: Any) -> Any:
        return u


def tail_mean(x: Any) -> Any:
    """φ(x)/Φ(−x): the mean of a standard normal beyond x. This form keeps its digits far into the tail."""
    return np.sqrt(2 / np.pi) / erfcx(x / np.sqrt(2))


class StandardGumbel:
    """F(y) = exp(−exp(−y))."""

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
    """The law of −Y."""

    def __init__(self, law: Any) -> None:
        self.law = law

    def pdf(self, y: Any) -> Any:
        return self.law.pdf(-y)

    def logpdf(self, y: Any) -> Any:
        return self.law.logpdf(-y)

    def cdf(self, y: Any) -> Any:
        return self.law.sf(-y)

    def sf(self, y: Any) -> Any:
        return self.law.cdf(-y)

    def ppf(self, p: Any) -> Any:
        return -self.law.isf(p)

    def isf(self, q: Any) -> Any:
        return -self.law.ppf(q)

    def from_normal(self, u: Any) -> Any:
        return -self.law.from_normal(-u)
