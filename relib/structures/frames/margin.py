"""A safety margin that prints as its equation."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Margin:
    """A linear safety margin. Its site fails when it is zero or less.

    Parameters
    ----------
    terms : mapping of str to float
        The coefficient of each variable, by name: plastic moments "R1", "R2"…, shear strengths "Q1", "Q2"…, and the
        load "P". A hinge's margin is a moment, and a shear failure's is a force.

    Examples
    --------
    >>> from relib.structures import Margin
    >>> Margin({"R1": 1, "R2": 0.5, "P": -4})
    R1 + 0.5 R2 − 4 P
    """

    terms: Mapping[str, float]

    def __repr__(self) -> str:
        words = []
        for name, coefficient in self.terms.items():
            sign = "+" if coefficient > 0 else "−"
            size = f"{abs(coefficient):.2f}".rstrip("0").rstrip(".")
            if size == "1":
                words += [sign, name]
            elif size != "0":
                words += [sign, size, name]
        return " ".join(words).removeprefix("+ ")
