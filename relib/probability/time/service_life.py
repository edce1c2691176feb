"""The time at which a growing failure probability reaches its allowed value."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError, _positive, _scalar
from .first_passage import checked_times
from .fuzzy import FuzzyNumber


@dataclass(frozen=True)
class MoreThan:
    """A life that outlasts the `horizon` of the analysis. It is not a number, and refuses arithmetic."""

    horizon: float

    def __repr__(self) -> str:
        return f"more than {self.horizon:g}"

    def __format__(self, _: str) -> str:
        return repr(self)


class _FuzzyLife(FuzzyNumber):
    horizon: float

    def cut(self, membership: float) -> tuple[Any, Any]:
        low, high = (MoreThan(self.horizon) if np.isinf(end) else float(end) for end in super().cut(membership))
        return low, high


def service_life(times: Any, pf: Any, allowed: float) -> Any:
    """When `pf`, given at `times`, first reaches `allowed`: a time, or `MoreThan` the last of them.

    A fuzzy `pf` gives a fuzzy life, whose `cut(μ)` is the interval at membership μ. In its `lower` and `upper`
    arrays, a life beyond the horizon is infinite.
    """
    times = checked_times(times)
    if _scalar("the allowed Pf", allowed) >= 1:
        raise InputError(f"the allowed Pf must be below 1, not {allowed}")

    def reached(curve: Any) -> float:
        if np.shape(curve := _positive("pf", curve, or_zero=True)) != times.shape:
            raise InputError(f"pf needs one value for each of the {len(times)} times")
        if not curve[i := int(np.argmax(curve >= allowed))] >= allowed:
            return np.inf
        return float(np.interp(allowed, curve[i - 1 : i + 1], times[i - 1 : i + 1]) if i else times[0])

    if not isinstance(pf, FuzzyNumber):
        return MoreThan(float(times[-1])) if np.isinf(life := reached(pf)) else life
    fuzzy = _FuzzyLife(lambda level: [reached(curve) for curve in pf.cut(level)[::-1]], pf.levels)
    fuzzy.horizon = float(times[-1])
    return fuzzy
