"""A table as HTML, plain text, CSV and LaTeX. In each of them, a user's text stays text."""

import csv
import html
import io
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from ..errors import InputError
from .latex import latex_table

TableData: TypeAlias = pd.DataFrame | pd.Series | Mapping | Iterable

CSV_DIGITS = ".6g"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?%?", re.IGNORECASE)
_LONGEST_NUMBER = 20  # characters; a column with a longer cell is prose, and may wrap


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which no cell can be taken for a formula by a spreadsheet."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([_inert(str(cell)) for cell in row] for row in rows)
    return buffer.getvalue()


def for_excel(text: str) -> bytes:
    """UTF-8, marked as such where it matters: without the mark, Excel reads Greek in the local code page."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _inert(text: str) -> str:
    could_be_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return "'" + text if could_be_formula else text


def _cell(value: object, form: str | None, fallback: str) -> str:
    if value is None or value is pd.NA or (isinstance(value, Real) and value != value):
        return ""
    if not isinstance(value, Real) or isinstance(value, bool) or (isinstance(value, Integral) and form is None):
        return str(value)
    text = format(value, form or fallback)
    is_zero = not text.strip("-0.%")
    return text.lstrip("-") if is_zero else text


class Table:
    """A captioned table that displays in a notebook, and saves as CSV and LaTeX.

    Parameters
    ----------
    data : DataFrame, or anything that makes one
        The cells, in any units: put those in the headings. A named or non-default index becomes columns.
    caption : str
        Plain text.
    formats : str or dict, optional
        One format specification for all numbers, or one for each column by name. The default is ".4g".
        It applies on screen and in LaTeX; the CSV always has six significant digits.

    Examples
    --------
    >>> from relib.report import Table
    >>> table = Table({"Load": ["wind"], "β": [3.14159265]}, "Indices", ".1f")
    >>> table
    Indices
    Load | β
    wind | 3.1
    >>> table.to_csv().split()
    ['Load,β', 'wind,3.14159']
    """

    def __init__(self, data: TableData, caption: str = "", formats: str | Mapping[str, str] | None = None) -> None:
        frame = pd.DataFrame(data)
        specs = dict.fromkeys(frame.columns, formats) if isinstance(formats, str) else dict(formats or {})
        if frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex):
            blanks = [" " * (i + 1) for i in range(frame.index.nlevels)]  # distinct, yet they show as nothing
            frame = frame.reset_index(names=[name or blank for name, blank in zip(frame.index.names, blanks)])
        if unknown := [name for name in specs if name not in frame.columns]:
            raise InputError(f"formats names {unknown}, but the columns are {list(frame.columns)}")
        self.caption = caption
        self._head = [str(name).strip() for name in frame.columns]
        self._values = list(frame.itertuples(index=False, name=None))
        self._rows = [
            [_cell(value, specs.get(name), ".4g") for name, value in zip(frame.columns, row)] for row in self._values
        ]
        columns = [[row[i] for row in self._rows] for i in range(len(self._head))]
        self._numeric = [
            any(map(_NUMBER.fullmatch, cells)) and max(map(len, cells)) < _LONGEST_NUMBER for cells in columns
        ]

    def to_csv(self) -> str:
        """The table as CSV.

        Returns
        -------
        str
            Headings and cells, with whole numbers in full and the others to six significant digits.
        """
        return csv_text([self._head, *([_cell(value, None, CSV_DIGITS) for value in row] for row in self._values)])

    def to_latex(self) -> str:
        """The table as LaTeX.

        Returns
        -------
        str
            A `table` environment. It needs the booktabs package.
        """
        return latex_table(self.caption, self._head, self._rows, self._numeric)

    def save(self, path: str | Path) -> list[Path]:
        """Write the table as CSV and LaTeX, in UTF-8, replacing files of the same names.

        Parameters
        ----------
        path : str or Path
            The files' path, without a suffix.

        Returns
        -------
        list of Path
            The .csv and the .tex file.
        """
        path = Path(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        files = {path.with_name(f"{path.name}.{suffix}"): content for suffix, content in self._files().items()}
        for file, content in files.items():
            file.write_bytes(content)
        return list(files)

    def _files(self) -> dict[str, bytes]:
        return {"csv": for_excel(self.to_csv()), "tex": self.to_latex().encode()}

    def __repr__(self) -> str:
        return "\n".join([self.caption, *(" | ".join(row) for row in [self._head, *self._rows])]).strip()

    def _repr_html_(self) -> str:
        caption = f"<p><em>{html.escape(self.caption)}</em></p>" if self.caption else ""
        head = f"<tr>{self._html_cells('th', self._head)}</tr>\n"
        body = "".join(
            f"<tr{self._row_attributes(i)}>{self._html_cells('td', row)}</tr>\n" for i, row in enumerate(self._rows)
        )
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{caption}{table}</div>'

    def _html_cells(self, tag: str, row: list[str]) -> str:
        styles = ["right;white-space:nowrap" if numeric else "left" for numeric in self._numeric]
        return "".join(
            f'<{tag} style="text-align:{style}">{html.escape(cell)}</{tag}>' for cell, style in zip(row, styles)
        )

    def _row_attributes(self, row: int) -> str:
        return ""


class ClaimTable(Table):
    """Rows of the ledger by short id, as a notebook shows them. Each can be linked to from the site's ledger."""

    def __init__(self, rows: Mapping[str, Mapping[str, str]]) -> None:
        self._ids = [row["id"] for row in rows.values()]
        columns = {
            "Claim": list(rows),
            "Printed": [" → ".join(filter(None, [row["printed"], row["read_as"]])) for row in rows.values()],
            "Rebuilt": [row["rebuilt"] for row in rows.values()],
            "Range": [_range(row) for row in rows.values()],
            "Test": _unrepeated([_test(row) for row in rows.values()]),
            "Verdict": [row["verdict"] + (" (ours)" if row["kind"] == "ours" else "") for row in rows.values()],
            "Note": _unrepeated([row["note"] for row in rows.values()]),
        }
        super().__init__({name: cells for name, cells in columns.items() if any(cells)})

    def _row_attributes(self, row: int) -> str:
        return f' id="claim-{html.escape(self._ids[row])}"'

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, str], dict[str, object]]:
        return {"text/plain": repr(self), "text/html": self._repr_html_()}, {"relib": {"claims": self._ids}}


def _test(row: Mapping[str, str]) -> str:
    """How near a number must come, or how a conclusion is measured."""
    words = {"statement": row["tolerance_reason"], "digits": "last digit"}
    return words.get(row["tolerance"], row["tolerance"])


def _unrepeated(cells: list[str]) -> list[str]:
    """A sentence is not written again in the next row."""
    return ["As above." if cell.endswith(".") and cell == last else cell for cell, last in zip(cells, ["", *cells])]


def _range(row: Mapping[str, str]) -> str:
    """What the alternatives allow, if that is more than the rebuilt value."""
    span = f"{row['low']} to {row['high']}"
    return "" if row["low"] == row["high"] or span == row["rebuilt"] else span
