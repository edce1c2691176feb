"""The standard laws of reduced variates. Each tail has its own formula, so that neither loses digits."""

from typing import Any

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri


class StandardNormal:
    cdf, ppf = ndtr, ndtri

    def pdf(self, y: Any) -> Any:
        return np.exp(-y * y / 2) / np.sqrt(2 * np.pi)

    def sf(self, y: Any) -> Any:
        return ndtr(-y)

    def isf(self, q: Any) -> Any:
        return -ndtri(q)

    def from_normal(self, u: Any) -> Any:
        return u


class StandardGumbel:
    def pdf(self, y: Any) -> Any:
        return np.exp(-y - np.exp(-y))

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
    from_normal = ndtr

    def pdf(self, y: Any) -> Any:
        return 1.0 * ((y >= 0) & (y <= 1))

    def cdf(self, y: Any) -> Any:
        return np.clip(y, 0, 1)

    def sf(self, y: Any) -> Any:
        return np.clip(1 - y, 0, 1)

    def ppf(self, p: Any) -> Any:
        return p

    def isf(self, q: Any) -> Any:
        return 1 - q


class Mirrored:
    """The law of −Y."""

    def __init__(self, law: Any) -> None:
        self.pdf = lambda y: law.pdf(-y)
        self.cdf = lambda y: law.sf(-y)
        self.sf = lambda y: law.cdf(-y)
        self.ppf = lambda p: -law.isf(p)
        self.isf = lambda q: -law.ppf(q)
        self.from_normal = lambda u: -law.from_normal(-u)
