"""Are the error bars of `simulate_collapse` honest, frame by frame? Is `unzip` right on mixed frames?

And how long does a design chart take? `--charts` asks that alone.
Run `python -m benchmarks.frame_accuracy`. It takes about ten minutes on one core; `--seeds 40` gives a first look.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from itertools import chain, product
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

import relib as rl
import relib.structures as st
from relib.probability.variables.families import Variable
from relib.structures.frames.pushover import collapses
from relib.structures.frames.shear_target import Method

QUAKE = rl.Normal(1, cov=0.7)  # Saikawa's load
STEADY = rl.Normal(1, cov=0.1)  # so little scatter that the strengths decide
GUMBEL, LOGNORMAL = rl.Gumbel(1, cov=0.3), rl.LogNormal(1, cov=0.7)
SAIKAWA_FRAMES = {"a": (1, 1), "b": (1, 2), "c": (1, 3), "d": (2, 1), "e": (3, 1)}  # storeys and bays


def frame(storeys: int, bays: int) -> st.Frame:
    return st.Frame([4] * storeys, [8] * bays, column_EI=1, beam_EI=2)


def quadrature(model: st.FrameModel) -> float:
    """Two like brittle columns carry twice the weaker one, or the stronger alone (Daniels 1945)."""
    assert model.shear is not None
    z, step = np.linspace(-8, 8, 2001, retstep=True)
    q = np.maximum(model.shear.ppf(ndtr(z)), 0)
    weights = step * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    return float(weights @ model.load.sf(np.maximum(2 * np.minimum.outer(q, q), np.maximum.outer(q, q))) @ weights)


def mechanisms(model: st.FrameModel) -> float:
    """The series system of every mechanism in which each storey leans or not, and each joint turns or not."""
    ends, margins = model.frame.members.reshape(-1, 2), []
    floors = np.unique(ends[:, 1])[1:]
    joints = np.unique(ends[ends[:, 1] > 0], axis=0)
    in_column = np.isin(np.arange(len(ends)) // 2, model.frame.columns)
    storey = np.searchsorted(floors, model.frame.members[:, :, 1].max(axis=1)).repeat(2)
    work = np.diff(floors, prepend=0) * floors[::-1].cumsum()[::-1] / floors.sum()
    for leans, turns in product(product([0, 1], repeat=len(floors)), product([False, True], repeat=len(joints))):
        if any(leans):
            turning = (ends[:, None] == joints[list(turns)]).all(axis=2).any(axis=1)
            hinges = np.flatnonzero(turning != (in_column & np.take(leans, storey)))
            margins.append(st.Margin({f"R{end + 1}": 1 for end in hinges} | {"P": -work @ leans}))
    return rl.series_pf(*model.indices(margins))


def plain_run(model: st.FrameModel) -> float:
    """A quarter of a million frames at Sobol points, with no importance sampling at all."""
    sobol, total = qmc.Sobol(len(model._random), rng=1), 0.0
    half_a_cell = 0.5 / 2**sobol.bits  # a coordinate may be exactly 0
    for _ in range(64):
        strengths = model._by_site(model._sample(ndtri(sobol.random(4096) + half_a_cell).T))
        total += float(np.mean(model.load.sf(collapses(model.frame._layout, strengths).load)))
    return total / 64


def long_run(model: st.FrameModel) -> float:
    """The simulation itself, to 0.3%: for a Pf too small for a plain run."""
    return st.simulate_collapse(model, cov=0.003, seed=2**31).pf


class Problem(NamedTuple):
    size: tuple[int, int]
    load: Variable
    design: dict[str, float]
    truth: Callable[[st.FrameModel], float]
    cov: float = 0.02
    most_seeds: int | None = None  # where one run takes seconds


PROBLEMS = {
    "brittle, target 3": Problem((1, 1), QUAKE, {"shear": 3}, quadrature),
    "brittle, target 5": Problem((1, 1), QUAKE, {"shear": 5}, quadrature),
    "brittle, lognormal load": Problem((1, 1), LOGNORMAL, {"shear": 4}, quadrature),
    "brittle, Gumbel load": Problem((1, 1), GUMBEL, {"shear": 4}, quadrature),
    "brittle, steady load": Problem((1, 1), STEADY, {"shear": 3}, quadrature),
    "brittle, three bays": Problem((1, 3), QUAKE, {"shear": 2}, plain_run),
    "brittle, two by two": Problem((2, 2), GUMBEL, {"shear": 4}, long_run, cov=0.05),
    "ductile, target 3": Problem((1, 1), QUAKE, {"bending": 3}, mechanisms),
    "ductile, steady load": Problem((2, 1), STEADY, {"bending": 3}, mechanisms),
    "ductile, weak columns": Problem((3, 1), STEADY, {"bending": 2, "column_factor": 0.8}, mechanisms),
    "ductile, correlated": Problem((2, 1), QUAKE, {"bending": 3, "correlation": 0.6}, mechanisms),
    "ductile, wide scatter": Problem((2, 2), QUAKE, {"bending": 3, "bending_cov": 0.15}, mechanisms),
    "ductile, Gumbel load": Problem((3, 2), GUMBEL, {"bending": 2}, plain_run),
    "ductile, ten storeys": Problem((10, 3), LOGNORMAL, {"bending": 3}, plain_run),
    "mixed, targets 1 and 2": Problem((1, 1), QUAKE, {"bending": 1, "shear": 2}, plain_run),
    "mixed, targets 2 and 3": Problem((2, 1), QUAKE, {"bending": 2, "shear": 3}, plain_run),
    "mixed, targets 3 and 5": Problem((2, 1), QUAKE, {"bending": 3, "shear": 5}, long_run),
    "mixed, rare breaks": Problem((1, 1), QUAKE, {"bending": 3, "shear": 5}, long_run),
    "mixed, lognormal load": Problem((1, 2), LOGNORMAL, {"bending": 3, "shear": 4}, plain_run),
    "mixed, Gumbel load": Problem((1, 2), GUMBEL, {"bending": 3, "shear": 4.5}, long_run),
    "mixed, steady load": Problem((1, 1), STEADY, {"bending": 2, "shear": 4}, long_run),
    "mixed, correlated": Problem((1, 2), QUAKE, {"bending": 2, "shear": 3.5, "correlation": 0.5}, long_run),
    "mixed, two bays": Problem((2, 2), QUAKE, {"bending": 3, "shear": 5}, long_run, cov=0.05),
    "mixed, five storeys": Problem((5, 3), QUAKE, {"bending": 3, "shear": 5}, long_run, cov=0.1, most_seeds=40),
}


def coverage_rows(seeds: int = 400, only: str = "") -> Iterator[list[str]]:
    yield ["Problem", "Storeys × bays", "True Pf", "From", "Mean / true", "Held", "5 errors off", "Doubted"]
    for name, (size, load, design, truth, cov, most_seeds) in PROBLEMS.items():
        if only not in name:
            continue
        model = st.design_frame(frame(*size), load, **design)
        true = truth(model)
        runs = [st.simulate_collapse(model, cov, seed) for seed in range(seeds)[:most_seeds]]
        yield [
            name,
            "{} × {}".format(*size),
            f"{true:.3e}",
            truth.__name__.replace("_", " "),
            f"{np.mean([run.pf for run in runs]) / true:.3f}",
            f"{np.mean([run.interval[0] <= true <= run.interval[1] for run in runs]):.1%}",
            f"{np.mean([abs(run.pf - true) > 5 * run.std_error for run in runs]):.1%}",
            f"{np.mean([bool(run.doubts) for run in runs]):.1%}",
        ]


def unzipping_rows() -> Iterator[list[str]]:
    """`unzip` over `simulate_collapse`, each to 0.5%, by the targets in bending and shear. A star: it was widened."""
    targets = [(1, 2), (2, 3), (2, 4), (3, 5)]
    yield ["Frame", *(f"Targets {bending} and {shear}" for bending, shear in targets)]
    for name, size in (SAIKAWA_FRAMES | {"2 × 2": (2, 2), "2 × 3": (2, 3), "3 × 2": (3, 2)}).items():
        shared, cells = frame(*size), []
        for bending, shear in targets:
            model = st.design_frame(shared, QUAKE, bending=bending, shear=shear)
            found, true = st.unzip(model, cov=0.005), st.simulate_collapse(model, cov=0.005, seed=1)
            cells.append(f"{found.pf / true.pf:.3f}{'' if found.method == 'β-unzipping' else '*'}")
        yield [name, *cells]


def chart_rows() -> Iterator[list[str]]:
    """The processor time of `design_curves`, and how far its readings lie from `least_shear_target`'s."""
    yield ["Storeys × bays", "Method", "Time (s)", "Greatest gap in the shear target"]
    methods: list[Method] = ["paper", "simulation"]
    for size, method in product([(1, 1), (3, 2), (5, 3)], methods):
        start = time.process_time()
        curves = st.design_curves(frame(*size), QUAKE, method=method)
        seconds = time.process_time() - start
        solved = {t: st.least_shear_target(frame(*size), QUAKE, t, method=method, seed=1) for t in (1.1, 1.9, 2.9)}
        gap = max(abs(curves.reading(target).shear - least) for target, least in solved.items())
        yield ["{} × {}".format(*size), method, f"{seconds:.1f}", f"{gap:.3f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=400)
    parser.add_argument("--only", default="", help="run the problems with this in their name, and skip unzip")
    parser.add_argument("--charts", action="store_true", help="time the design charts, and do nothing else")
    arguments = parser.parse_args()
    tables = [chart_rows()] if arguments.charts else [coverage_rows(arguments.seeds, arguments.only)]
    if not arguments.charts and not arguments.only:
        tables += [unzipping_rows(), chart_rows()]
    for row in chain(*tables):
        print("|", " | ".join(row), "|", flush=True)
