"""The general estimator: find the failure regions three ways, then sample them all."""

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import ConvergenceError, _count
from ..limit_states.evaluation import LimitState, OutOfBudget
from ..limit_states.model import Model
from ..limit_states.results import SamplingResult
from ..limit_states.search import dot, more_design_points
from .old_mixture import Mixture
from .samplers import checked_cov, crude_to_cov, each_case, estimate

_LEVEL = 0.2  # the conditional probability of one level of subset simulation
_LEVELS = 60  # enough for Pf = 1e-42


def failure_probability(
    model: Model,
    cov: float = 0.02,
    seed: Any = 0,
    *,
    max_evaluations: int = 5_000_000,
    executor: Executor | None = None,
) -> SamplingResult:
    """Pf to the c.o.v. `cov`, by a method of its own choosing, which the result names.

    Common failures are counted by Monte Carlo. Rare ones are located by subset simulation (Au and Beck 2001), by
    widened sampling and by design-point searches; a mixture fitted to them by cross-entropy (Kurtz and Song 2013)
    is then sampled afresh, so that the standard error owes nothing to the search.
    """
    target, budget = checked_cov(cov), _count("max_evaluations", max_evaluations)
    return each_case(model, lambda g, rng: _adaptive(g, rng, target), seed, executor, budget)


def _adaptive(g: LimitState, rng: np.random.Generator, cov: float) -> SamplingResult:
    n = g.dimension
    size = int(np.clip(g.budget / 150, 100, 1000 + 10 * n))
    u = rng.standard_normal((n, size))
    values = g(u)
    if (share := float(np.mean(~(values > 0)))) > 0.04:
        return crude_to_cov(g, rng, cov, share)
    deep, rough_pf = _subset_simulation(g, rng, u, values)
    wide = _widened_failures(g, rng, size)
    if not deep.size and not wide.size:
        raise ConvergenceError(
            f"no failure point was found in {g.evaluations:,} evaluations: g may never fall below zero, "
            "or only in a region too small to find. Check the sign of g and the variables' ranges"
        )
    centres = more_design_points(g, np.empty((n, 0)), np.hstack([deep, wide]), min(g.budget / 5, 2000 * (n + 5)))
    settled = wide[:, rng.permutation(wide.shape[1])[: size // 4]]
    settled = _walk(g, rng, settled, np.zeros(settled.shape[1]), 0.0, np.full(settled.shape[1], 0.3), 30)[0]
    points = np.hstack([deep, settled])
    mixture = Mixture(centres, points, np.ones(points.shape[1]), rng)
    mixture = _refined(g, rng, mixture, (4 + n // 20) * size, cov)

    batch, count, undefined, sums = 4 * size, 0, 0, np.zeros(3)
    pf, error = 0.0, np.inf
    while (count < 2 * batch or not error <= cov * pf) and (take := int(min(batch, g.budget - g.evaluations))):
        _, weights, is_nan = _failures(g, rng, mixture, take)
        count, undefined = count + take, undefined + int(is_nan.sum())
        sums += weights.sum(), (weights**2).sum(), weights[is_nan].sum()
        pf = sums[0] / count
        error = np.sqrt(max(sums[1] / count - pf**2, 0) / count) if pf else np.inf
    if not count:
        raise OutOfBudget
    result = estimate("Adaptive mixture importance sampling", g, pf, error, count, undefined, sums[2] / count, cov)
    if rough_pf > 30 * pf:
        doubt = f"subset simulation gave about {rough_pf:.0e}, so a failure region may be missing: try another seed"
        return replace(result, doubts=(*result.doubts, doubt))
    return result


def _failures(g: LimitState, rng: np.random.Generator, mixture: Mixture, size: int) -> tuple[np.ndarray, ...]:
    """Of `size` samples, those that fail: their positions, their weights, and where g was NaN."""
    u = mixture.sample(size, rng)
    values = g(u)
    failed = ~(values > 0)
    return u[:, failed], mixture.weights(u[:, failed]), np.isnan(values[failed])


def _refined(g: LimitState, rng: np.random.Generator, mixture: Mixture, size: int, cov: float) -> Mixture:
    """Refit the mixture to its own weighted samples, until the final run looks cheap."""
    history: list[tuple[np.ndarray, np.ndarray]] = []
    for done in range(10):
        if g.evaluations + 3 * size > g.budget:
            break
        points, weights, _ = _failures(g, rng, mixture, size)
        if not weights.any():
            continue
        weights = weights / weights.sum()
        needed = ((weights**2).sum() * size - 1) / min(cov, 0.02) ** 2
        if done >= 2 and needed < 5 * done * size:
            break
        # Capping the largest weights stops a few points from collapsing the fit; better rounds count for more.
        weights = np.minimum(weights, np.sort(weights)[-int(np.sqrt(len(weights)))])
        history = [*history[-2:], (points, weights * weights.sum() / (weights**2).sum())]
        points, weights = (np.hstack(part) for part in zip(*history))
        mixture = Mixture(mixture.centres, points[:, weights > 0], weights[weights > 0], rng)
    return mixture


def _subset_simulation(
    g: LimitState, rng: np.random.Generator, u: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, float]:
    """Failing points and a rough Pf, by following ever lower levels of g. Gives up on a plateau."""
    size, pf = len(values), 1.0
    steps, values = np.full(size, 0.6), np.where(np.isnan(values), np.inf, values)
    for _ in range(_LEVELS):
        level = max(np.sort(values)[int(_LEVEL * size)], 0)
        below = np.flatnonzero(values <= 0 if level == 0 else values < level)
        if not below.size or g.evaluations > g.budget / 2:
            break
        pf *= below.size / size
        parents = np.resize(rng.permutation(below), size)
        u, values, steps = _walk(g, rng, u[:, parents], values[parents], level, steps[parents], 5)
        if level == 0:
            return u, pf
    return u[:, values <= 0], 0.0


def _walk(
    g: LimitState,
    rng: np.random.Generator,
    u: np.ndarray,
    values: np.ndarray,
    level: float,
    steps: np.ndarray,
    moves: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Markov chains on the standard normal within g ≤ level, each tuning its own step (Papaioannou et al. 2015)."""
    for _ in range(moves):
        trial = np.sqrt(1 - steps**2) * u + steps * rng.standard_normal(u.shape)
        reached = g(trial)
        accept = reached <= level
        u, values = np.where(accept, trial, u), np.where(accept, reached, values)
        steps = np.minimum(steps * np.where(accept, 1.3, 0.85), 1)
    return u, values, steps


def _widened_failures(g: LimitState, rng: np.random.Generator, size: int) -> np.ndarray:
    """Failing points from widened normals and along the axes, drawn inwards: regions that g's levels do not lead to."""
    n = g.dimension
    axes = np.hstack([np.eye(n), -np.eye(n)])
    u = np.hstack([*(s * rng.standard_normal((n, size)) for s in (1.5, 2, 3, 5)), *(r * axes for r in (4, 6, 9))])
    u = u[:, ~(g(u) > 0)]
    u = u[:, np.argsort(dot(u, u).round(6), kind="stable")]
    u = u[:, np.linspace(0, u.shape[1] - 1, min(size, u.shape[1])).astype(int)]
    for factor in (0.5, 0.7, 0.85, 0.93):
        u = np.where(g(factor * u) > 0, u, factor * u)
    return u
