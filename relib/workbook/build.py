"""`relib build`: run the notebooks in a scratch folder, and publish what they made only if all succeed."""

import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from nbformat import NotebookNode
from tqdm import tqdm

from ..errors import InputError
from ..locate import find_workbook, is_installed
from . import claims, edits
from .kernels import Kernels
from .notebooks import choose_notebooks, code, notebook_bytes, read_notebook
from .notices import notices
from .publish import check_writable, publish
from .run import NotebookError, run_all

_FORMATS = ("pdf", "png", "svg")


def build(names: Sequence[str], out: Path | None, formats: Sequence[str], store_outputs: bool = False) -> Path:
    """Run the named notebooks, or all. Returns the folder of their files; other files there are left alone."""
    # Whatever can be refused is refused before the long wait.
    root = find_workbook()
    paths = choose_notebooks(root, names)
    if is_installed(root) and store_outputs:
        raise InputError("--store-outputs needs a workbook of your own: make one with `relib new DIR`")
    for form in formats:
        if form not in _FORMATS:
            raise InputError(f"--format must be one of {', '.join(_FORMATS)}; not {form!r}")
    out = (out or (Path.cwd() if is_installed(root) else root) / "figures").resolve()
    check_writable(out)
    claims.read_rows(out / claims.LEDGER)

    as_read = {path: path.read_bytes() for path in paths}
    data = edits.snapshot(root)
    with tempfile.TemporaryDirectory(prefix="relib-") as scratch:
        stage = Path(scratch)
        settings = {"RELIB_WORKBOOK": str(root), "RELIB_OUT": scratch, "RELIB_FORMATS": ",".join(formats)}
        with closing(Kernels(root / "notebooks", settings)) as kernels:
            notebooks = {path: read_notebook(path) for path in paths}
            try:
                _run(notebooks, kernels, stage, out)
            except NotebookError as error:
                _echo(notices(error.path.name, notebooks[error.path]))
                suspects = edits.describe(root, error.path, code(notebooks[error.path]), data)
                raise InputError(f"{error}\n{suspects}".strip()) from None
        files = _made(stage, out)

    if store_outputs:
        for path, notebook in notebooks.items():
            if path.read_bytes() != as_read[path]:
                raise InputError(f"{path} was saved during the build, so nothing was changed: build again")
            files[path] = notebook_bytes(notebook)
    publish(files)
    for path in paths:
        edits.remember(path, data)
    return out


def _run(notebooks: Mapping[Path, NotebookNode], kernels: Kernels, stage: Path, out: Path) -> None:
    with tqdm(total=len(notebooks), unit="notebook", ascii=True) as bar:

        def report(path: Path, closing_text: str) -> None:
            _echo(notices(path.name, notebooks[path], closing_text))
            bar.set_postfix_str(path.stem, refresh=False)
            bar.update()

        run_all(notebooks, kernels, lambda: _gather_ledger(stage, out), report)


def _echo(lines: Iterable[str]) -> None:
    for line in lines:
        tqdm.write(line, file=sys.stderr)


def _gather_ledger(stage: Path, out: Path) -> None:
    """Write the ledger as it now stands, where `read_ledger` looks during a build."""
    rebuilt = [row for part in sorted(stage.glob(f"*/{claims.LEDGER}")) for row in claims.read_rows(part)]
    if rebuilt:
        (stage / claims.LEDGER).write_bytes(claims.merged(claims.read_rows(out / claims.LEDGER), rebuilt))


def _made(stage: Path, out: Path) -> dict[Path, bytes]:
    """The files that the notebooks made, by where they belong, with the papers' claims joined into one."""
    _gather_ledger(stage, out)
    for part in stage.glob(f"*/{claims.LEDGER}"):
        part.unlink()
    return {out / path.relative_to(stage): path.read_bytes() for path in sorted(stage.rglob("*")) if path.is_file()}
