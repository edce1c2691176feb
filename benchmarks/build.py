"""Time a full `relib build`, and each lesson's rerun beside its build: `python -m benchmarks.build [ROUNDS]`.

Each build starts from a fresh copy of the notebooks and their data, with no figures, and is held to two cores where
the system allows that.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import matplotlib.pyplot as plt

import relib
from relib.workbook.notebooks import choose_notebooks

ROOT = Path(__file__).resolve().parent.parent
CORES = 2
ROUNDS = 3


def on_two_cores() -> None:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])


def time_build(folder: Path, *arguments: str) -> float:
    """The seconds of one build of the workbook in `folder`."""
    environment = os.environ | {"PYTHONPATH": str(ROOT), "RELIB_WORKBOOK": str(folder)}
    pin = on_two_cores if hasattr(os, "sched_setaffinity") else None
    start = time.perf_counter()
    command = [sys.executable, "-m", "relib", "build", *arguments]
    done = subprocess.run(command, cwd=folder, env=environment, preexec_fn=pin, capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode(errors="replace"))
    return time.perf_counter() - start


def rows(rounds: int = ROUNDS) -> Iterator[list[str]]:
    builds = []
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            for part in ("notebooks", "data"):
                shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__", ".*"))
            builds.append(time_build(folder))
            work = [str(len(list(folder.glob(files)))) for files in ("notebooks/*.ipynb", "figures/*/*.pdf")]
    yield ["Notebooks", "Figures", "Median (s)", "Range (s)"]
    yield [*work, f"{statistics.median(builds):.1f}", f"{min(builds):.1f} to {max(builds):.1f}"]


def rerun_rows(rounds: int = ROUNDS) -> Iterator[list[str]]:
    """A rerun in a process that has its libraries loaded, against a build of that one notebook."""
    yield ["Lesson", "`relib.rerun` (s)", "`relib build` (s)", "Ratio"]
    for path in choose_notebooks(ROOT, []):
        reruns, builds = [], []
        for _ in range(rounds):
            start = time.perf_counter()
            relib.rerun(path.stem)
            reruns.append(time.perf_counter() - start)
            plt.close("all")
            with tempfile.TemporaryDirectory() as out:
                shutil.copy(ROOT / "figures/claims.csv", out)
                builds.append(time_build(ROOT, path.stem, "--out", out))
        rerun, build = statistics.median(reruns), statistics.median(builds)
        yield [path.stem, f"{rerun:.1f}", f"{build:.1f}", f"{rerun / build:.2f}"]


if __name__ == "__main__":
    for title, table in {"Build": rows, "Reruns": rerun_rows}.items():
        head, *body = table(*map(int, sys.argv[1:]))
        print(f"\n## {title}\n")
        for row in [head, ["---"] * len(head), *body]:
            print(f"| {' | '.join(row)} |")
