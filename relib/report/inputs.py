"""A paper's `inputs.toml`. Every error names the file and the field."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ..errors import InputError
from ..locate import read_toml
from ..probability.variables.families import Normal, Variable
from .tables import Table

_NUMBERS = ("value", "characteristic", "mean", "cov", "left", "right")
_TEXTS = ("unit", "status", "reason")
_STATUSES = ("printed", "corrected", "assumed", "calibrated")


class Inputs:
    """`inputs["span"]` is a positive number; the methods read lists, variables and other fields."""

    def __init__(self, path: Path) -> None:
        self._path, self._entries = path, read_toml(path)
        for name, entry in self._entries.items():
            if not isinstance(entry, dict):
                raise InputError(f"{path}: {name} must be a [section] with a unit, a status and a reason")
            for field in set(entry) - {*_NUMBERS, *_TEXTS}:
                self._refuse(name, field, f"is not a known field ({', '.join(_NUMBERS + _TEXTS)})")
            for field in _TEXTS:
                if not isinstance(entry.get(field), str):
                    self._refuse(name, field, "must be given, as text in quotes")
            self.choice(name, _STATUSES, "status")

    def _refuse(self, name: str, field: str, problem: str) -> NoReturn:
        raise InputError(f"{self._path}: {name}.{field} {problem}")

    def _raw(self, name: str, field: str) -> Any:
        if field not in self._entries.get(name, {}):
            self._refuse(name, field, "is missing")
        return self._entries[name][field]

    def _checked(self, name: str, field: str, value: Any, zero: bool, below: float) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or not np.isfinite(value):
            self._refuse(name, field, f"must be a finite number, not {value!r}")
        if value < 0 or (value == 0 and not zero):
            self._refuse(name, field, f"must be {'zero or ' * zero}positive, not {value}")
        if value >= (limit := 1 if field == "cov" else below):
            self._refuse(name, field, f"must be below {limit:g}, not {value}" + " (write 20% as 0.2)" * (limit == 1))
        return float(value)

    def __getitem__(self, name: str) -> float:
        return self.number(name)

    def number(self, name: str, field: str = "value", *, zero: bool = False, below: float = np.inf) -> float:
        """One positive number, less than `below`. `zero` allows 0 too."""
        return self._checked(name, field, self._raw(name, field), zero, below)

    def numbers(self, name: str, field: str = "value", *, size: int | None = None, below: float = np.inf) -> np.ndarray:
        """A list of positive numbers, of the given `size` if there is one."""
        values = self._raw(name, field)
        if not isinstance(values, list) or not values or len(values) != (size or len(values)):
            self._refuse(name, field, f"must be a [list] of {size or 'some'} numbers, not {values!r}")
        return np.array([self._checked(name, field, value, False, below) for value in values])

    def choice(self, name: str, options: Collection[str], field: str = "value") -> str:
        """One of several words."""
        if not isinstance(value := self._raw(name, field), str) or value not in options:
            self._refuse(name, field, f"must be one of {', '.join(options)}; not {value!r}")
        return value

    def variable(self, name: str, family: Callable[..., Variable] = Normal) -> Variable:
        """A random variable from the entry's `mean` and `cov`."""
        return family(self.number(name, "mean"), cov=self.number(name, "cov"))

    def table(self, *names: str, caption: str = "", si: Callable[[Any, str], tuple[Any, str]] | None = None) -> Table:
        """The named inputs, or all. `si` converts a value and its unit, as `relib.structures.to_si` does."""
        rows = []
        for name in names or self._entries:
            entry = self._entries.get(name) or self._refuse(name, "value", "is missing")
            given = {field: entry[field] for field in _NUMBERS if field in entry}
            words = [
                f"{field} {_text(v)}".removeprefix("value ").replace("cov", "c.o.v.") for field, v in given.items()
            ]
            row = {"Input": name, "Value": "; ".join(words), "Unit": entry["unit"]}
            if si is not None:
                main = np.asarray(given.get("value", given.get("mean", "")))
                value, unit = si(main, entry["unit"]) if main.dtype.kind in "if" else (main, entry["unit"])
                row["SI"] = "" if unit == entry["unit"] else f"{_text(value.tolist(), '.4g')} {unit}"
            rows.append(row | {"Status": entry["status"], "Reason": entry["reason"]})
        return Table(rows, caption)


def _text(value: Any, form: str = "g") -> str:
    if isinstance(value, list):
        return ", ".join(_text(item, form) for item in value)
    return format(value, form) if isinstance(value, int | float) else str(value)
