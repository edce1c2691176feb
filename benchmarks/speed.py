"""Time relib against OpenTURNS (and Pystra, if it is installed) in one run, and against its own floors."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
import openturns as ot

import relib as rl

from .problems import BEAM, FLEXURE, beam, flexure, normal_model

ot.Log.Show(ot.Log.NONE)

CASES = {
    "flexure": (flexure, FLEXURE, "fy*As*(d - fy*As/(1.7*fc*b))*E - F", np.linspace(0.8e7, 1.6e7, 1000)),
    "beam": (beam, BEAM, "0.504*sqrt(fc)*b*d + 176*As/3 + fy*Av*d/s - F", np.linspace(35e3, 70e3, 1000)),
}


class Job(NamedTuple):
    """Two ways to one answer, each a function of a seed, and how often to time them."""

    ours: Callable[[int], Any]
    theirs: Callable[[int], Any]
    rounds: int


class Timing(NamedTuple):
    """Median seconds by the clock and of the processors, and the last answer."""

    wall: float
    cpu: float
    answer: Any


def _cpu_time() -> float:
    """Of all threads, and of child processes that have ended."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _timed(side: Callable[[int], Any], seed: int) -> Timing:
    wall, cpu = time.perf_counter(), _cpu_time()
    answer = side(seed)
    return Timing(time.perf_counter() - wall, _cpu_time() - cpu, answer)


def race(job: Job) -> list[Timing]:
    """Our timing and theirs. They take turns, so that both meet the same machine."""
    _warm_up, *rounds = [(_timed(job.ours, seed), _timed(job.theirs, seed)) for seed in range(job.rounds + 1)]
    return [
        Timing(np.median([turn.wall for turn in turns]), np.median([turn.cpu for turn in turns]), turns[-1].answer)
        for turns in zip(*rounds)
    ]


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


def _jobs(g: Any, table: dict[str, Any], formula: str, loads: np.ndarray) -> dict[str, Job]:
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

    def importance(seed: int) -> float:
        return rl.importance_sampling(model(), 0.01, seed).pf

    def importance_unchecked(seed: int) -> float:
        return rl.importance_sampling(rl.Model(g, model().variables, vectorized=True), 0.01, seed).pf

    def one_form(_: int) -> float:
        return rl.form(model()).beta

    jobs = {
        "FORM sweep of 1,000 loads": Job(
            lambda _: rl.form(model(loads)).beta,
            lambda _: np.array([ot_beta(symbolic, table, load) for load in loads]),
            rounds=5,
        ),
        "Monte Carlo, 1e7 samples": Job(lambda seed: rl.monte_carlo(model(), 10**7, seed).pf, ot_monte_carlo, rounds=3),
        "Importance sampling to 1%": Job(importance, ot_importance, rounds=31),
        "The same, with `vectorized=True`": Job(importance_unchecked, ot_importance, rounds=31),
        "One FORM, Python g": Job(one_form, lambda _: ot_beta(python, table), rounds=101),
        "One FORM, against a symbolic g": Job(one_form, lambda _: ot_beta(symbolic, table), rounds=101),
    }
    if find_spec("pystra"):
        jobs["One FORM, against Pystra"] = Job(one_form, lambda _: pystra_beta(g, table), rounds=21)
    return jobs


def _answers(ours: Any, theirs: Any) -> str:
    if np.ndim(ours) == 0:
        return f"{ours:.4g}; {theirs:.4g}"
    agreement = f"β within {np.nanmax(abs(ours - theirs)):.0e}"
    if failures := np.isnan(theirs).sum():
        return f"{agreement}; the peer fails {failures}"
    return agreement


def rows() -> Iterator[list[str]]:
    """relib beside its peers. The two ratios differ where Monte Carlo draws on two threads."""
    yield ["Job", "Limit state", "relib (ms)", "Peer (ms)", "Peer / relib", "In CPU time", "Answers: relib; peer"]
    for name, case in CASES.items():
        for title, job in _jobs(*case).items():
            ours, theirs = race(job)
            times = [f"{ours.wall * 1e3:.2f}", f"{theirs.wall * 1e3:.2f}"]
            ratios = [f"{theirs.wall / ours.wall:.1f}", f"{theirs.cpu / ours.cpu:.1f}"]
            yield [title, name, *times, *ratios, _answers(ours.answer, theirs.answer)]


def _python(code: str) -> Callable[[int], Any]:
    return lambda _: subprocess.run([sys.executable, "-c", code], check=True)


def overhead_rows() -> Iterator[list[str]]:
    """What SORM adds to FORM, and relib to the libraries that it cannot do without."""
    yield ["Job", "Against", "CPU (ms)", "Against (ms)", "Ratio"]

    def row(title: str, against: str, job: Job) -> list[str]:
        ours, floor = race(job)
        return [title, against, f"{ours.cpu * 1e3:.1f}", f"{floor.cpu * 1e3:.1f}", f"{ours.cpu / floor.cpu:.2f}"]

    for name, (g, table, _, loads) in CASES.items():
        sweep = normal_model(g, table, loads)
        job = Job(lambda _, sweep=sweep: rl.sorm(sweep), lambda _, sweep=sweep: rl.form(sweep), rounds=9)
        yield row(f"`sorm` sweep of 1,000 loads, {name}", "`form`", job)
    libraries = "import numpy, scipy.special"
    for code in ("import relib", "from relib import Model, Normal, form"):
        yield row(f"`{code}`", f"`{libraries}`", Job(_python(code), _python(libraries), rounds=7))
