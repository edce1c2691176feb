"""How often each sampler's 95% interval holds a known answer, problem by problem, and what a run costs."""

import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import NamedTuple

import numpy as np

import relib as rl

from .problems import EVERY, INDICES

RUNS = 400
LEAST_HELD = 0.91  # an honest 95% interval falls below this in about one set of 400 runs in 4,000
FAR_OFF = 5  # standard errors
MOST_FAR_OFF = 0.01

_SAMPLERS = ("importance_sampling", "failure_probability", "monte_carlo")
_FAILURES = 20  # expected in a Monte Carlo run: few, since that is where an interval is hardest to get right
_MOST_VALUES = 1e6  # random numbers in one such run; a problem that needs more is left to the other samplers
_LARGE = {
    "RP63",
    "Plane, 100 variables",
    "Two planes, 100 variables",
    "Series of 50",
    "Outside a sphere, 10 variables",
    "Paraboloid, 100 variables",
}
_RUNS_PER_LARGE_RUN = 10  # these cost ten times as much as the others
_COST_PROBLEMS = ("README: lognormal − Gumbel", "RP8", "Rare brittle branch", "Chain of 10 links")
_COST_RUNS = 21


class Score(NamedTuple):
    """One sampler's runs on one problem. All but `evaluations`, a median, are shares of the runs."""

    held: float
    far_off: float
    doubted: float
    worst_error: float  # over the true Pf
    evaluations: float

    def cell(self) -> str:
        return f"{self.held:.1%} / {self.far_off:.1%} / {self.doubted:.0%} / {self.evaluations:,.0f}"


def score(name: str, sampler: str, seeds: range, cov: float) -> Score | None:
    """Run a sampler once for each seed. None if Monte Carlo would take too long."""
    model, pf = EVERY[name]
    effort = {"cov": cov}
    if sampler == "monte_carlo":
        effort = {"n": round(_FAILURES / pf)}
        if effort["n"] * len(model.variables) > _MOST_VALUES:
            return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rl.DoubtWarning)  # doubts are counted
        results = [getattr(rl, sampler)(model, seed=seed, **effort) for seed in seeds]
    return Score(
        held=float(np.mean([r.interval[0] <= pf <= r.interval[1] for r in results])),
        far_off=float(np.mean([abs(r.pf - pf) > FAR_OFF * r.std_error for r in results])),
        doubted=float(np.mean([bool(r.doubts) for r in results])),
        worst_error=max(abs(r.pf / pf - 1) for r in results),
        evaluations=float(np.median([r.evaluations for r in results])),
    )


def rows(seeds: range, cov: float, workers: int) -> Iterator[list[str]]:
    """Each problem's scores, and each sampler's worst. Exits with an error if error bars are too narrow."""
    names = [name for name in EVERY if name not in _LARGE]
    scores: dict[str, dict[str, Score]] = {sampler: {} for sampler in _SAMPLERS}
    yield ["Problem", "Pf", *(f"`{sampler}`" for sampler in _SAMPLERS)]
    with ProcessPoolExecutor(workers) as pool:
        jobs = {job: pool.submit(score, *job, seeds, cov) for job in product(names, _SAMPLERS)}
        for name in names:
            row = [name, f"{EVERY[name][1]:.2e}"]
            for sampler in _SAMPLERS:
                if found := jobs[name, sampler].result():
                    scores[sampler][name] = found
                row.append(found.cell() if found else "")
            yield row

    yield ["**Problems**", "", *(str(len(own)) for own in scores.values())]
    yield ["**Mean held**", "", *(f"{np.mean([s.held for s in own.values()]):.1%}" for own in scores.values())]
    yield ["**Least held**", "", *map(_least_held, scores.values())]
    yield ["**Most far off**", "", *(f"{max(s.far_off for s in own.values()):.1%}" for own in scores.values())]
    yield ["**Worst error**", "", *(f"{max(s.worst_error for s in own.values()):.1%}" for own in scores.values())]
    missed = [
        f"{sampler} on {name}"
        for sampler, own in scores.items()
        for name, found in own.items()
        if found.held < LEAST_HELD or found.far_off > MOST_FAR_OFF
    ]
    if missed and len(seeds) >= RUNS:  # fewer runs miss by chance
        raise SystemExit(f"error bars are too narrow: {'; '.join(missed)}")


def _least_held(scores: dict[str, Score]) -> str:
    name = min(scores, key=lambda name: scores[name].held)
    return f"{scores[name].held:.1%}: {name}"


def large_rows(seeds: range, cov: float) -> Iterator[list[str]]:
    """The same for the costly problems, on fewer seeds."""
    yield ["Problem", "Pf", "`importance_sampling`", "`failure_probability`"]
    for name in sorted(_LARGE):
        scores = [score(name, sampler, seeds[::_RUNS_PER_LARGE_RUN], cov) for sampler in _SAMPLERS[:2]]
        yield [name, f"{EVERY[name][1]:.2e}", *(found.cell() for found in scores if found)]


def cost_rows() -> Iterator[list[str]]:
    """Median evaluations of g, at a loose and at a tight c.o.v."""
    columns = list(product(_SAMPLERS[:2], (0.2, 0.02)))
    yield ["Problem", *(f"`{sampler}`, {cov}" for sampler, cov in columns)]
    for name in _COST_PROBLEMS:
        scores = [score(name, sampler, range(_COST_RUNS), cov) for sampler, cov in columns]
        yield [name, *(f"{found.evaluations:,.0f}" for found in scores if found)]


def index_rows() -> Iterator[list[str]]:
    """FORM beside published indices."""
    yield ["Problem", "Published β", "form"]
    for name, (model, beta) in INDICES.items():
        yield [name, f"{beta:.5f}", f"{rl.form(model).beta:.5f}"]
