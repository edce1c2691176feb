"""Correlation matrices, and the Nataf model (Liu and Der Kiureghian 1986)."""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss, hermevander
from numpy.polynomial.polynomial import polyval
from scipy.special import factorial

from ...errors import InputError, _finite
from .families import Variable


def checked_correlation(correlation: Any, size: int) -> np.ndarray:
    """The matrix, if it is a (possibly singular) correlation matrix of that size."""
    matrix = np.asarray(_finite("the correlation matrix", correlation))
    if matrix.shape != (size, size):
        raise InputError(f"the correlation matrix must be {size} × {size}, but its shape is {matrix.shape}")
    if abs(matrix - matrix.T).max() > 1e-9 or abs(np.diag(matrix) - 1).max() > 1e-9 or abs(matrix).max() > 1 + 1e-9:
        raise InputError("the correlation matrix must be symmetric, with 1 on its diagonal and entries in [−1, 1]")
    if (least := np.linalg.eigvalsh(matrix)[0]) < -1e-8:
        raise InputError(f"the correlations contradict each other: the matrix has the eigenvalue {least:.3g}")
    return np.clip(matrix, -1, 1)


def square_root(correlation: np.ndarray) -> np.ndarray:
    """A with A·Aᵀ = correlation. The symmetric root, unlike the eigenvectors, is the same on every machine."""
    values, vectors = np.linalg.eigh(correlation)
    rows = vectors * np.sqrt(np.where(values > 1e-14 * values[-1], values, 0)) @ vectors.T
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


@cache
def _projection() -> tuple[np.ndarray, np.ndarray]:
    nodes, weights = hermegauss(120)
    degrees = np.arange(61)
    return nodes, (hermevander(nodes, degrees[-1]) / np.sqrt(factorial(degrees))).T * weights / weights.sum()


def _hermite_series(name: str, variable: Variable) -> np.ndarray:
    """The standardised variable in orthonormal Hermite polynomials of its normal image: (degree, case)."""
    nodes, projection = _projection()
    with np.errstate(all="ignore"):
        x = (variable._from_normal(nodes[:, None]) - variable.mean) / variable.std
    series = projection @ np.where(np.isfinite(x), x, 0)  # some SciPy quantiles overflow where the weight is nil
    series[0] = 0
    variance = (series**2).sum(axis=0)
    if not np.all(abs(variance - 1) < 2e-3):
        raise InputError(f"{name} has too heavy a tail, or too rough a law, to be given a Pearson correlation")
    return series / np.sqrt(variance)


def normal_correlation(variables: dict[str, Variable], pearson: np.ndarray, cases: int) -> np.ndarray:
    """Correlation of the normal images, (case, n, n). Mehler's formula makes Pearson's a polynomial in it."""
    names = list(variables)
    pairs = np.argwhere(np.triu(pearson, 1))
    series = {i: _hermite_series(names[i], variables[names[i]]) for i in np.unique(pairs)}
    matrix = np.tile(np.eye(len(names)), (cases, 1, 1))
    for i, j in pairs:
        terms, target = series[i] * series[j], pearson[i, j]
        least, most = polyval(-1, terms).max(), polyval(1, terms).min()
        if not least + 1e-12 < target < most - 1e-12:
            raise InputError(
                f"{names[i]} and {names[j]} cannot have correlation {target:g}: with these distributions the least "
                f"possible is {least:.4g} and the greatest {most:.4g}. For a perfect link, use one variable"
            )
        root = np.full(terms.shape[1], target)
        if abs(terms[2:]).max() > 1e-14 or abs(terms[1] - 1).max() > 1e-12:
            root[:] = 0
            for step in 0.5 ** np.arange(1, 42):
                root += step * np.sign(target - (terms * root ** np.arange(len(terms))[:, None]).sum(axis=0))
        matrix[:, i, j] = matrix[:, j, i] = root
    if np.linalg.eigvalsh(matrix).min() < 1e-12:
        raise InputError("these correlations and distributions give a Nataf matrix that is not positive definite")
    return matrix
