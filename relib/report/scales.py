"""Probability paper as matplotlib axis scales: "normal_paper", "gumbel_paper" and "weibull_paper".

On such an axis the data coordinate is the probability itself, so anything can be drawn on it.
"""

from typing import Any

import numpy as np
from matplotlib import scale, ticker
from matplotlib.axis import Axis

from ..probability.variables.families import Gumbel, Normal, Weibull

_TAILS = [10.0**-k for k in range(1, 16)] + [0.3, 0.05, 0.2, 0.02]
_TICKS = [0.5] + [p for tail in _TAILS for p in (1 - tail, tail)]  # in order of preference
_LEAST_GAP = 1 / 17  # between ticks, as a share of the axis: their labels do not touch in a column-wide figure
_EMPTY_VIEW = (0.001, 0.999)
_WIDEST_VIEW = (1e-4, 1 - 1e-4)  # stands for 0 and 1, which lie infinitely far away
_SHORT_AXIS = 300  # the ratio of its ends
_REPRESENTABLE = (1e-300, 1 - 1e-16)


class RoundProbabilities(ticker.Locator):
    """As many of the `candidates` as fit, taken in order."""

    def __init__(self, candidates: list[float]) -> None:
        self.candidates = candidates

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        stretch = axis.get_transform().transform
        low, high = np.sort(stretch(axis.get_view_interval()))
        kept: dict[float, float] = {}
        for p, y in zip(self.candidates, stretch(np.array(self.candidates)).tolist()):
            if low <= y <= high and all(abs(y - other) > _LEAST_GAP * (high - low) for other in kept.values()):
                kept[p] = y
        return sorted(kept)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if 0 < min(v0, v1) < max(v0, v1) < 1:
            return v0, v1
        # A whole cdf, or nothing, was drawn.
        return (v0 if 0 < v0 < 0.5 else _EMPTY_VIEW[0]), (v1 if 0.5 < v1 < 1 else _EMPTY_VIEW[1])


def _as_decimal(p: float, _: object) -> str:
    return f"{p:g}" if p < 0.5 else f"{p:.15f}".rstrip("0")


def plain_logarithmic_ticks(axis: Axis, least: float, greatest: float) -> None:
    """Label a short logarithmic axis in plain numbers: powers of ten alone would leave it bare."""
    if greatest / least < _SHORT_AXIS:
        has_room_for_1_2_5 = greatest / least > 5
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)) if has_room_for_1_2_5 else ticker.MaxNLocator(6))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_locator(ticker.NullLocator())


class _PaperScale(scale.ScaleBase):
    """Places a probability at the reduced variate of a standard `law`, so that the law's family plots straight."""

    name: str
    law: Any

    def __init__(self, *_: object) -> None:
        pass

    def _reduced(self, p: Any) -> Any:
        return self.law.ppf(np.clip(p, *_REPRESENTABLE))

    def get_transform(self) -> scale.FuncTransform:
        return scale.FuncTransform(self._reduced, self.law.cdf)

    def set_default_locators_and_formatters(self, axis: Axis) -> None:
        axis.set_major_locator(RoundProbabilities(_TICKS))
        axis.set_major_formatter(ticker.FuncFormatter(_as_decimal))
        axis.set_minor_locator(ticker.NullLocator())

    def limit_range_for_scale(self, vmin: float, vmax: float, minpos: float) -> tuple[float, float]:
        return (_WIDEST_VIEW[0] if vmin <= 0 else vmin), (_WIDEST_VIEW[1] if vmax >= 1 else vmax)


class NormalPaper(_PaperScale):
    name, law = "normal_paper", Normal._law


class GumbelPaper(_PaperScale):
    name, law = "gumbel_paper", Gumbel._law


class WeibullPaper(_PaperScale):
    name, law = "weibull_paper", Weibull._law


for _paper in (NormalPaper, GumbelPaper, WeibullPaper):
    scale.register_scale(_paper)
