"""How near `failure_probability` comes to known answers, and how often its interval holds them."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import relib as rl

from .problems import CLOSED_FORM, INDICES, PUBLIC

PROBLEMS = PUBLIC | CLOSED_FORM
SEEDS = 100


def _runs(name: str) -> np.ndarray:
    """For each seed: the relative error, whether the interval held, and the evaluations."""
    model, pf = PROBLEMS[name]
    results = [rl.failure_probability(model, cov=0.02, seed=seed) for seed in range(SEEDS)]
    return np.array([[abs(r.pf / pf - 1), r.interval[0] <= pf <= r.interval[1], r.evaluations] for r in results])


def _row(name: str, truth: str, runs: np.ndarray) -> list[str]:
    error, held, evaluations = runs.T
    return [
        name,
        truth,
        f"{error.mean():.1%}",
        f"{error.max():.1%}",
        f"{held.mean():.1%}",
        f"{np.median(evaluations):,.0f}",
    ]


def rows() -> Iterator[list[str]]:
    yield ["Problem", "Pf", "Mean error", "Worst error", "Intervals that hold", "Median evaluations"]
    every = []
    with ProcessPoolExecutor(2) as pool:
        for (name, (_, pf)), runs in zip(PROBLEMS.items(), pool.map(_runs, PROBLEMS)):
            every.append(runs)
            yield _row(name, f"{pf:.2e}", runs)
    yield _row("All", "", np.vstack(every))


def index_rows() -> Iterator[list[str]]:
    yield ["Problem", "Published β", "form"]
    for name, (model, beta) in INDICES.items():
        yield [name, f"{beta:.5f}", f"{rl.form(model).beta:.5f}"]
