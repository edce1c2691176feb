"""Frozen results that say what was done, what it cost, and any reason for doubt."""

from dataclasses import dataclass
from typing import Any

import numpy as np


def _brief(value: Any, form: str) -> str:
    if np.ndim(value) == 0:
        return format(value, form)
    return f"{np.min(value):{form}} to {np.max(value):{form}}"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result:
    """`beta` and `pf` are floats, or arrays for a sweep. `evaluations` counts every point at which g was called."""

    method: str
    beta: Any
    pf: Any
    evaluations: int
    doubts: tuple[str, ...] = ()

    def _lines(self) -> list[str]:
        return [f"β = {_brief(self.beta, '.3f')}, Pf = {_brief(self.pf, '.2e')}"]

    def __repr__(self) -> str:
        sweep = f", {np.size(self.pf)} cases" if np.ndim(self.pf) else ""
        head = f"{self.method} ({self.evaluations:,} evaluations of g{sweep})"
        return "\n  ".join([head, *self._lines(), *(f"Doubt: {doubt}" for doubt in self.doubts)])


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class FormResult(Result):
    """`alpha` is positive for resistances; `design_point` is in each variable's own unit."""

    alpha: dict[str, Any]
    design_point: dict[str, Any]

    def _lines(self) -> list[str]:
        if np.ndim(self.beta):
            return super()._lines()
        width = max(map(len, self.alpha))
        return super()._lines() + [
            f"{name:{width}}  α = {round(alpha, 3) + 0.0:+.3f}  at {self.design_point[name]:.4g}"
            for name, alpha in self.alpha.items()
        ]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SamplingResult(Result):
    """`n` samples made the estimate; g was NaN at `undefined` of them. `interval` holds Pf with 95% confidence."""

    std_error: Any
    n: Any
    interval: tuple[Any, Any]
    undefined: Any = 0

    def _lines(self) -> list[str]:
        if np.ndim(self.pf):
            return [*super()._lines(), f"standard error {_brief(self.std_error, '.1e')}"]
        if self.pf == 0:
            return [f"Pf < {self.interval[1]:.1e} with 95% confidence"]
        return [f"β = {self.beta:.3f}, Pf = {self.pf:.2e} ± {self.std_error:.1e} (standard error, n = {self.n:,})"]
