"""What a notebook needs of the workbook: its inputs, its printed values, and a place for its figures."""

import base64
import html
import importlib.util
import os
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from types import EllipsisType, ModuleType
from typing import Any, TypeVar

import numpy as np
from IPython.display import display
from matplotlib.figure import Figure

from ..errors import InputError
from ..locate import FORMAT, build_folder, find_workbook, read_toml, shipped_workbook, workbook_format
from . import figures, finishing, notices, plotted, session
from .audit import tally
from .changes import described, key_of
from .claim_table import ClaimTable
from .claims import NUMBER, Claim, read_claims
from .exercises import as_number, marked
from .exhibits import MENDED, MENDED_NOTE, Printed
from .hinges import hinge_figure, missing_facts
from .inputs import Inputs
from .ledger import Judgement, outcome
from .notices import STALE as STALE
from .outcomes import Rebuilt
from .tables import Table, TableData, csv_text, for_excel

Answer = TypeVar("Answer")


class Paper:
    """A notebook's link to one folder of `data/`, and to the ledger.

    Figures, tables and claims are shown at once, and saved only under `relib build`.

    Parameters
    ----------
    name : str
        The folder's name in `data/`, which is also its name in `figures/` and the start of its claims' ids.
    changes : dict, optional
        Your own values for some inputs, as for `relib.rerun`: `{"d.mean": "550 mm"}`. The analysis is then yours,
        not the paper's: `is_replication` is False, the printed numbers are left out, and the audit does nothing.

    Examples
    --------
    >>> from relib.report import Paper
    >>> Paper("flexure").printed("eq10.beta")
    3.67
    """

    def __init__(self, name: str, changes: Mapping[str, object] | None = None) -> None:
        opened = session.current()
        self._collection = opened if isinstance(opened, session.Collection) else None
        self._root = (self._collection and self._collection.root) or find_workbook()
        self._format = workbook_format(self._root)
        self.name, self.folder = name, self._root / "data" / name
        if not self.folder.is_dir():
            self.folder = self._newer(f"data/{name}") or self.folder
        if not self.folder.is_dir():
            raise InputError(f"there is no folder {self.folder}")
        if self._collection:
            changes = self._collection.changes if next(iter(opened.papers), self.folder) == self.folder else None
        elif changes and build_folder():
            raise InputError(
                "this notebook has changes, but figures/ holds the paper's own analysis. "
                "Set changes={} to build it, and use `relib rerun` to save figures of your own."
            )
        self._changes, self.is_replication = changes or {}, not changes
        self._progress = opened.folders.setdefault(self.folder, session.Progress())
        self._progress.resume(self.folder, self._changes)
        self._audit = self._progress.audit
        self._judgements = self._audit.judgements
        self._yours = self._changes_in_words() if changes else ""
        opened.papers[self.folder] = self
        if changes and not self._collection:
            print(f"Your own analysis, with {self._yours}. The text still quotes the paper's case.")

    @cached_property
    def inputs(self) -> Inputs:
        """The folder's `inputs.toml`."""
        kept = self._progress.inputs
        if kept is None or repr(kept._asked) != repr(self._changes):
            newer = self._newer(f"data/{self.name}/inputs.toml")
            kept = self._progress.inputs = Inputs(
                self.folder / "inputs.toml", self._audit.tracker, newer, self._changes
            )
        return kept

    def module(self, folder: str) -> ModuleType:
        """Load this notebook's drawings or checks from beside the notebooks, as the file now stands.

        Parameters
        ----------
        folder : str
            A folder in `notebooks/`, such as "drawings". The module is the file in it with this paper's name.

        Returns
        -------
        module
            The module.
        """
        place = f"notebooks/{folder}/{self.name}.py"
        path = self._root / place if (self._root / place).is_file() else self._newer(place)
        spec = importlib.util.spec_from_file_location(f"{folder}.{self.name}", path) if path else None
        if spec is None or path is None:
            raise InputError(
                f"this notebook needs {place}, which the workbook in {self._root} lacks. "
                "Copy it there from the workbook that the notebook came from; `relib new DIR` makes a whole one."
            )
        module = importlib.util.module_from_spec(spec)
        exec(compile(path.read_bytes(), path, "exec"), vars(module))  # no cached bytecode, which can miss a quick edit
        return module

    def printed_values(self) -> dict[str, Printed]:
        """All the numbers that the paper prints, for a figure or a table to show beside ours.

        Returns
        -------
        dict
            By id, a float in the paper's unit. Its `text` has the printed digits, and `mended` says whether it is
            our reading of a misprint. The dict is empty if the reader has changed the inputs.
        """
        claims = self._newer_claims | self._claims if self.is_replication else {}
        return {key: Printed(claim) for key, claim in claims.items() if claim.printed and not claim.is_statement}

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
            The number, or the start of a range, in the paper's unit. NaN if none is printed under that id, or if
            the reader has changed the inputs.
        """
        if not self.is_replication or (claim := self._claim(key)).reading is None:
            return np.nan
        if not as_scanned:
            return float(claim.reading["first"])
        return float(first[0]) if (first := NUMBER.search(claim.printed)) else np.nan

    def compare(self, rebuilt: Mapping[str, Rebuilt] | Callable[[], Mapping[str, Rebuilt]]) -> Table | None:
        """Enter rebuilt values in the ledger, and show each beside the printed one, with its verdict.

        Parameters
        ----------
        rebuilt : dict, or a function of no arguments that returns one
            Values by id, in the paper's units. A value is a number, an array (for a printed range), a `Measure` or
            True or False (for a statement), or None (it cannot be checked). A pair `(value, "evidence")` adds a
            sentence to the note. A function is called again under each alternative that reaches it, whether it reads
            the input itself or uses a value that the notebook computed from it.

        Returns
        -------
        Table
            A row for each claim. None if the reader has changed the inputs.
        """
        if self._skips_audit():
            return None
        if callable(rebuilt):
            judgements = self._audit.judge(rebuilt, self.inputs, self._claim)
        else:
            judgements = {key: Judgement(outcome(self._claim(key), value)) for key, value in rebuilt.items()}
        self._judgements.update(judgements)
        return ClaimTable(self._audit.rows(judgements))

    def refit(self, fit: Callable[[], Mapping[str, object]]) -> None:
        """Fit the calibrated inputs again under each alternative that reaches their fit, and show the fits.

        Call it before `compare`, which then uses each alternative's own fit.

        Parameters
        ----------
        fit : callable
            Takes no arguments, and returns the fitted values by name, such as `{"creep": 2.1, "load.mean": 30}`,
            in the inputs' units. It draws a warning if, as assumed, it misses a stored value by over 1%.
        """
        if not self._skips_audit():
            caption = "The calibrated inputs, fitted again under each alternative that bears on them."
            self.table(self._audit.refit(fit, self.inputs), f"refit_{next(iter(fit())).replace('.', '_')}", caption)

    def assumptions(self, si: Callable[[Any, str], tuple[Any, str]] | None = None) -> None:
        """Show every input with its status, its reason and its alternatives. A build saves the table as `inputs`.

        Parameters
        ----------
        si : callable, optional
            Converts a value and its unit, as `relib.structures.to_si` does, for a column in SI.
        """
        if not self._skips_audit():
            self.table(self.inputs.table(si=si), "inputs", "Inputs, where each comes from, and the alternatives tried.")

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
        """Show what the main claims depend on, and a table of the missing facts that would settle the verdicts.

        Parameters
        ----------
        labels : dict
            For each claim to draw, by id, the label of its axis. Each needs a printed number or a `Measure`.
            One that was rebuilt as None gets a blank panel.
        caption : str
            The figure's caption.
        """
        if self._skips_audit():
            return
        chosen = {label: self._judgement(key) for key, label in labels.items()}
        if not chosen or len(chosen) < len(labels):
            raise InputError("hinges needs at least one claim, and a different label for each")
        self.figure(hinge_figure(chosen, self.inputs), "hinges", caption)
        if facts := missing_facts(self._judgements, self.inputs):
            self.table(facts, "missing_facts", "The assumptions that verdicts depend on, and what would settle each.")

    def verdicts(self) -> None:
        """Close the ledger, and count each verdict, and each result as assumed, for each figure and table.

        The count keeps numbers apart from conclusions, and leaves out the rows of kind "ours".
        In JupyterLab it also warns of each input that nothing has read, and each alternative that reached no claim.
        """
        if self._skips_audit():
            return
        skipped = None, "The notebook's inputs do not lead to this case."
        judgements = {key: Judgement(outcome(claim, skipped)) for key, claim in self._claims.items()} | self._judgements
        if not (rows := self._audit.rows(judgements)):
            raise InputError(f"{self.folder / 'printed.toml'} has no claims")
        columns = next(iter(rows.values()))
        self._write("claims.csv", for_excel(csv_text([columns, *(row.values() for row in rows.values())])))
        caption = "The verdicts on what the source claims, and how the same claims compare under our assumptions alone."
        self.table(tally(rows), "verdicts", caption, ".0f")
        # A build warns after the last cell instead, and the first notebooks go on to read inputs after this one.
        if not build_folder() and self._format > 1:
            self._warn_of_unread()

    def show(self, exhibit: Figure | Table) -> None:
        """Show a figure or a table that `captioned` has named, as `figure` and `table` do.

        Parameters
        ----------
        exhibit : Figure or Table
            What a function of the notebook's drawings returns.
        """
        if (caption := getattr(exhibit, "_caption", None)) is None:
            raise InputError("paper.show needs a figure or a table that relib.report.captioned has named")
        shown: Any = self.figure if isinstance(exhibit, Figure) else self.table
        shown(exhibit, caption.name, caption.text, point=caption.point, holds=caption.holds)

    def given(self, *names: str) -> None:
        """Show a short table of some inputs: each one's name, meaning, values, unit and status.

        Parameters
        ----------
        *names : str
            The entries of `inputs.toml`.
        """
        table = self.inputs._summary(names)
        if not self._collection:
            display(table)

    def caution(self, message: str) -> None:
        """Tell the reader that a result needs care with these inputs, and go on.

        Parameters
        ----------
        message : str
            Why, in an engineer's terms.
        """
        notices.warn(message)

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
        if self._collection:
            self._collection.figures[name] = figure
            return
        files = figures.render(figure, {"png", *formats}, name=f"{self.name}/{name}")
        for form in formats:
            self._write(f"{name}.{form}", files[form])
        if formats:
            self._write(f"{name}.csv", for_excel(plotted.plotted_csv(figure)))
        image, width = finishing.preview(files["png"])
        picture = {"image/png": base64.b64encode(image).decode(), "text/plain": plotted.summary(figure)}
        about = {"figure": f"{self.name}/{name}", "caption": caption, "point": point if point in caption else ""}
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
        if any(cell.endswith(MENDED) for row in table._rows for cell in row) and MENDED not in table.note:
            table.note = f"{table.note} {MENDED_NOTE}".strip()
        if self._collection:
            self._collection.tables[name] = table
            return
        for suffix, content in table._files().items() if build_folder() else ():
            self._write(f"{name}.{suffix}", content)
        about = {"table": f"{self.name}/{name}", "caption": table.caption}
        display(table, metadata={"relib": about | {"point": point if point in table.caption else ""}})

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
        heading = heading or "Opening"
        place = f'under "{heading}",'
        for what, check in says.items() if self.is_replication else ():
            if not isinstance(check, tuple):
                if not check:
                    notices.stale(f"{place} it says that {what}, which these inputs do not bear out.", heading=heading)
            elif not notices.rounds_to(check[1], check[0]):
                now = f"{check[1]:.1%}" if check[0].endswith("%") else f"{check[1]:.4g}"
                found = "no value" if np.isnan(check[1]) else now
                message = f"{place} it gives {what} as {check[0]}, but these inputs give {found}."
                notices.stale(message, heading=heading, quoted=check[0])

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
            if self.is_replication and not notices.rounds_to(value, quoted):
                notices.stale(f"it says {quoted}, but these inputs give {value:.4g}.", quoted=quoted)

    def solution(self, exercise: int, answer: Answer) -> Answer:
        """Make this an exercise's right answer, so that `check` follows the inputs. Call it in the solution's cell.

        Parameters
        ----------
        exercise : int
            The exercise's number in `answers.toml`.
        answer : float
            The solution's result, in the unit that the exercise asks for.

        Returns
        -------
        float
            The same answer.
        """
        if as_number(answer) is None:
            raise InputError(f"the solution of exercise {exercise} must be one number, not {answer!r}")
        self._progress.solutions[exercise] = answer
        return answer

    def check(self, exercise: int, answer: float | EllipsisType | None) -> None:
        """Tell a student whether a numerical answer is right, without giving it away.

        Parameters
        ----------
        exercise : int
            The exercise's number in `answers.toml`.
        answer : float
            The student's answer, in the unit that the exercise asks for; `...` if there is none yet.
        """
        entry = self._exercises().get(str(exercise))
        place, given = f"{self.folder / 'answers.toml'}: exercise {exercise}", as_number(answer)
        if not isinstance(entry, dict):
            raise InputError(f"{place} needs the numbers `answer` and `within`")
        solution = self._progress.solutions.get(exercise)
        if self._collection:
            self._collection.answers[exercise] = answer
        elif answer is ... or answer is None:
            print(f"Exercise {exercise}: not answered yet.")
        elif given is None:
            print(f"Exercise {exercise}: give one number.")
        elif entry.get("homework"):
            text = f"Exercise {exercise}: {given:.6g} is noted. Save the notebook before you hand it in."
            about = {"exercise": exercise, "answer": given if np.isfinite(given) else str(given)}
            display({"text/plain": text}, metadata={"relib": about}, raw=True)
        elif answer is solution:  # its value would show under the folded cell
            print(f"Exercise {exercise}: this is the solution's own answer, so it is right.")
        elif solution is None and not self._has_inputs_of(entry, exercise):
            print(
                f"Exercise {exercise}: the stored answer is for other inputs. Run the solution's cell, if it is here."
            )
        elif (right := as_number(entry.get("answer") if solution is None else solution)) is None:
            raise InputError(f"{place} needs the numbers `answer` and `within`")
        else:
            print(f"Exercise {exercise}: {marked(given, right, entry, place)}")

    def _exercises(self) -> dict[str, Any]:
        newer = self._newer(f"data/{self.name}/answers.toml")
        return (read_toml(newer) if newer else {}) | read_toml(self.folder / "answers.toml")

    def _has_inputs_of(self, entry: Mapping[str, object], exercise: int) -> bool:
        """Whether a stored answer is for the present inputs: those that it names, or if it is a shipped one, those."""
        shipped, inputs = shipped_workbook() / "data" / self.name, entry.get("inputs")
        if inputs is None and self._format == FORMAT and (shipped / "answers.toml").exists():
            is_shipped = read_toml(shipped / "answers.toml").get(str(exercise)) == entry
            inputs = session.digest(shipped, "inputs.toml") if is_shipped else None
        return self.is_replication and inputs in (None, session.digest(self.folder, "inputs.toml"))

    def _changes_in_words(self) -> str:
        if not (self.folder / "inputs.toml").exists():
            raise InputError(f"data/{self.name} has no inputs.toml, so there is nothing to change: edit the cells")
        entries = self.inputs._changeable()
        return "; ".join(
            f"{key_of(name, field)} = {described(value, '.4g')} "
            f"{'' if field == 'cov' else entries[name, field]['unit']}".strip()
            for (name, field), value in self.inputs._changes.items()
        )

    def _skips_audit(self) -> bool:
        """The audit judges the paper's inputs, so it does not run on a reader's. Its first call says so."""
        if not self.is_replication and not self._collection and not self._progress.warned:
            self._progress.warned.add("audit")
            print("The audit judges the paper's own case, so it does not run on your changes.")
            for sentence in self.inputs._unread_changes():
                notices.warn(sentence)
        return not self.is_replication

    def _newer(self, place: str) -> Path | None:
        """The shipped copy of a file, if this workbook is in an older format. It supplies what has been added since."""
        path = shipped_workbook() / place
        return path if self._format < FORMAT and path.exists() else None

    @cached_property
    def _claims(self) -> dict[str, Claim]:
        return read_claims(self.folder / "printed.toml", self.name)

    @cached_property
    def _newer_claims(self) -> dict[str, Claim]:
        path = self._newer(f"data/{self.name}/printed.toml")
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
        if not self.is_replication:
            return f"{caption} With your own inputs: {self._yours}."
        if point and not holds:
            notices.stale(f'the caption of {name} said "{point}" That is withdrawn.')
            return caption
        return f"{caption} {point}".strip()

    def _warn_of_unread(self) -> None:
        if "inputs" in vars(self):
            for sentence in [*self.inputs._unread(), *self._audit.faults(self.inputs)]:
                if sentence not in self._progress.warned:
                    notices.warn(sentence)
                    self._progress.warned.add(sentence)

    def _write(self, name: str, content: bytes) -> None:
        if not self._collection and (folder := build_folder()):
            (folder / self.name).mkdir(exist_ok=True)
            (folder / self.name / name).write_bytes(content)


def report_unread() -> None:
    """Warn of the inputs that this notebook never read. `relib build` calls it after the last cell."""
    for paper in sorted(session.current().papers.values(), key=lambda paper: paper.name):
        paper._warn_of_unread()
