"""Running notebooks side by side, with no core left idle."""

import atexit
import logging
import os
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from enum import IntEnum
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError
from nbformat import NotebookNode

from .kernels import Kernels
from .notebooks import code, tags

_CELL_SECONDS = 600
_MOST_AT_ONCE = 4  # the longest notebook is over a quarter of the work, so more would only take memory
_SIGNAL_SECONDS = 0.2  # Windows delivers Ctrl-C only between waits
_READS_LEDGER = "read_ledger("
_WIDGET = "application/vnd.jupyter.widget-view+json"
_CLOSING_CELL = """\
if "relib.report.paper" in __import__("sys").modules:
    __import__("sys").modules["relib.report.paper"].report_unread()
"""


class NotebookError(RuntimeError):
    """A notebook failed. The message names it and the cell."""

    def __init__(self, path: Path, problem: str) -> None:
        super().__init__(f"{path.name} {problem}")
        self.path = path


class _Rank(IntEnum):
    """A notebook's ledger holds the new rows of every notebook of lower rank, so that no two wait for each other."""

    PLAIN = 0
    READER = 1
    OVERVIEW = 2


def _rank(path: Path, notebook: NotebookNode) -> _Rank:
    if path.name.startswith("00"):
        return _Rank.OVERVIEW
    return _Rank.READER if _READS_LEDGER in code(notebook) else _Rank.PLAIN


def _first_cell_to_need_the_ledger(notebook: NotebookNode) -> int:
    """The first cell that calls `read_ledger`; or, where no call can be seen, the first of all."""
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type == "code" and _READS_LEDGER in cell.source:
            return index
    return 0


def _cores() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(available or 1, _MOST_AT_ONCE)


class _Schedule:
    """Who may run. Notebooks take the cores in order of rank, and within a rank the longest goes first.

    The size of a notebook's file stands for its length, since each figure and table adds to both.
    """

    def __init__(self, notebooks: Mapping[Path, NotebookNode], gather_ledger: Callable[[], None]) -> None:
        self._ranks = {path: _rank(path, notebook) for path, notebook in notebooks.items()}
        self.order = sorted(notebooks, key=lambda path: (self._ranks[path], -path.stat().st_size))
        self.cores = _cores()
        self._gather_ledger = gather_ledger
        self._finished: set[Path] = set()
        self._gathered_for = _Rank.PLAIN
        self._stopped = False
        self._change = threading.Condition()

    def wait_for_core(self, path: Path) -> None:
        self._wait(lambda: self.order.index(path) < len(self._finished) + self.cores)

    def wait_for_ledger(self, path: Path) -> None:
        rank = self._ranks[path]
        lower = {other for other in self.order if self._ranks[other] < rank}
        with self._change:
            self._wait(lambda: lower <= self._finished)
            if self._gathered_for < rank:
                self._gather_ledger()
                self._gathered_for = rank

    def finish(self, path: Path) -> None:
        with self._change:
            self._finished.add(path)
            self._change.notify_all()

    def stop(self) -> None:
        with self._change:
            self._stopped = True
            self._change.notify_all()

    def _wait(self, ready: Callable[[], bool]) -> None:
        with self._change:
            self._change.wait_for(lambda: self._stopped or ready())
            if self._stopped:
                raise RuntimeError("the build was stopped")


def run_all(
    notebooks: Mapping[Path, NotebookNode],
    kernels: Kernels,
    gather_ledger: Callable[[], None],
    report: Callable[[Path, str], None],
) -> None:
    """Run the notebooks in place. The first failure, or a signal, ends every kernel.

    `gather_ledger` is called before a notebook reads the ledger. `report` gets each notebook that has finished, with
    what relib printed on closing it.
    """
    schedule = _Schedule(notebooks, gather_ledger)
    # One thread more than there are cores, so that the next kernel is ready when a core falls free.
    with ThreadPoolExecutor(schedule.cores + 1) as pool:
        try:
            jobs = {pool.submit(_run, path, notebooks[path], kernels, schedule): path for path in schedule.order}
            while jobs:
                for job in wait(jobs, _SIGNAL_SECONDS, FIRST_COMPLETED).done:
                    report(jobs.pop(job), job.result())
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            kernels.kill()
            schedule.stop()
            raise


def _run(path: Path, notebook: NotebookNode, kernels: Kernels, schedule: _Schedule) -> str:
    """Run one notebook from top to bottom, then the closing cell. Returns what that printed."""
    ledger_cell = _first_cell_to_need_the_ledger(notebook)
    closing = nbformat.v4.new_code_cell(_CLOSING_CELL)
    place = "before its first cell"

    def before_cell(cell: NotebookNode, cell_index: int) -> None:
        nonlocal place
        if cell_index == 0:
            schedule.wait_for_core(path)
        if cell_index == ledger_cell:
            schedule.wait_for_ledger(path)
        first_line = cell.source.partition("\n")[0]
        place = "after its last cell" if cell is closing else f"in cell {cell_index + 1} ({first_line})"

    def after_cell(cell: NotebookNode, **details: object) -> None:
        if cell is closing:
            schedule.finish(path)

    manager = kernels.manager()
    client = NotebookClient(
        notebook,
        km=manager,
        timeout=_CELL_SECONDS,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR"],
        on_cell_start=before_cell,
        on_cell_executed=after_cell,
    )
    client.log = manager.log = _silent_log()
    _clear_outputs(notebook)
    notebook.cells.append(closing)
    try:
        client.execute(cwd=str(kernels.folder), env=kernels.environment, cleanup_kc=True)
    except CellExecutionError as error:
        raise NotebookError(path, f"failed {place}\n{error.ename}: {error.evalue}") from None
    except (CellTimeoutError, RuntimeError) as error:  # the second is a kernel that died, or never started
        raise NotebookError(path, f"failed {place}\n{error}") from None
    finally:
        # If a kernel dies while starting, nbclient tidies up but keeps its exit hook, which then prints a traceback.
        if client.km is None:
            atexit.unregister(client._cleanup_kernel)
    notebook.cells.pop()
    _make_fit_to_store(notebook)
    return "".join(output.get("text", "") for output in closing.outputs)


def _silent_log() -> logging.Logger:
    """Jupyter logs a traceback for each kernel that dies. The build reports the cause itself."""
    log = logging.getLogger(__name__)
    log.disabled = True
    return log


def _clear_outputs(notebook: NotebookNode) -> None:
    """So that after a failure, the cells that were not reached hold no notices from an earlier run."""
    for cell in notebook.cells:
        if cell.cell_type == "code" and "skip-execution" not in tags(cell):
            cell.outputs = []


def _make_fit_to_store(notebook: NotebookNode) -> None:
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}  # with no version to differ
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(_WIDGET, None)  # GitHub refuses to show a notebook with widgets
