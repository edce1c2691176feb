"""What a notebook needs of the workbook: its inputs, its printed values, and a place for its figures."""

import base64
import html
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import EllipsisType
from weakref import WeakSet

import numpy as np
from IPython.display import display
from matplotlib.figure import Figure

from ..errors import InputError
from ..locate import FORMAT, build_folder, find_workbook, read_toml, shipped_workbook, workbook_format
from . import figures, finishing, notices, plotted
from .assumptions import Tracker
from .claims import Claim, read_claims
from .exercises import marked
from .hinges import hinge_figure, missing_facts
from .inputs import Inputs
from .ledger import VERDICTS, Judgement, judge, outcome
from .notices import STALE as STALE
from .outcomes import Rebuilt
from .tables import ClaimTable, Table, TableData, csv_text

_OPEN_PAPERS: WeakSet["Paper"] = WeakSet()


@dataclass
class _Progress:
    """What has been read and judged in one folder. It outlives a `Paper`, as a notebook's first cell may be rerun."""

    files: list[bytes] = field(default_factory=list)
    tracker: Tracker = field(default_factory=Tracker)
    judgements: dict[str, Judgement] = field(default_factory=dict)
    warned: set[str] = field(default_factory=set)

    def resume(self, folder: Path) -> None:
        """Go on from here, or start afresh if the folder's files have been edited."""
        files = [path.read_bytes() for path in sorted(folder.glob("*.toml")) if path.is_file()]
        if files != self.files:
            self.files, self.judgements, self.warned = files, {}, set()
            self.tracker.forget()


_PROGRESS: defaultdict[Path, _Progress] = defaultdict(_Progress)


class Paper:
    """A notebook's link to one folder of `data/`, and to the ledger.

    Figures, tables and claims are shown at once, and saved only under `relib build`.

    Parameters
    ----------
    name : str
        The folder's name in `data/`, which is also its name in `figures/` and the start of its claims' ids.

    Examples
    --------
    >>> from relib.report import Paper
    >>> Paper("flexure").printed("eq10.beta")
    3.67
    """

    def __init__(self, name: str) -> None:
        root = find_workbook()
        self.name, self.folder = name, root / "data" / name
        self._is_old_format = workbook_format(root) < FORMAT
        if self._is_old_format and not self.folder.is_dir():
            self.folder = self._newer("") or self.folder
        if not self.folder.is_dir():
            raise InputError(f"there is no folder {self.folder}")
        progress = _PROGRESS[self.folder]
        progress.resume(self.folder)
        self._tracker, self._judgements, self._warned = progress.tracker, progress.judgements, progress.warned
        _OPEN_PAPERS.add(self)

    @cached_property
    def inputs(self) -> Inputs:
        """The folder's `inputs.toml`."""
        return Inputs(self.folder / "inputs.toml", self._tracker, self._newer("inputs.toml"))

    def printed(self, key: str, *, as_scanned: bool = False) -> float:
        """A claim's printed number.

        Parameters
        ----------
        key : str
            The claim's id, without the paper's name.
        as_scanned : bool
            Give the number as the scan has it, and not as `read_as` reads it.

        Returns
        -------
        float
            The number, or the start of a range, in the paper's unit. NaN if none is printed under that id.
        """
        claim = self._claim(key)
        if claim.reading is None:
            return np.nan
        return float(claim.printed if as_scanned else claim.reading["first"])

    def compare(self, rebuilt: Mapping[str, Rebuilt] | Callable[[], Mapping[str, Rebuilt]]) -> Table:
        """Enter rebuilt values in the ledger, and show each beside the printed one, with its verdict.

        Parameters
        ----------
        rebuilt : dict, or a function of no arguments that returns one
            Values by id, in the paper's units. A value is a number, an array (for a printed range), a `Measure` or
            True or False (for a statement), or None (it cannot be checked). A pair `(value, "evidence")` adds a
            sentence to the note. A function is called again under each alternative of the inputs that it reads.

        Returns
        -------
        Table
            A row for each claim.
        """
        if callable(rebuilt):
            judgements = judge(rebuilt, self.inputs, self._claim)
        else:
            judgements = {key: Judgement(outcome(self._claim(key), value)) for key, value in rebuilt.items()}
        self._judgements |= judgements
        return ClaimTable({key: judgement.row() for key, judgement in judgements.items()})

    def verdict(self, key: str) -> str:
        """The verdict on a claim that has been compared.

        Parameters
        ----------
        key : str
            The claim's id, without the paper's name.

        Returns
        -------
        str
            "reproduced", "corrected", "calibrated", "undetermined", "differs" or "unchecked".
        """
        return self._judgement(key).verdict

    def span(self, key: str) -> tuple[float, float]:
        """The range that the assumptions allow for a claim that has been compared.

        Parameters
        ----------
        key : str
            The claim's id, without the paper's name.

        Returns
        -------
        low, high : float
            The least and the greatest value or measure, in its own unit. NaN if there is no number.
        """
        extremes = self._judgement(key).extremes()
        return (extremes[0].extent[0], extremes[1].extent[1]) if extremes else (np.nan, np.nan)

    def hinges(self, labels: Mapping[str, str], caption: str) -> None:
        """Show what the main claims hinge on, and a table of the missing facts that would settle the verdicts.

        Parameters
        ----------
        labels : dict
            For each claim to draw, by id, the label of its axis. Each needs a printed number or a `Measure`.
            One that was rebuilt as None gets a blank panel.
        caption : str
            The figure's caption.
        """
        chosen = {label: self._judgement(key) for key, label in labels.items()}
        if not chosen or len(chosen) < len(labels):
            raise InputError("hinges needs at least one claim, and a different label for each")
        self.figure(hinge_figure(chosen, self.inputs), "hinges", caption)
        if facts := missing_facts(self._judgements, self.inputs):
            self.table(facts, "missing_facts", "The assumptions that verdicts hinge on, and what would settle each.")

    def verdicts(self) -> None:
        """Close the ledger, and show the count of each verdict for each figure and table.

        The count keeps numbers apart from conclusions, and leaves out the rows of kind "ours".
        In JupyterLab it also warns of each input that nothing has read so far.
        """
        skipped = None, "The notebook's inputs do not lead to this case."
        judgements = {key: Judgement(outcome(claim, skipped)) for key, claim in self._claims.items()} | self._judgements
        rows = [judgement.row() for judgement in judgements.values()]
        if not rows:
            raise InputError(f"{self.folder / 'printed.toml'} has no claims")
        self._write("claims.csv", csv_text([rows[0], *(row.values() for row in rows)]).encode())
        counts: dict[tuple[str, str], Counter[str]] = {}
        for kind in ("number", "conclusion"):
            for row in rows:
                if row["kind"] == kind:
                    counts.setdefault((kind, row["where"]), Counter())[row["verdict"]] += 1
        tally = [
            {"Kind": kind, "Where": where} | {verdict: count[verdict] or None for verdict in VERDICTS}
            for (kind, where), count in counts.items()
        ]
        self.table(tally, "verdicts", "The verdicts on what the source claims.", ".0f")
        # A build warns after the last cell instead, and older notebooks go on to read inputs after this one.
        if not (build_folder() or self._is_old_format):
            self._warn_of_unread()

    def figure(
        self, figure: Figure, name: str, caption: str, *, point: str = "", holds: bool = True, letters: bool = True
    ) -> None:
        """Show a figure with its caption and lettered panels. A build saves it, with its plotted numbers.

        Parameters
        ----------
        figure : Figure
            The figure.
        name : str
            Its files' name in `figures/<paper>/`, without a suffix.
        caption : str
            What it shows, as plain text.
        point : str
            A further sentence that states its point.
        holds : bool
            The premise of `point`, which is left out unless this is true.
        letters : bool
            Whether to letter the panels (a), (b)… if there are several.
        """
        caption = self._caption(name, caption, point, holds)
        formats = os.environ.get("RELIB_FORMATS", "pdf,png").split(",") if build_folder() else []
        figures.release(figure)
        finishing.finish(figure, letters)
        files = figures.render(figure, {"png", *formats})
        for form in formats:
            self._write(f"{name}.{form}", files[form])
        if formats:
            self._write(f"{name}.csv", plotted.plotted_csv(figure).encode())
        image, width = finishing.preview(files["png"])
        picture = {"image/png": base64.b64encode(image).decode(), "text/plain": plotted.summary(figure)}
        about = {"figure": f"{self.name}/{name}", "caption": caption}
        display(picture, metadata={"image/png": {"width": width}, "relib": about}, raw=True)
        paragraph = f'<p class="tex2jax_ignore mathjax_ignore"><em>{html.escape(caption)}</em></p>'
        display({"text/html": paragraph, "text/plain": caption}, raw=True)

    def table(
        self,
        data: Table | TableData,
        name: str,
        caption: str,
        formats: str | Mapping[str, str] | None = None,
        *,
        point: str = "",
        holds: bool = True,
    ) -> None:
        """Show a table. A build saves it as CSV and LaTeX.

        Parameters
        ----------
        data : Table, or anything that makes a DataFrame
            The table.
        name : str
            Its files' name in `figures/<paper>/`, without a suffix.
        caption : str
            What it shows, as plain text.
        formats : str or dict, optional
            The numbers' format, as for `Table`.
        point : str
            A further sentence that states its point.
        holds : bool
            The premise of `point`, which is left out unless this is true.
        """
        table = data if isinstance(data, Table) else Table(data, formats=formats)
        table.caption = self._caption(name, caption, point, holds)
        for suffix, content in table._files().items():
            self._write(f"{name}.{suffix}", content)
        display(table)

    def prose(self, heading: str, says: Mapping[str, bool | tuple[str, float]]) -> None:
        """Check what the text under a heading says against the results, and print a notice where it no longer holds.

        A notice fails the notebook tests, but lets a reader's edited inputs run on.

        Parameters
        ----------
        heading : str
            The start of the heading, such as "Step 3". The first cell is "Opening".
        says : dict
            From a quantity's name to `("4.11", value)`, a number as quoted (it may end in %) and as computed; or
            from a statement to whether it is true.
        """
        place = f'under "{heading or "Opening"}",'
        for what, check in says.items():
            if not isinstance(check, tuple):
                if not check:
                    notices.stale(f"{place} it says that {what}, which these inputs do not bear out.")
            elif not notices.rounds_to(check[1], check[0]):
                now = f"{check[1]:.1%}" if check[0].endswith("%") else f"{check[1]:.4g}"
                found = "no value" if np.isnan(check[1]) else now
                notices.stale(f"{place} it gives {what} as {check[0]}, but these inputs give {found}.")

    def quotes(self, text: str, *values: float) -> None:
        """Check quoted numbers to their digits, as in `quotes("4.1 2e-5", beta, pf)`. `prose` also names them.

        Parameters
        ----------
        text : str
            The numbers as the prose quotes them, with spaces between.
        *values : float
            The same numbers as computed.
        """
        for quoted, value in zip(text.split(), values, strict=True):
            if not notices.rounds_to(value, quoted):
                notices.stale(f"it says {quoted}, but these inputs give {value:.4g}.")

    def check(self, exercise: int, answer: float | EllipsisType | None) -> None:
        """Tell a student whether a numerical answer is right, without giving it away.

        Parameters
        ----------
        exercise : int
            The exercise's number in `answers.toml`.
        answer : float
            The student's answer, in the unit that the exercise asks for; `...` if there is none yet.
        """
        path, newer = self.folder / "answers.toml", self._newer("answers.toml")
        answers = (read_toml(newer) if newer else {}) | read_toml(path)
        print(f"Exercise {exercise}: {marked(answer, answers.get(str(exercise), {}), f'{path}: exercise {exercise}')}")

    def _newer(self, file: str) -> Path | None:
        """The shipped copy of a file that is in an older format. It supplies what today's notebooks need besides."""
        path = shipped_workbook() / "data" / self.name / file
        return path if self._is_old_format and path.exists() else None

    @cached_property
    def _claims(self) -> dict[str, Claim]:
        return read_claims(self.folder / "printed.toml", self.name)

    @cached_property
    def _newer_claims(self) -> dict[str, Claim]:
        path = self._newer("printed.toml")
        return read_claims(path, self.name) if path else {}

    def _claim(self, key: str) -> Claim:
        """An edited input can lead to a case that the paper does not print."""
        claim = self._claims.get(key) or self._newer_claims.get(key)
        return claim or Claim(f"{self.name}.{key}", "Not in the paper", "", "digits", "Nothing is printed.")

    def _judgement(self, key: str) -> Judgement:
        if key not in self._judgements and key not in self._claims:
            raise InputError(f"{key} is not in {self.folder / 'printed.toml'}, and has not been compared")
        return self._judgements.get(key) or Judgement(outcome(self._claims[key], None))

    def _caption(self, name: str, caption: str, point: str, holds: bool) -> str:
        if point and not holds:
            notices.stale(f'the caption of {name} said "{point}" That is withdrawn.')
            return caption
        return f"{caption} {point}".strip()

    def _warn_of_unread(self) -> None:
        if "inputs" in vars(self):
            for sentence in self.inputs._unread():
                if sentence not in self._warned:
                    notices.warn(sentence)
                    self._warned.add(sentence)

    def _write(self, name: str, content: bytes) -> None:
        if folder := build_folder():
            (folder / self.name).mkdir(exist_ok=True)
            (folder / self.name / name).write_bytes(content)


def report_unread() -> None:
    """Warn of the inputs that this notebook never read. `relib build` calls it after the last cell."""
    for paper in sorted(_OPEN_PAPERS, key=lambda paper: paper.name):
        paper._warn_of_unread()
