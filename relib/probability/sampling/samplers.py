"""Crude Monte Carlo, and importance sampling round the design points."""

import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy.special import betaincinv, ndtr, ndtri, stdtrit

from ...errors import ConvergenceError, InputError, _count, _positive
from ..limit_states.evaluation import LimitState, OutOfBudget
from ..limit_states.form import design_point
from ..limit_states.model import Model
from ..limit_states.results import SamplingResult
from ..limit_states.search import more_design_points
from .quasi_random import REPLICATES, shifted_sobol

_BLOCK_VALUES = 2**17  # enough to hide Python's overhead, few enough to stay in the cache


def monte_carlo(model: Model, n: int = 100_000, seed: Any = 0, *, executor: Executor | None = None) -> SamplingResult:
    """The share of n random points that fail, with Clopper and Pearson's interval. Memory does not grow with n."""
    count = _count("n", n)
    return each_case(model, lambda g, rng: crude(g, rng, count), seed, executor, np.inf)


def crude(g: LimitState, rng: np.random.Generator, n: int) -> SamplingResult:
    g.planned = g.evaluations + n
    failed = undefined = 0
    for x, size in _blocks(g.model, int(rng.integers(2**63)), n):
        values = g.at(x, size)
        failed += size - int(np.count_nonzero(values > 0))
        undefined += int(np.count_nonzero(np.isnan(values)))
    pf = failed / n
    result = estimate("Monte Carlo", g, pf, np.sqrt(pf * (1 - pf) / n), n, undefined, undefined / n)
    if 0 < failed < n:
        interval = betaincinv(failed, n - failed + 1, 0.025), betaincinv(failed + 1, n - failed, 0.975)
        few = (f"only {failed} samples failed: raise n, or use failure_probability",) * (failed < 10)
        return replace(result, interval=interval, doubts=result.doubts + few)
    bound = -np.expm1(np.log(0.05) / n)
    doubt = (
        f"every sample failed, so 1 − Pf has only the upper bound {bound:.1e}: check the sign of g"
        if failed
        else f"no failure in {n:,} samples, so Pf has only the upper bound {bound:.1e}: "
        "raise n, or use importance_sampling or failure_probability"
    )
    warnings.warn(doubt, stacklevel=5)
    interval = (1 - bound, 1.0) if failed else (0.0, bound)
    return replace(result, beta=np.nan, std_error=bound / 1.96, interval=interval, doubts=(doubt,))


def _blocks(model: Model, seed: int, n: int) -> Iterator[tuple[dict[str, Any], int]]:
    """Random points, drawn ahead on two threads. g stays on the caller's thread: it need not be thread-safe."""
    dimension = len(model._random)
    block = max(256, _BLOCK_VALUES // dimension)

    def draw(first: int) -> tuple[dict[str, Any], int]:
        size = min(block, n - first)
        u = np.random.Generator(np.random.SFC64([seed, first])).standard_normal((dimension, size))
        return model._physical(u), size

    with ThreadPoolExecutor(2) as pool:
        ahead: deque[Any] = deque()
        for first in range(0, n, block):
            ahead.append(pool.submit(draw, first))
            if len(ahead) > 4:
                yield ahead.popleft().result()
        yield from (future.result() for future in ahead)


def importance_sampling(
    model: Model,
    cov: float = 0.02,
    seed: Any = 0,
    *,
    max_evaluations: int = 5_000_000,
    executor: Executor | None = None,
) -> SamplingResult:
    """Sample unit normals centred on the design points until Pf has the c.o.v. `cov` (Melchers 1989).

    The points are randomised Sobol points; the standard error comes from independent replicates.
    """
    target, budget = checked_cov(cov), _count("max_evaluations", max_evaluations)
    return each_case(model, lambda g, rng: _round_design_points(g, rng, target), seed, executor, budget)


def _round_design_points(g: LimitState, rng: np.random.Generator, cov: float) -> SamplingResult:
    found, doubts = design_point(g)
    n, beta = g.dimension, found.beta[0]
    if beta < 1:  # failure is common, and no shift would help
        return crude_to_cov(g, rng, cov, ndtr(-beta))
    # A region beyond this sphere holds under 0.3% of the first one's probability.
    scan = np.hstack([found.alpha, _directions(n)]) * np.sqrt(beta**2 + 12)
    points = more_design_points(g, found.u, scan[:, g(scan) <= 0], min(g.budget / 4, 2000 * (n + 5)))
    # Where g = 0 bends towards the origin, weights grow large. Extra centres on those flanks keep them even.
    tangents = np.eye(n) - found.alpha @ found.alpha.T
    tangents /= np.maximum(np.linalg.norm(tangents, axis=0), 0.1)
    flanks = found.u + 0.1 * found.alpha + 2 * np.hstack([tangents, -tangents])
    centres = np.hstack([points, flanks[:, g(flanks) <= 0]])
    betas = np.linalg.norm(centres, axis=0)
    shares = 0.9 * ndtr(-betas) / ndtr(-betas).sum() + 0.1 / len(betas)
    # This rotation turns the first, and most even, Sobol coordinate along the design point's direction.
    rotation = np.linalg.qr(found.alpha, mode="complete")[0]
    sums, count, undefined, undefined_sum = np.zeros(REPLICATES), 0, 0, 0.0
    for batch in shifted_sobol(n + 1, rng, first=64):
        if g.evaluations + batch[0].size > g.budget and count:
            break
        which = np.searchsorted(shares.cumsum()[:-1], batch[n].ravel()) if len(betas) > 1 else [0]
        u = rotation @ ndtri(batch[:n], out=batch[:n]).reshape(n, -1)
        u += centres.take(which, axis=1)
        values = g(u)
        weights = ~(values > 0) / (shares @ np.exp(centres.T @ u - betas[:, None] ** 2 / 2))
        sums += weights.reshape(REPLICATES, -1).sum(axis=1)
        count, undefined = count + len(values), undefined + int(np.isnan(values).sum())
        undefined_sum += weights[np.isnan(values)].sum()
        pf = sums.sum() / count
        error = pf * np.std(sums / sums.mean(), ddof=1) / np.sqrt(REPLICATES) if pf else np.inf
        if error <= cov * pf:
            break
    several = points.shape[1] > 1
    method = "Importance sampling round " + (f"{points.shape[1]} design points" if several else "the design point")
    result = estimate(method, g, pf, error, count, undefined, undefined_sum / count, cov, REPLICATES - 1)
    if (doubts and not several) or points.shape[1] > 4 * n:
        doubt = "design points may not cover the failure region: use failure_probability"
        return replace(result, doubts=(*result.doubts, doubt))
    return result


@cache
def _directions(n: int) -> np.ndarray:
    directions = np.hstack([np.eye(n), -np.eye(n), np.random.default_rng(0).standard_normal((n, 256))])
    return directions / np.linalg.norm(directions, axis=0)


def crude_to_cov(g: LimitState, rng: np.random.Generator, cov: float, guess: float) -> SamplingResult:
    """Monte Carlo, run afresh with more samples until it has the c.o.v. asked for."""
    while True:
        wanted, left = int(max(2000, 1.3 * (1 - guess) / (guess * cov**2))), g.budget - g.evaluations
        if left < 1:
            raise OutOfBudget
        result = crude(g, rng, int(min(wanted, left)))
        if result.std_error <= cov * result.pf:
            return result
        if wanted >= left:
            return replace(result, doubts=(*result.doubts, _over_budget(g, cov)))
        guess = min(max(result.pf, guess / 10), 0.9 * guess)


def checked_cov(cov: float) -> float:
    if np.ndim(cov) or _positive("cov", cov) >= 1:
        raise InputError(f"cov is the relative standard error wanted, between 0 and 1; not {cov!r}")
    return cov


def _over_budget(g: LimitState, cov: float) -> str:
    doubt = f"the budget of {g.budget:,} evaluations ran out before the c.o.v. reached {cov:g}: raise max_evaluations"
    warnings.warn(doubt, stacklevel=6)
    return doubt


def estimate(
    method: str,
    g: LimitState,
    pf: float,
    error: float,
    n: int,
    undefined: int,
    undefined_pf: float,
    cov: float | None = None,
    freedom: float = 1e6,
) -> SamplingResult:
    """Put an estimate into a result, if it can be stood behind."""
    doubts = []
    if undefined:
        what = (
            f"g was undefined (NaN) at {undefined:,} of {n:,} samples, which hold a probability of {undefined_pf:.1e}"
        )
        if undefined_pf > max(error / 2, 0.01 * pf):
            raise ConvergenceError(f"{what}, enough to move Pf = {pf:.2e}. Define g there, or bound the variables")
        doubts.append(f"{what}; they are counted as failures")
    if cov is not None and not error <= cov * pf:
        if not error < 0.5 * pf:
            raise OutOfBudget
        doubts.append(_over_budget(g, cov))
    pf, half = min(float(pf), 1.0), stdtrit(freedom, 0.975) * error
    return SamplingResult(
        method=method,
        beta=float(-ndtri(pf)),
        pf=pf,
        std_error=float(error),
        n=n,
        interval=(float(max(pf - half, 0)), float(min(pf + half, 1))),
        undefined=undefined,
        evaluations=g.evaluations,
        doubts=tuple(doubts),
    )


def each_case(
    model: Model,
    run: Callable[[LimitState, np.random.Generator], SamplingResult],
    seed: Any,
    executor: Executor | None,
    budget: float,
) -> SamplingResult:
    """Run a sampler on each case of a sweep, each with its own budget, and gather the results."""
    rng, results = np.random.default_rng(seed), []
    for case in range(LimitState(model).model._size):
        where = model._where(np.array([case]))
        try:
            with LimitState(model._cases([case]), executor, budget) as g:
                results.append(run(g, rng))
        except OutOfBudget:
            raise ConvergenceError(
                f"the budget of {budget:,} evaluations ran out with no usable estimate{where}: raise max_evaluations"
            ) from None
    if not model.shape:
        return results[0]
    fields = ("beta", "pf", "std_error", "n", "undefined")
    low, high = (model._shaped(np.array([result.interval[end] for result in results])) for end in (0, 1))
    return SamplingResult(
        method="; ".join(dict.fromkeys(result.method for result in results)),
        evaluations=sum(result.evaluations for result in results),
        doubts=tuple(f"case {i}: {doubt}" for i, result in enumerate(results) for doubt in result.doubts),
        interval=(low, high),
        **{field: model._shaped(np.array([getattr(result, field) for result in results])) for field in fields},
    )
