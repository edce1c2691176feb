"""Series and parallel systems of linear margins in normal variables. Margin i fails when Y_i ≥ β_i."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import nnls, root
from scipy.special import erfcx, log_ndtr, logsumexp, ndtr, ndtri, ndtri_exp

from ...errors import ConvergenceError, InputError, _finite
from ..sampling.quasi_random import REPLICATES, shifted_sobol
from ..variables.nataf import checked_correlation, square_root

_COV = 0.001  # so that 1% is ten standard errors
_MOST_POINTS = 2**22


def _checked(betas: Any, correlation: Any) -> tuple[np.ndarray, np.ndarray]:
    beta = np.atleast_1d(_finite("betas", betas))
    if beta.ndim != 1:
        raise InputError(f"betas must be a list of numbers, but its shape is {beta.shape}")
    if np.ndim(matrix := _finite("the correlation", correlation)) == 0:
        matrix = np.where(np.eye(len(beta)), 1, matrix)
    return beta, checked_correlation(matrix, len(beta))


def _hazard(x: Any) -> Any:
    """φ(x)/Φ(−x): the mean of a standard normal beyond x."""
    return np.sqrt(2 / np.pi) / erfcx(x / np.sqrt(2))


def _integrate(log_integrand: Callable[[np.ndarray], np.ndarray], dimension: int, seed: Any) -> float:
    logs, count, cov = np.full(REPLICATES, -np.inf), 0, np.inf
    for batch in shifted_sobol(dimension, np.random.default_rng(seed), first=64):
        with np.errstate(all="ignore"):
            values = log_integrand(batch.reshape(dimension, -1)).reshape(REPLICATES, -1)
            logs, count = np.logaddexp(logs, logsumexp(values, axis=1)), count + values.size
            cov = np.std(np.exp(logs - logsumexp(logs)), ddof=1) * np.sqrt(REPLICATES)
        if cov < _COV or count >= _MOST_POINTS:
            break
    if not cov < 3 * _COV:
        raise ConvergenceError("the system's probability did not settle to 1%: its margins may all but contradict")
    return min(float(np.exp(logsumexp(logs) - np.log(count))), 1.0)


def series_pf(betas: Any, correlation: Any, seed: Any = 0) -> float:
    """The probability that any margin fails, to 1% relative. `correlation` is a matrix, or one number for all pairs.

    Points are drawn given that one margin fails, and weighted by how many do (Owen, Maximov and Chertkov 2019).
    """
    beta, matrix = _checked(betas, correlation)
    logs = log_ndtr(-beta)
    order = np.argsort(beta.round(9), kind="stable")
    order = order[logs[order] > logs.max() - np.log(1e6 * len(beta))]  # the others cannot add a millionth
    beta, logs, rows = beta[order], logs[order], square_root(matrix[np.ix_(order, order)])
    total, matrix = logsumexp(logs), rows @ rows.T
    edges = np.exp(logs - total).cumsum()[:-1]

    def log_weights(v: np.ndarray) -> np.ndarray:
        first, y = np.searchsorted(edges, v[0]), rows @ ndtri(v[2:])
        y += matrix[:, first] * (-ndtri_exp(logs[first] + np.log(v[1])) - y[first, np.arange(len(first))])
        return total - np.log(np.maximum((y >= beta[:, None]).sum(axis=0), 1))

    return _integrate(log_weights, rows.shape[1] + 2, seed)


def parallel_pf(betas: Any, correlation: Any, seed: Any = 0) -> float:
    """The probability that all margins fail, to 1% relative. `correlation` is a matrix, or one number for all pairs.

    Genz's (1992) separation of variables, with Botev's (2017) tilting to keep the weights even in the tail.
    """
    beta, matrix = _checked(betas, correlation)
    rows = square_root(matrix)
    # The nearest point that fails them all (Lawson and Hanson's least-distance problem), or proof that none does.
    multipliers, residual = nnls(np.vstack([rows.T, beta]), np.eye(rows.shape[1] + 1)[-1], maxiter=100 * len(beta))
    opposed = (matrix < -1 + 1e-15) & (np.add.outer(beta, beta) >= 0)  # such a pair can at most touch
    if residual < 1 / 40 or opposed.any():
        return 0.0
    lower, pivots = _ordered_cholesky(rows, beta, multipliers > 0)
    tilt = _tilt(lower[pivots], beta[pivots], multipliers[pivots] / residual**2)
    last = np.array([np.flatnonzero(abs(row) > 1e-7)[-1] for row in lower])  # the variable that each margin bounds

    def log_weights(v: np.ndarray) -> np.ndarray:
        z, logs = np.zeros_like(v), np.zeros(v.shape[1])
        for j, mu in enumerate(tilt):
            own = lower[last == j]
            bounds = (beta[last == j, None] - own[:, :j] @ z[:j]) / own[:, j, None] - mu
            low, high = bounds[own[:, j] > 0].max(axis=0), bounds[own[:, j] < 0].min(axis=0, initial=np.inf)
            side = np.where(low + high < 0, -1, 1)  # work in the upper tail, where no digits are lost
            near, far = log_ndtr(-np.where(side > 0, low, -high)), log_ndtr(-np.where(side > 0, high, -low))
            share = np.maximum(-np.expm1(far - near), 0)
            z[j] = mu - side * ndtri_exp(near + np.log1p(-v[j] * share))
            logs += near + np.log(share) + mu * (mu / 2 - z[j])
        return np.where(np.isnan(logs), -np.inf, logs)

    return _integrate(log_weights, len(pivots), seed)


def _ordered_cholesky(rows: np.ndarray, beta: np.ndarray, binding: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """Gram–Schmidt on the margins: the binding ones first, and at each step the least likely to fail."""
    rest, expected, columns, pivots = rows.copy(), np.zeros(len(beta)), [], []
    while (free := (spread := np.linalg.norm(rest, axis=1)) > 2e-7).any():
        bound = ((beta - expected) / np.maximum(spread, 2e-7)).round(9)
        pivots.append(i := int(np.where(free & binding if (free & binding).any() else free, bound, -np.inf).argmax()))
        columns.append(np.where(free, rest @ rest[i] / spread[i], 0))
        rest = rest - np.outer(columns[-1], rest[i] / spread[i])
        expected += columns[-1] * _hazard(bound[i])
    return np.column_stack(columns), pivots


def _tilt(lower: np.ndarray, beta: np.ndarray, multipliers: np.ndarray) -> np.ndarray:
    """Botev's saddle point, sought from the design point's tilt. Any tilt is unbiased; this one is efficient."""
    diagonal = np.diag(lower)
    n, strict = len(beta), np.tril(lower, -1) / diagonal[:, None]

    def equations(p: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, mu = p[:n], p[n:]
        bound = beta / diagonal - strict @ x - mu
        h = _hazard(bound)
        change = -np.clip(h * (h - bound), 0, 1)[:, None] * np.hstack([strict, np.eye(n)])
        jacobian = np.vstack([np.hstack([-np.eye(n), np.eye(n)]) + change, strict.T @ change - np.eye(n, 2 * n, n)])
        return np.concatenate([mu + h - x, strict.T @ h - mu]), jacobian

    start = np.concatenate([lower.T @ multipliers, np.tril(lower, -1).T @ multipliers])
    found = root(equations, start, jac=True)
    return (found.x if found.success else start)[n:]


def ditlevsen_bounds(betas: Any, correlation: Any) -> tuple[float, float]:
    """Lower and upper bounds on a series system's Pf, from its margins taken in pairs (Ditlevsen 1979)."""
    beta, matrix = _checked(betas, correlation)
    order = np.argsort(beta, kind="stable")
    beta, matrix, alone = beta[order], matrix[np.ix_(order, order)], ndtr(-beta[order])
    # Plackett's integral over the correlation, as an angle so that it stays smooth up to ρ = ±1.
    nodes, weights = np.polynomial.legendre.leggauss(200)
    top, both = np.arcsin(matrix), np.outer(alone, alone)
    squares, products = np.add.outer(beta**2, beta**2), np.outer(beta, beta)
    for node, weight in zip((nodes + 1) / 2, weights / 2):
        exponent = np.maximum(squares / 2 - products * np.sin(top * node), 0) / np.cos(top * node) ** 2
        both += weight * top * np.exp(-exponent) / (2 * np.pi)
    earlier = np.tril(np.clip(both, 0, alone[:, None]), -1)
    lower, upper = np.maximum(alone - earlier.sum(axis=1), 0).sum(), (alone - earlier.max(axis=1)).sum()
    return float(min(lower, 1)), float(min(upper, 1))


def conditional_betas(betas: Any, correlation: Any) -> np.ndarray:
    """Each margin's index given that those before it have failed, as if conditioning left them normal.

    The product of their Φ(−β) approximates `parallel_pf` (Pearson's selection formulas; Pandey 1998).
    """
    beta, covariance = _checked(betas, correlation)
    mean, indices = np.zeros(len(beta)), []
    for i in range(len(beta)):
        spread = np.sqrt(max(covariance[i, i], 1e-300))
        indices.append(index := (beta[i] - mean[i]) / spread)
        slope, h = covariance[i] / spread, _hazard(index)
        mean, covariance = mean + h * slope, covariance - np.clip(h * (h - index), 0, 1) * np.outer(slope, slope)
    return np.array(indices)
