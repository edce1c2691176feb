"""What a notebook needs of the workbook: its inputs, its printed values, and a place for its figures."""

import base64
import html
import os
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.figure import Figure

from ..errors import InputError
from ..locate import build_folder, find_workbook, read_toml
from . import figures
from .inputs import Inputs
from .ledger import VERDICTS, Claim, read_claims
from .tables import Table, csv_text

STALE = "The text no longer matches:"


class Paper:
    """One folder of `data/`. Figures, tables and claims are shown at once, and saved only under `relib build`."""

    def __init__(self, name: str) -> None:
        self.name, self.folder = name, find_workbook() / "data" / name
        if not self.folder.is_dir():
            raise InputError(f"there is no folder {self.folder}")
        self._rows: dict[str, dict[str, str]] = {}

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs(self.folder / "inputs.toml")

    @cached_property
    def _claims(self) -> dict[str, Claim]:
        return read_claims(self.folder / "printed.toml", self.name)

    def _write(self, name: str, content: bytes) -> None:
        if folder := build_folder():
            (folder / self.name).mkdir(exist_ok=True)
            (folder / self.name / name).write_bytes(content)

    def figure(self, figure: Figure, name: str, caption: str) -> None:
        """Show a figure with its caption; a build saves it, with its plotted numbers, as `name`."""
        formats = os.environ.get("RELIB_FORMATS", "pdf,png").split(",") if build_folder() else []
        figures.settle(figure)
        files = figures.render(figure, {"png", *formats})
        for form in formats:
            self._write(f"{name}.{form}", files[form])
        if formats:
            self._write(f"{name}.csv", figures.plotted_csv(figure).encode())
        image, width = figures.preview(files["png"])
        picture = {"image/png": base64.b64encode(image).decode(), "text/plain": figures.summary(figure)}
        display(picture, metadata={"image/png": {"width": width}}, raw=True)
        display({"text/html": f"<p><em>{html.escape(caption)}</em></p>", "text/plain": caption}, raw=True)

    def table(self, data: Any, name: str, caption: str, formats: str | Mapping[Any, str] | None = None) -> None:
        """Show a table, or anything that makes one; a build saves it as `name`.csv and .tex."""
        table = data if isinstance(data, Table) else Table(data, formats=formats)
        table.caption = caption
        self._write(f"{name}.csv", table.to_csv().encode())
        self._write(f"{name}.tex", table.to_latex().encode())
        display(table)

    def printed(self, key: str, *, as_scanned: bool = False) -> float:
        """A claim's printed number, as read (or as scanned); NaN if the paper prints none under that id."""
        claim = self._claims.get(key)
        if claim is None or claim.reading is None:
            return np.nan
        return float(claim.printed if as_scanned else claim.reading[2])

    def compare(self, rebuilt: Mapping[str, Any]) -> Table:
        """Enter rebuilt values in the ledger by id, and show each beside the printed one, with its verdict.

        A value is a number, an array (for a printed range), True or False (for a statement), or None (it cannot
        be checked). A pair `(value, "evidence")` adds a sentence to the note.
        """
        shown, last_note = [], ""
        for key, value in rebuilt.items():
            if key not in self._claims:  # an edited input can lead to a case that the paper does not print
                self._claims[key] = Claim(f"{self.name}.{key}", "Not in the paper", "", "digits", "Nothing is printed.")
            row = self._rows[key] = self._claims[key].judge(*(value if isinstance(value, tuple) else (value,)))
            printed = row["printed"] + (f" → {row['read_as']}" if row["read_as"] else "")
            note = "As above." if row["note"] and row["note"] == last_note else row["note"]
            last_note = row["note"]
            shown.append(
                [key, printed, row["rebuilt"], row["tolerance"].replace("statement", ""), row["verdict"], note]
            )
        columns = dict(zip(["Claim", "Printed", "Rebuilt", "Tolerance", "Verdict", "Note"], zip(*shown)))
        return Table({name: cells for name, cells in columns.items() if any(cells)})

    def verdicts(self) -> None:
        """Close the ledger, and show the count of each verdict for each figure and table."""
        skipped = "The notebook's inputs do not lead to this case."
        rows = [self._rows.get(key) or claim.judge(None, skipped) for key, claim in self._claims.items()]
        self._write("claims.csv", csv_text([rows[0], *(row.values() for row in rows)]).encode())
        counts = Counter((row["where"], row["verdict"]) for row in rows)
        places = list(dict.fromkeys(row["where"] for row in rows))
        tally = {verdict: [counts[place, verdict] or None for place in places] for verdict in VERDICTS}
        self.table({"Where": places, **tally}, "verdicts", "The verdicts on this paper's claims.", ".0f")

    def quotes(self, text: str, *values: Any) -> None:
        """Check numbers that the prose quotes, as in `quotes("4.1 2e-5", beta, pf)`, to their quoted digits.

        A mismatch prints a notice, which fails the notebook tests but lets a reader's edited inputs run on.
        """
        for quoted, value in zip(text.split(), values, strict=True):
            if not abs(value - float(quoted)) <= 0.5001 * 10.0 ** int(Decimal(quoted).as_tuple().exponent):
                print(f"{STALE} it says {quoted}, but these inputs give {value:.4g}.")

    def check(self, exercise: int, answer: Any) -> None:
        """Tell a student whether a numerical answer is right, without giving it away."""
        path = self.folder / "answers.toml"
        entry = read_toml(path).get(str(exercise), {})
        if not all(isinstance(entry.get(field), int | float) for field in ("answer", "within")):
            raise InputError(f"{path}: exercise {exercise} needs the numbers `answer` and `within`")
        if answer is ... or answer is None:
            verdict = "not answered yet."
        elif np.ndim(answer) or np.asarray(answer).dtype.kind not in "if" or np.isnan(answer):
            verdict = "give one number."
        elif abs(answer - entry["answer"]) <= entry["within"]:
            verdict = f"{answer:.3g} is right."
        else:
            verdict = f"{answer:.3g} is too {'high' if answer > entry['answer'] else 'low'}. {entry.get('hint', '')}"
        print(f"Exercise {exercise}: {verdict}".strip())
