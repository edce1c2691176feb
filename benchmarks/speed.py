"""Time relib against OpenTURNS (and Pystra, if it is installed) in one run."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import openturns as ot

import relib as rl

from .problems import BEAM, FLEXURE, beam, flexure, normal_model

ot.Log.Show(ot.Log.NONE)

CASES = {
    "flexure": (flexure, FLEXURE, "fy*As*(d - fy*As/(1.7*fc*b))*E - F", np.linspace(0.8e7, 1.6e7, 1000)),
    "beam": (beam, BEAM, "0.504*sqrt(fc)*b*d + 176*As/3 + fy*Av*d/s - F", np.linspace(35e3, 70e3, 1000)),
}


def race(ours: Callable[[int], Any], theirs: Callable[[int], Any], rounds: int) -> tuple[float, float, Any, Any]:
    """Median seconds of each, taking turns so that both meet the same machine; then their last answers."""
    seconds, answers = np.empty((rounds + 1, 2)), [None, None]
    for seed in range(rounds + 1):  # the first round warms up
        for side, job in enumerate((ours, theirs)):
            start = time.perf_counter()
            answers[side] = job(seed)
            seconds[seed, side] = time.perf_counter() - start
    return *np.median(seconds[1:], axis=0), *answers


def ot_event(function: Any, table: dict[str, Any], load: float | None = None) -> Any:
    means, covs = np.array(list(table.values()), dtype=float).T
    means[-1] = load or means[-1]
    output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(means, means * covs)))
    return ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0)


def ot_form(event: Any) -> Any:
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(event.getAntecedent().getMean())
    algorithm = ot.FORM(solver, event)
    algorithm.run()
    return algorithm.getResult()


def ot_beta(function: Any, table: dict[str, Any], load: float | None = None) -> float:
    try:
        return ot_form(ot_event(function, table, load)).getHasoferReliabilityIndex()
    except (RuntimeError, TypeError):
        return np.nan


def ot_sample(algorithm: Any, seed: int, block: int, blocks: int, cov: float) -> float:
    ot.RandomGenerator.SetSeed(seed)
    algorithm.setBlockSize(block)
    algorithm.setMaximumOuterSampling(blocks)
    algorithm.setMaximumCoefficientOfVariation(cov)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def pystra_beta(g: Any, table: dict[str, Any]) -> float:
    import pystra

    model = pystra.StochasticModel()
    for name, (mean, cov) in table.items():
        model.add_variable(pystra.Normal(name, mean, mean * cov))
    return float(pystra.FORM(model, pystra.LimitState(g)).run().beta)


def _jobs(g: Any, table: dict[str, Any], formula: str, loads: np.ndarray) -> dict[str, Any]:
    symbolic = ot.SymbolicFunction(list(table), [formula])
    unchecked = ot.SymbolicFunction(list(table), [formula.replace("sqrt(fc)", "sqrt(max(fc, 0))")])  # NaN would stop it
    python = ot.PythonFunction(len(table), 1, lambda x: [g(*x)])
    model = partial(normal_model, g, table)

    def ot_monte_carlo(seed: int) -> float:
        algorithm = ot.ProbabilitySimulationAlgorithm(ot_event(unchecked, table), ot.MonteCarloExperiment())
        return ot_sample(algorithm, seed, 10_000, 1000, 0.0)

    def ot_importance(seed: int) -> float:
        algorithm = ot.PostAnalyticalImportanceSampling(ot_form(ot_event(unchecked, table)))
        return ot_sample(algorithm, seed, 1000, 10**5, 0.01)

    jobs = {
        "FORM sweep of 1,000 loads": (
            lambda _: rl.form(model(loads)).beta,
            lambda _: np.array([ot_beta(symbolic, table, load) for load in loads]),
            5,
        ),
        "Monte Carlo, 1e7 samples": (lambda seed: rl.monte_carlo(model(), 10**7, seed).pf, ot_monte_carlo, 3),
        "Importance sampling to 1%": (lambda seed: rl.importance_sampling(model(), 0.01, seed).pf, ot_importance, 31),
        "One FORM, Python g": (lambda _: rl.form(model()).beta, lambda _: ot_beta(python, table), 101),
        "One FORM, against a symbolic g": (lambda _: rl.form(model()).beta, lambda _: ot_beta(symbolic, table), 101),
    }
    if find_spec("pystra"):
        jobs["One FORM, against Pystra"] = (lambda _: rl.form(model()).beta, lambda _: pystra_beta(g, table), 21)
    return jobs


def rows() -> Iterator[list[str]]:
    yield ["Job", "Limit state", "relib (ms)", "Peer (ms)", "Peer / relib", "Answers: relib; peer"]
    for name, case in CASES.items():
        for job, (ours, theirs, rounds) in _jobs(*case).items():
            mine, peer, a, b = race(ours, theirs, rounds)
            answers = f"{a:.4g}; {b:.4g}" if np.ndim(a) == 0 else f"β within {np.nanmax(abs(a - b)):.0e}"
            failures = f"; the peer fails {np.isnan(b).sum()}" if np.isnan(b).any() else ""
            yield [job, name, f"{mine * 1e3:.2f}", f"{peer * 1e3:.2f}", f"{peer / mine:.1f}", answers + failures]
