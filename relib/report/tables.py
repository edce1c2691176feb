"""A table as HTML, plain text, CSV and LaTeX. In each of them, a user's text stays text."""

import csv
import html
import io
import re
import unicodedata
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?%?", re.IGNORECASE)
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "[": "{[}", "]": "{]}",
    "*": "{*}", "<": "$<$", ">": "$>$", "|": "$|$", "\n": " ", "\r": " ", "−": "$-$", "·": r"$\cdot$", "′": "$'$",
    "≤": r"$\le$", "≥": r"$\ge$", "≈": r"$\approx$", "∞": r"$\infty$", "√": r"$\surd$", "→": r"$\to$",
    "²": "$^2$", "³": "$^3$", "⁴": "$^4$", "∪": r"$\cup$", "∩": r"$\cap$",
}  # fmt: skip
_GREEK = {c: unicodedata.name(c).split()[-1].lower().replace("lamda", "lambda") for c in "αβγδεζηθικλμνξπρστυφχψω"}
_LATEX |= {c: f"$\\{name}$" for c, name in _GREEK.items()} | {
    c: f"$\\{_GREEK[c.lower()].title()}$" for c in "ΓΔΘΛΞΠΣΦΨΩ"
}


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """CSV in which no cell can be taken for a formula by a spreadsheet."""

    def inert(text: str) -> str:
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text) else text

    csv.writer(buffer := io.StringIO(), lineterminator="\n").writerows([inert(str(c)) for c in row] for row in rows)
    return buffer.getvalue()


def _latex(text: str) -> str:
    if match := re.fullmatch(r"(-?[\d.]+)e([-+]?\d+)", text):
        return rf"${match[1]}\times10^{{{int(match[2])}}}$"
    return "".join(_LATEX.get(character, character) for character in re.sub(r"^-(?=\d)", "−", text))


def _cell(value: Any, form: str | None) -> str:
    if value is None or (isinstance(value, Real) and value != value):
        return ""
    if not isinstance(value, Real) or isinstance(value, bool) or (isinstance(value, Integral) and form is None):
        return str(value)
    text = format(value, form or ".4g")
    return text.lstrip("-") if not text.strip("-0.%") else text  # no negative zero


class Table:
    """A captioned table of anything that makes a DataFrame. A named or non-default index becomes columns.

    `formats` is one format specification for all numbers, or one for each column by name; the default is ".4g".
    """

    def __init__(self, data: Any, caption: str = "", formats: str | Mapping[Any, str] | None = None) -> None:
        frame = pd.DataFrame(data)
        specs = dict.fromkeys(frame.columns, formats) if isinstance(formats, str) else dict(formats or {})
        if frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex):
            frame = frame.reset_index(names=[name or " " * (i + 1) for i, name in enumerate(frame.index.names)])
        if unknown := [name for name in specs if name not in frame.columns]:
            raise InputError(f"formats names {unknown}, but the columns are {list(frame.columns)}")
        self.caption = caption
        self._head = [str(name).strip() for name in frame.columns]
        self._rows = [
            [_cell(value, specs.get(name)) for name, value in zip(frame.columns, row)]
            for row in frame.itertuples(index=False)
        ]
        columns = [[row[i] for row in self._rows] for i in range(len(self._head))]
        self._numeric = [any(map(_NUMBER.fullmatch, c)) and max(map(len, c)) < 20 for c in columns]

    def __repr__(self) -> str:
        return "\n".join([self.caption, *(" | ".join(row) for row in [self._head, *self._rows])]).strip()

    def _repr_html_(self) -> str:
        def line(tag: str, row: list[str]) -> str:
            styles = ["right;white-space:nowrap" if numeric else "left" for numeric in self._numeric]
            cells = (f'<{tag} style="text-align:{s}">{html.escape(c)}</{tag}>' for c, s in zip(row, styles))
            return f"<tr>{''.join(cells)}</tr>\n"

        caption = f"<p><em>{html.escape(self.caption)}</em></p>" if self.caption else ""
        body = "".join(line("td", row) for row in self._rows)
        table = f"<table><thead>{line('th', self._head)}</thead><tbody>{body}</tbody></table>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{caption}{table}</div>'

    def to_csv(self) -> str:
        return csv_text([self._head, *self._rows])

    def to_latex(self) -> str:
        """A `table` environment. It needs the booktabs package."""
        longest = [max(map(len, column)) for column in zip(self._head, *self._rows)]
        # Long columns wrap, and share what the short ones leave of a line of about 85 characters.
        room = max(0.25, 1 - sum(n + 3 for n in longest if n <= 16) / 85) - 0.03 * sum(n > 16 for n in longest)
        wrap = sum(longest) + 3 * len(longest) > 85
        total = sum(n**0.5 for n in longest if n > 16)
        columns = "".join(
            rf"p{{{max(0.1, room * n**0.5 / total):.2f}\linewidth}}" if wrap and n > 16 else "r" if numeric else "l"
            for n, numeric in zip(longest, self._numeric)
        )
        head, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in [self._head, *self._rows])
        caption = re.sub(r"^Table \d+\. ", "", self.caption)  # LaTeX numbers its own tables
        lines = [r"\begin{table}", r"\centering\footnotesize", rf"\caption{{{_latex(caption)}}}"]
        lines += [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", head, r"\midrule", *rows, r"\bottomrule"]
        return "\n".join([*lines, r"\end{tabular}", r"\end{table}", ""])

    def save(self, path: str | Path) -> list[Path]:
        """Write `path`.csv and `path`.tex, in UTF-8. Returns the files written."""
        path = Path(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        files = {path.with_name(f"{path.name}.csv"): self.to_csv(), path.with_name(f"{path.name}.tex"): self.to_latex()}
        for file, text in files.items():
            file.write_bytes(text.encode())
        return list(files)
