"""Time a full `relib build` of this tree against the first release's: `python -m benchmarks.build [ROUNDS]`.

Each build starts from a fresh copy of its tree, with no figures and no bytecode of its own, and is held to two cores.
The two take turns to go first. It needs the git history.
"""

import io
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "1b925c9"
PARTS = ("relib", "notebooks", "data")
CORES = 2
ROUNDS = 3
# The release imports its page writer even to build. That needs latex2mathml, which is no longer a dependency.
STAND_IN = ("latex2mathml/converter.py", "convert = None\n")


def unpack_release(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", RELEASE, *PARTS], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"commit {RELEASE} is not in this checkout's history: clone the whole repository")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    name, source = STAND_IN
    (folder / name).parent.mkdir()
    (folder / name).write_text(source)


def copy_this_tree(folder: Path) -> None:
    for part in PARTS:
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__", ".*"))


def on_two_cores() -> None:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])


def time_build(folder: Path) -> float:
    """Wall-clock seconds of one build by the relib in `folder`."""
    command = [sys.executable, "-c", "import sys, relib.cli; sys.exit(relib.cli.main())", "build"]
    settings = {"PYTHONPATH": str(folder), "RELIB_WORKBOOK": str(folder)}
    pin = on_two_cores if hasattr(os, "sched_setaffinity") else None
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=os.environ | settings, preexec_fn=pin, capture_output=True)
    if done.returncode:
        sys.exit(done.stderr.decode(errors="replace"))
    return time.perf_counter() - start


def rows(rounds: int = ROUNDS) -> Iterator[list[str]]:
    trees = {f"Release {RELEASE}": unpack_release, "This tree": copy_this_tree}
    seconds: dict[str, list[float]] = {name: [] for name in trees}
    work = {}
    order = list(trees)
    for _ in range(rounds):
        for name in order:
            with tempfile.TemporaryDirectory() as scratch:
                folder = Path(scratch)
                trees[name](folder)
                seconds[name].append(time_build(folder))
                work[name] = [len(list(folder.glob(files))) for files in ("notebooks/*.ipynb", "figures/*/*.pdf")]
        order.reverse()

    yield ["Build", "Notebooks", "Figures", "Median (s)", "Range (s)", "Against the release"]
    release = statistics.median(seconds[f"Release {RELEASE}"])
    for name, times in seconds.items():
        median, spread = statistics.median(times), f"{min(times):.1f} to {max(times):.1f}"
        yield [name, *map(str, work[name]), f"{median:.1f}", spread, f"{median / release:.2f}"]


if __name__ == "__main__":
    head, *body = rows(*map(int, sys.argv[1:]))
    print("\n## Build\n")
    for row in [head, ["---"] * len(head), *body]:
        print(f"| {' | '.join(row)} |")
