"""Parallel systems, which fail only when every margin does."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import nnls, root
from scipy.special import log_ndtr, ndtri_exp

from ..variables.nataf import square_root
from ..variables.seeds import Seed
from ..variables.standard import tail_mean
from .margins import TIE_DIGITS, Betas, checked_margins
from .quasi_random import probability

_FARTHEST = 40  # Φ(−40) is below the least float
_OPPOSITE = -1 + 1e-15  # a correlation of −1, after rounding
_NO_SPREAD = 2e-7  # the root of a variance that is only rounding: such a margin follows from the earlier ones
_STEPS_PER_MARGIN = 100  # for the least-distance problem; SciPy's default of 3 is too few for a singular matrix
_LEAST_VARIANCE = 1e-300  # keeps the sign of the index of a margin that the earlier ones decide


def parallel_pf(betas: Betas, correlation: ArrayLike, seed: Seed = 0) -> float:
    """The probability that all margins fail.

    The variables are drawn one after another, each within the range where its margins fail, and a point is weighted
    by the probability of those ranges (Genz 1992). Botev's (2017) tilting keeps the weights even in the far tail.

    Parameters
    ----------
    betas : array_like, dict or pandas.Series
        Each margin's reliability index. The margins are linear in normal variables.
    correlation : float, array_like or pandas.DataFrame
        The margins' correlation matrix, which may be singular, or one number for all pairs. A DataFrame is matched
        by label to a dict or Series of `betas`; anything else is read by position.
    seed : int, numpy.random.Generator or None
        For the quasi-random points. Another seed moves the result by about 0.1%.

    Returns
    -------
    float
        Pf, to 1% of itself. It is 0 if the margins cannot all fail together.

    Raises
    ------
    ConvergenceError
        If the margins so nearly exclude one another that the integral does not settle.

    Examples
    --------
    >>> import relib as rl
    >>> print(f"{rl.parallel_pf([3, 3], 0):.1e}, {rl.parallel_pf([3, 3], 0.9):.1e}")
    1.8e-06, 6.1e-04
    """
    # 1. Write the margins as Y = rows·Z in independent normals Z, and find the nearest Z that fails them all.
    beta, matrix = checked_margins(betas, correlation)
    rows = square_root(matrix)
    multipliers = design_multipliers(rows, beta)
    only_touch = (matrix < _OPPOSITE) & (np.add.outer(beta, beta) >= 0)
    if multipliers is None or only_touch.any():
        return 0.0

    # 2. Turn Z so that each margin depends on as few of its coordinates as may be, and bounds the last of those.
    lower, pivots = _ordered_cholesky(rows, beta, binding=multipliers > 0)
    bounded = np.array([np.flatnonzero(abs(row) > _NO_SPREAD / 2)[-1] for row in lower])
    tilts = _tilts(lower[pivots], beta[pivots], multipliers[pivots])

    # 3. Draw each coordinate from a normal with the mean `tilt`, cut to the range that its margins allow.
    def log_weights(uniforms: np.ndarray) -> np.ndarray:
        z, logs = np.zeros_like(uniforms), np.zeros(uniforms.shape[1])
        for j, tilt in enumerate(tilts):
            own = bounded == j
            slopes = lower[own, j]
            bounds = (beta[own, None] - lower[own, :j] @ z[:j]) / slopes[:, None]
            low, high = bounds[slopes > 0].max(axis=0), bounds[slopes < 0].min(axis=0, initial=np.inf)
            offset, log_range = _truncated_normal(low - tilt, high - tilt, uniforms[j])
            z[j] = tilt + offset
            logs += log_range + tilt * (tilt / 2 - z[j])  # the second term is ln φ(z)/φ(z − tilt)
        return np.where(np.isnan(logs), -np.inf, logs)  # NaN comes of an empty range

    return probability(log_weights, len(pivots), seed)


def conditional_betas(betas: Betas, correlation: ArrayLike) -> np.ndarray:
    """Each margin's index given that those before it have failed, as if conditioning left them normal.

    The means and covariances are updated by Pearson's selection formulas (Pandey 1998).

    Parameters
    ----------
    betas : array_like, dict or pandas.Series
        Each margin's reliability index. The margins are linear in normal variables.
    correlation : float, array_like or pandas.DataFrame
        The margins' correlation matrix, which may be singular, or one number for all pairs. A DataFrame is matched
        by label to a dict or Series of `betas`; anything else is read by position.

    Returns
    -------
    ndarray
        The indices, in the order of `betas`. The product of their Φ(−β) approximates `parallel_pf`, with no estimate
        of the error.

    Examples
    --------
    >>> import relib as rl
    >>> rl.conditional_betas([3, 3], 0.5).round(2)
    array([3.  , 1.55])
    """
    beta, covariance = checked_margins(betas, correlation)
    mean, indices = np.zeros(len(beta)), np.empty(len(beta))
    for i in range(len(beta)):
        spread = np.sqrt(max(covariance[i, i], _LEAST_VARIANCE))
        indices[i] = (beta[i] - mean[i]) / spread
        slopes = covariance[i] / spread  # of each margin's regression on this one
        mean = mean + tail_mean(indices[i]) * slopes
        covariance = covariance - _lost_variance(indices[i]) * np.outer(slopes, slopes)
    return indices


def _lost_variance(x: np.ndarray) -> np.ndarray:
    """1 less the variance of a standard normal beyond x. It is also the slope of `tail_mean`."""
    mean = tail_mean(x)
    return np.clip(mean * (mean - x), 0, 1)


def _truncated_normal(low: np.ndarray, high: np.ndarray, uniforms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Standard normal values between `low` and `high`, and ln of the probability of that range."""
    mirrored = low + high < 0  # work in the upper tail, where no digits are lost
    log_beyond_near = log_ndtr(np.where(mirrored, high, -low))
    log_beyond_far = log_ndtr(np.where(mirrored, low, -high))
    share = np.maximum(-np.expm1(log_beyond_far - log_beyond_near), 0)  # of the tail, that the range holds
    values = -ndtri_exp(log_beyond_near + np.log1p(-uniforms * share))
    return np.where(mirrored, -values, values), log_beyond_near + np.log(share)


def design_multipliers(rows: np.ndarray, beta: np.ndarray) -> np.ndarray | None:
    """λ ≥ 0 such that rowsᵀ·λ is the nearest Z with rows·Z ≥ β. None if there is none that could matter.

    This is Lawson and Hanson's (1974) least-distance problem. Its residual is 1/√(1 + |Z|²).
    """
    target = np.append(np.zeros(rows.shape[1]), 1)
    solution, residual = nnls(np.vstack([rows.T, beta]), target, maxiter=_STEPS_PER_MARGIN * len(beta))
    if residual < 1 / _FARTHEST:
        return None
    return solution / residual**2


def _ordered_cholesky(rows: np.ndarray, beta: np.ndarray, binding: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """Gram–Schmidt on the margins: the binding ones first, and at each step the least likely to fail.

    Returns the margins' rows in the new coordinates, and the margin that gave each coordinate.
    """
    rest, expected = rows.copy(), np.zeros(len(beta))
    columns: list[np.ndarray] = []
    pivots: list[int] = []
    while True:
        spreads = np.linalg.norm(rest, axis=1)
        free = spreads > _NO_SPREAD
        if not free.any():
            return np.column_stack(columns), pivots
        candidates = free & binding if (free & binding).any() else free
        indices = ((beta - expected) / np.maximum(spreads, _NO_SPREAD)).round(TIE_DIGITS)
        pivot = int(np.where(candidates, indices, -np.inf).argmax())
        direction = rest[pivot] / spreads[pivot]
        column = np.where(free, rest @ direction, 0)
        rest -= np.outer(column, direction)
        expected += column * tail_mean(indices[pivot])
        columns.append(column)
        pivots.append(pivot)


def _tilts(lower: np.ndarray, beta: np.ndarray, multipliers: np.ndarray) -> np.ndarray:
    """Botev's saddle point in the point x and the tilts μ. Any tilts are unbiased; these are efficient."""
    n, diagonal = len(beta), np.diag(lower)
    strict = np.tril(lower, -1) / diagonal[:, None]
    identity, zeros = np.eye(n), np.zeros((n, n))

    def equations(unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, mu = np.split(unknowns, 2)
        bounds = beta / diagonal - strict @ x - mu
        means = tail_mean(bounds)
        residuals = np.concatenate([mu + means - x, strict.T @ means - mu])
        slopes = -_lost_variance(bounds)[:, None] * np.hstack([strict, identity])  # of the means, in x and μ
        jacobian = np.block([[-identity, identity], [zeros, -identity]]) + np.vstack([slopes, strict.T @ slopes])
        return residuals, jacobian

    at_design_point = np.concatenate([lower.T @ multipliers, np.tril(lower, -1).T @ multipliers])
    found = root(equations, at_design_point, jac=True)
    _, tilts = np.split(found.x if found.success else at_design_point, 2)
    return tilts
