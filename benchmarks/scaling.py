"""Time against the size of a frame, and memory against the number of samples."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import relib as rl
import relib.structures as st

from .problems import FLEXURE, flexure, normal_model


def _timed(job: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, str]:
    start = time.perf_counter()
    try:
        result = job(*arguments, **options)
    except rl.ConvergenceError:
        return None, f"{time.perf_counter() - start:.2f} (stops)"
    return result, f"{time.perf_counter() - start:.2f}"


def frame_rows() -> Iterator[list[str]]:
    yield ["Storeys × bays", "unzip (s)", "Simulation (s)", "Pf: unzip; simulation", "Unpruned unzip (s)"]
    for storeys, bays in [(1, 1), (2, 1), (3, 2), (5, 3), (10, 3)]:
        model = st.design_frame(st.Frame([4] * storeys, [8] * bays, 1, 2), rl.Normal(1, cov=0.7), bending=3)
        (found, unzipping), (truth, simulating) = _timed(st.unzip, model), _timed(st.simulate_collapse, model, seed=1)
        unpruned = _timed(st.unzip, model, width=float("inf"), keep=None)[1]
        yield [f"{storeys} × {bays}", unzipping, simulating, f"{found.pf:.2e}; {truth.pf:.2e}", unpruned]


def memory_rows() -> Iterator[list[str]]:
    quakes = {"a": rl.ShockProcess(6.1, rl.TruncatedPowerLaw(20, 860, 2.9307))}
    jobs = {
        "monte_carlo, 1e6 samples": lambda: rl.monte_carlo(normal_model(flexure, FLEXURE), 10**6),
        "monte_carlo, 1e8 samples": lambda: rl.monte_carlo(normal_model(flexure, FLEXURE), 10**8),
        "importance_sampling to 1%": lambda: rl.importance_sampling(normal_model(flexure, FLEXURE), 0.01),
        "importance_sampling to 0.1%": lambda: rl.importance_sampling(normal_model(flexure, FLEXURE), 0.001),
        "importance_sampling to 0.05%": lambda: rl.importance_sampling(normal_model(flexure, FLEXURE), 0.0005),
        "lifetime_maximum, 1e5 fifty-year histories": lambda: rl.lifetime_maximum(lambda a: a, quakes, 50, 10**5),
    }
    yield ["Job", "Peak allocation (MB)"]
    for name, job in jobs.items():
        tracemalloc.start()
        job()
        yield [name, f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f}"]
        tracemalloc.stop()
