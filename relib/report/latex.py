"""A table of text as LaTeX. Whatever a cell holds is set as text, and never run as a command."""

import re
import unicodedata
from collections.abc import Sequence

_LINE = 85  # characters that fit across a page in small type
_GAP = 3  # characters between columns
_SHORT = 16  # a column with no longer cell than this never wraps

_SPECIAL = {character: "\\" + character for character in "&%$#_{}"}
_SPECIAL |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_SPECIAL |= {"[": "{[}", "]": "{]}", "*": "{*}", "\n": " ", "\r": " "}  # after \\, [ and * would be its options
_MATHEMATICAL = {"<": "<", ">": ">", "|": "|", "−": "-", "·": r"\cdot", "′": "'", "≤": r"\le", "≥": r"\ge"}
_MATHEMATICAL |= {"≈": r"\approx", "∞": r"\infty", "√": r"\surd", "→": r"\to", "∪": r"\cup", "∩": r"\cap"}
_MATHEMATICAL |= {"≠": r"\ne", "∂": r"\partial", "∝": r"\propto", "⅓": "1/3", "⅔": "2/3", "⁻": "^-"}
_MATHEMATICAL |= {character: f"^{digit}" for digit, character in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_MATHEMATICAL |= {character: f"_{digit}" for digit, character in enumerate("₀₁₂₃₄₅₆₇₈₉")}


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return "\\" + (name.title() if letter.isupper() else name)


_MATHEMATICAL |= {letter: _greek(letter) for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"}
_ESCAPES = str.maketrans(_SPECIAL | {character: f"${command}$" for character, command in _MATHEMATICAL.items()})


def _escaped(text: str) -> str:
    if match := re.fullmatch(r"(-?[\d.]+)e([-+]?\d+)", text):
        return rf"${match[1]}\times10^{{{int(match[2])}}}$"
    return re.sub(r"^-(?=\d)", "−", text).translate(_ESCAPES)


def _columns(lengths: Sequence[int], numeric: Sequence[bool]) -> str:
    """The columns' types. If the table is too wide, the long ones wrap, and share what the short ones leave."""
    too_wide = sum(lengths) + _GAP * len(lengths) > _LINE
    long = [length for length in lengths if length > _SHORT]
    taken = sum(length + _GAP for length in lengths if length <= _SHORT) / _LINE
    room = max(0.25, 1 - taken) - len(long) * _GAP / 100
    types = []
    for length, is_numeric in zip(lengths, numeric):
        if too_wide and length > _SHORT:
            share = length**0.5 / sum(other**0.5 for other in long)  # the root keeps one column from taking all
            types.append(rf"p{{{max(0.1, room * share):.2f}\linewidth}}")
        else:
            types.append("r" if is_numeric else "l")
    return "".join(types)


def latex_table(caption: str, head: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[bool]) -> str:
    """A `table` environment in the style of the booktabs package."""
    lengths = [max(map(len, column)) for column in zip(head, *rows)]
    heading, *body = (" & ".join(map(_escaped, row)) + r" \\" for row in [head, *rows])
    caption = re.sub(r"^Table \d+\. ", "", caption)  # LaTeX numbers its own tables
    lines = [
        r"\begin{table}",
        r"\centering\footnotesize",
        rf"\caption{{{_escaped(caption)}}}",
        rf"\begin{{tabular}}{{{_columns(lengths, numeric)}}}",
        r"\toprule",
        heading,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
