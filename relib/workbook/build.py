"""Running, copying and publishing the notebooks."""

import csv
import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from tqdm import tqdm

from ..errors import InputError, _choice
from ..locate import find_workbook, shipped_workbook
from ..report.paper import STALE
from ..report.tables import csv_text
from .pages import SIGNATURE, pages

_CELL_SECONDS = 600


class BuildError(RuntimeError):
    """A notebook failed. The message names it and the cell."""


def _notebooks(root: Path, names: Sequence[str] = ()) -> list[Path]:
    """The notebooks that `names` pick out; by default the numbered ones, without JupyterLab's copies."""
    every = sorted((root / "notebooks").glob("*.ipynb"))
    numbered = [path for path in every if path.name[0].isdigit() and "-Copy" not in path.name]
    chosen = set() if names else set(numbered)
    for name in names:
        stem = Path(name).name.removesuffix(".ipynb")
        matches = [p for p in every if p.stem == stem] or [p for p in numbered if stem in p.stem]
        if len(matches) != 1:
            raise InputError(f"{name!r} does not pick out one of the notebooks: {', '.join(p.stem for p in every)}")
        chosen.add(matches[0])
    if not chosen:
        raise InputError(f"there is no numbered notebook in {root / 'notebooks'}")
    return sorted(chosen)


def _read(path: Path) -> Any:
    try:
        return nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise InputError(f"{path} is not a readable notebook: {error}") from None


def _bytes(notebook: Any) -> bytes:
    return (nbformat.writes(notebook) + "\n").encode()


def _run(path: Path, environment: dict[str, str]) -> Any:
    """The notebook, run from top to bottom by this Python, whatever kernels the machine has registered."""
    notebook, reached = _read(path), []
    kernels = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(
        notebook,
        km=kernels,
        timeout=_CELL_SECONDS,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR"],
        on_cell_start=lambda cell, cell_index: reached.append((cell_index + 1, cell.source.partition("\n")[0])),
    )
    try:
        client.execute(cwd=str(path.parent), env=environment, cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        cause = f"{error.ename}: {error.evalue}" if isinstance(error, CellExecutionError) else str(error)
        raise BuildError(f"{path.name} failed in cell {reached[-1][0]} ({reached[-1][1]})\n{cause}") from None
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)  # GitHub rejects widgets
            for line in output.get("text", "").splitlines():
                if line.startswith(STALE):
                    tqdm.write(f"{path.name}: {line}", file=sys.stderr)
    return notebook


def _gather_claims(stage: Path, out: Path) -> None:
    """Join the papers' claims. Papers that were not rebuilt keep their rows from the earlier ledger."""
    rebuilt = sorted(stage.glob("*/claims.csv"))
    papers: dict[str, list[dict[str, str]]] = {}
    for path in [out / "claims.csv"] * (out / "claims.csv").exists() + rebuilt:
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            rows = list(csv.DictReader(file))
        if not all("id" in row and "verdict" in row for row in rows):
            raise InputError(f"{path} is not a ledger, and would be overwritten: move it, or choose another --out")
        for paper in {row["id"].partition(".")[0] for row in rows}:
            papers[paper] = [row for row in rows if row["id"].partition(".")[0] == paper]
    if rebuilt:
        columns = list(rows[0])
        lines = [[row.get(column, "") for column in columns] for paper in sorted(papers) for row in papers[paper]]
        (stage / "claims.csv").write_bytes(csv_text([columns, *lines]).encode())
    for path in rebuilt:
        path.unlink()


def build(names: Sequence[str], out: Path | None, formats: Sequence[str], store_outputs: bool = False) -> Path:
    """Run the notebooks. Their files reach `out` only once all have succeeded; other files there are left alone."""
    root = find_workbook()
    paths = _notebooks(root, names)
    installed = root.name == "_workbook"
    if installed and store_outputs:
        raise InputError("--store-outputs needs a workbook of your own: make one with `relib new DIR`")
    out = (out or (Path.cwd() if installed else root) / "figures").resolve()
    for form in formats:
        _choice("--format", form, ("pdf", "png", "svg"))
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".building-", dir=out) as folder:
        stage, done = Path(folder), {}
        _gather_claims(stage, out)  # refuses a stranger's claims.csv before the long wait
        settings = {"RELIB_WORKBOOK": str(root), "RELIB_OUT": folder, "RELIB_FORMATS": ",".join(formats)}
        environment = os.environ | settings | {"TQDM_DISABLE": "1", "OPENBLAS_NUM_THREADS": "1"}
        overview = [path for path in paths if path.name.startswith("00")]  # it draws the ledger, so it runs last
        with tqdm(total=len(paths), unit="notebook", ascii=True) as bar, ThreadPoolExecutor(2) as pool:
            for wave in (sorted(set(paths) - set(overview), reverse=True), overview):
                jobs = {pool.submit(_run, path, environment): path for path in wave}
                try:
                    for job in as_completed(jobs):
                        done[jobs[job]] = job.result()
                        bar.set_postfix_str(jobs[job].stem, refresh=False)
                        bar.update()
                finally:
                    for job in jobs:
                        job.cancel()
                _gather_claims(stage, out)
        for file in sorted(path for path in stage.rglob("*") if path.is_file()):
            (target := out / file.relative_to(stage)).parent.mkdir(exist_ok=True)
            file.replace(target)
    if store_outputs:
        for path, notebook in done.items():
            path.write_bytes(_bytes(notebook))
    return out


def _student_edition(notebook: Any) -> Any:
    """Solutions become empty answers, and what followed from them is cleared."""
    cells = []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if "solution" in tags and cell.cell_type != "code":
            continue
        if "solution" in tags:
            cell.source = (
                "answer = ...  # your work goes here" if "answer =" in cell.source else "# Your work goes here"
            )
        if {"solution", "check"} & set(tags):
            cell.update(outputs=[], execution_count=None, metadata={})
        cells.append(cell)
    notebook.cells = cells
    return notebook


def new(target: Path, student: bool = False) -> None:
    """Copy the shipped workbook. If any of its files is there already, nothing is written."""
    root = shipped_workbook()
    sources = [*_notebooks(root), *(path for path in sorted((root / "data").rglob("*")) if path.is_file())]
    copies = {target / source.relative_to(root): source for source in [*sources, root / "figures" / "claims.csv"]}
    blocked = [path for path in copies if os.path.lexists(path)]
    blocked += [folder for path in copies for folder in path.parents if folder.is_file()]
    if blocked:
        raise InputError(f"{blocked[0]} exists already, so nothing was copied: choose another folder")
    for path, source in copies.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        if student and source.suffix == ".ipynb":
            path.write_bytes(_bytes(_student_edition(_read(source))))
        else:
            shutil.copyfile(source, path)


def html(out: Path) -> Path:
    """Write the notebooks, with their stored outputs, as linked pages. Returns the first."""
    site = pages({path.stem: _read(path) for path in _notebooks(find_workbook())})
    for name in site:
        if (out / name).exists() and SIGNATURE.encode() not in (out / name).read_bytes():
            raise InputError(f"{out / name} was not written by relib, so nothing was changed: choose another --out")
    out.mkdir(parents=True, exist_ok=True)
    for name, page in site.items():
        (out / name).write_bytes(page.encode())
    return out / "index.html"
