"""The ledger: what a paper prints, what was rebuilt, and the verdict that code draws from the two."""

import re
from dataclasses import dataclass, fields
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..locate import build_folder, find_workbook, read_toml

VERDICTS = ("reproduced", "corrected", "calibrated", "differs", "unchecked")
_NUMBER = r"-?\d+\.?\d*(?:e[-+]?\d+)?"
_VALUE = re.compile(rf"(about |[<>])?({_NUMBER})(?: to ({_NUMBER}))?")
_TOLERANCE = re.compile(r"digits|statement|(±|factor )\d+\.?\d*|\d+\.?\d*%")


@dataclass(frozen=True)
class Claim:
    """One entry of `printed.toml`; docs/data.md describes the fields."""

    id: str
    where: str
    printed: str
    tolerance: str
    because: str
    read_as: str = ""
    calibrated: bool = False
    note: str = ""
    cause: str = ""

    @property
    def reading(self) -> re.Match[str] | None:
        return _VALUE.fullmatch(self.read_as) or _VALUE.fullmatch(self.printed)

    def _allowed(self, digits: str) -> tuple[float, float]:
        value = float(digits)
        if self.tolerance == "digits":
            half = 0.5 * 10.0 ** int(Decimal(digits).as_tuple().exponent)
        elif self.tolerance.startswith("factor"):
            ends = value / float(self.tolerance[7:]), value * float(self.tolerance[7:])
            return min(ends), max(ends)
        else:
            half = float(self.tolerance[1:]) if "±" in self.tolerance else abs(value) * float(self.tolerance[:-1]) / 100
        return value - half, value + half

    def _compare(self, rebuilt: Any) -> tuple[bool, str]:
        """Whether the claim holds, and by how much it misses."""
        if self.tolerance == "statement":
            if not isinstance(rebuilt, bool | np.bool_):
                raise InputError(f"{self.id} is a statement: give True or False, not {rebuilt!r}")
            return bool(rebuilt), ""
        assert self.reading is not None
        sign, first, last = self.reading.groups()
        if isinstance(rebuilt, str):  # known only as a bound, such as ">100"
            bound = float(rebuilt[1:])
            return rebuilt[0] == sign and (bound >= float(first) if sign == ">" else bound <= float(first)), ""
        if np.isnan(rebuilt).any():
            raise InputError(f"the rebuilt value of {self.id} is NaN")
        low = -np.inf if sign == "<" else float(first) if sign == ">" else self._allowed(first)[0]
        high = np.inf if sign == ">" else float(first) if sign == "<" else self._allowed(last or first)[1]
        holds = bool(low <= np.min(rebuilt) and np.max(rebuilt) <= high)
        if last or np.ndim(rebuilt) or not float(first):
            return holds, ""
        ratio = rebuilt / float(first)
        return holds, f"Off by {ratio - 1:+.1%}." if 0.5 < ratio < 2 else f"{ratio:.2g} times the paper's value."

    def judge(self, rebuilt: Any, evidence: str = "") -> dict[str, str]:
        """The claim's row in the ledger. `rebuilt` is None where the paper gives too little to check it."""
        verdict, miss = "unchecked", ""
        if rebuilt is not None and self.printed:
            holds, miss = self._compare(rebuilt)
            corrected = bool(_VALUE.fullmatch(self.read_as)) or (self.tolerance == "statement" and bool(self.read_as))
            agreed = "calibrated" if self.calibrated else "corrected" if corrected else "reproduced"
            verdict = agreed if holds else "differs"
        notes = [miss, evidence, self.cause, self.note] if verdict == "differs" else [evidence, self.note]
        return {
            "id": self.id,
            "where": self.where,
            "printed": self.printed,
            "read_as": self.read_as,
            "rebuilt": _shown(rebuilt),
            "verdict": verdict,
            "note": " ".join(filter(None, notes)),
            "tolerance": self.tolerance,
            "tolerance_reason": self.because,
        }


def _shown(rebuilt: Any) -> str:
    if rebuilt is None or isinstance(rebuilt, str):
        return rebuilt or ""
    if isinstance(rebuilt, bool | np.bool_):
        return "holds" if rebuilt else "does not hold"
    return f"{np.min(rebuilt):.3g} to {np.max(rebuilt):.3g}" if np.ndim(rebuilt) else f"{rebuilt:.4g}"


def read_claims(path: Path, paper: str) -> dict[str, Claim]:
    """The claims by short id. A claim inherits the fields of its [[group]]."""
    claims, kinds = {}, {field.name: field.type for field in fields(Claim)}
    for group in read_toml(path).get("group", []):
        shared = {field: value for field, value in group.items() if field != "claims"}
        for key, own in group.get("claims", {}).items():
            given = shared | (own if isinstance(own, dict) else {"printed": own})
            for field in sorted({*given, "where", "printed", "tolerance", "because"}):
                if field == "id" or type(given.get(field)) is not kinds.get(field):
                    raise InputError(f"{path}: {key}: {field} is missing, unknown, or not text in quotes")
            if key in claims:
                raise InputError(f"{path}: {key} is given twice")
            claim = claims[key] = Claim(id=f"{paper}.{key}", **given)
            if not _TOLERANCE.fullmatch(claim.tolerance):
                raise InputError(f"{path}: {key}: tolerance must be like digits, ±0.1, 5%, factor 2 or statement")
            if claim.printed and claim.tolerance != "statement" and not claim.reading:
                raise InputError(f"{path}: {key}: printed must be like 2.1e-3, >100 or 1 to 2, not {claim.printed!r}")
    return claims


def read_ledger() -> pd.DataFrame:
    """The workbook's `figures/claims.csv`, all as text. During a build, the one being built."""
    folder = build_folder()
    path = folder / "claims.csv" if folder and (folder / "claims.csv").exists() else None
    path = path or find_workbook() / "figures" / "claims.csv"
    if not path.exists():
        raise InputError(f"{path} is missing: run `relib build`")
    return pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8")
