"""Probability paper as matplotlib axis scales: "normal_paper", "gumbel_paper" and "weibull_paper".

On such an axis the data coordinate is the probability itself, so anything can be drawn on it.
"""

from math import ceil, floor, log10
from typing import Any

import numpy as np
from matplotlib import scale, ticker
from matplotlib.axis import Axis

from ..probability.variables.fitting import FAMILIES, with_paper

_TAILS = [10.0**-k for k in range(1, 16)] + [0.3, 0.05, 0.2, 0.02, 0.005, 0.002]
PROBABILITIES = [0.5] + [p for tail in _TAILS for p in (1 - tail, tail)]  # as ticks, in order of preference
_MANTISSAS = (1, 2, 5, 3, 1.5, 7, 4)  # likewise
_NARROW = 3  # a logarithmic axis whose ends have a smaller ratio is all but linear
_EMPTY_VIEW = (0.001, 0.999)
_WIDEST_VIEW = (1e-4, 1 - 1e-4)  # stands for 0 and 1, which lie infinitely far away
_SHORT_AXIS = 300  # the ratio of its ends
_REPRESENTABLE = (1e-300, 1 - 1e-16)


def _that_fit(axis: Any, candidates: list[float], crowding: float) -> list[float]:
    """As many of the candidates as fit, taken in order. At a `crowding` of 1 they are as far apart as usual."""
    stretch = axis.get_transform().transform
    low, high = np.sort(stretch(axis.get_view_interval()))
    gap, slack = (high - low) / (crowding * max(axis.get_tick_space(), 2)), 1e-9 * (high - low)
    kept: dict[float, float] = {}
    for value, place in zip(candidates, stretch(np.array(candidates)).tolist()):
        if low - slack <= place <= high + slack and all(abs(place - other) > gap for other in kept.values()):
            kept[value] = place
    return sorted(kept)


class RoundProbabilities(ticker.Locator):
    """As many of the `candidates` as fit, taken in order."""

    def __init__(self, candidates: list[float]) -> None:
        self.candidates = candidates

    def __call__(self) -> list[float]:
        return _that_fit(self.axis, self.candidates, crowding=1.6)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if 0 < min(v0, v1) < max(v0, v1) < 1:
            return v0, v1
        # A whole cdf, or nothing, was drawn.
        return (v0 if 0 < v0 < 0.5 else _EMPTY_VIEW[0]), (v1 if 0.5 < v1 < 1 else _EMPTY_VIEW[1])


def _as_decimal(p: float, _: object) -> str:
    return f"{p:g}" if p < 0.5 else f"{p:.15f}".rstrip("0")


class RoundEnds(ticker.MaxNLocator):
    """Ticks on a linear axis that begins and ends at one, so that no point lies beyond them all."""

    def __init__(self, axis: Any) -> None:
        # The number is settled now: if it followed the layout, the ticks would leave the ends.
        super().__init__(nbins=int(np.clip(axis.get_tick_space(), 3, 8)), steps=[1, 2, 2.5, 5, 10])

    def view_limits(self, dmin: float, dmax: float) -> tuple[float, float]:
        ticks = self.tick_values(dmin, dmax)
        ticks = self.tick_values(ticks[0], ticks[-1])  # the longer axis may take a longer step
        return ticks[0], ticks[-1]


class _RoundValues(ticker.LogLocator):
    """The same for a logarithmic axis, which powers of ten alone would leave bare."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self._linear = RoundEnds(axis)

    def __call__(self) -> Any:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        if high / low < _NARROW:
            return self._linear.tick_values(low, high)
        values = _round_values(low, high)
        ends = [value for value in values if np.isclose(value, [low, high], atol=0).any()]
        return _that_fit(axis, [*ends, *values], crowding=1.1)

    def view_limits(self, vmin: float, vmax: float) -> tuple[float, float]:
        vmin, vmax = self.nonsingular(vmin, vmax)
        low, high = self._linear.view_limits(vmin, vmax)
        if low > 0 and high / low < _NARROW:
            return low, high
        values = _round_values(vmin, vmax)
        return max(value for value in values if value <= vmin), min(value for value in values if value >= vmax)


def _round_values(low: float, high: float) -> list[float]:
    powers = range(floor(log10(low)) - 1, ceil(log10(high)) + 1)
    return [float(f"{mantissa}e{power}") for mantissa in _MANTISSAS for power in powers]


def _as_plain_number(value: float, _: object) -> str:
    mantissa, _, power = f"{value:g}".partition("e")
    return rf"${mantissa}\times10^{{{int(power)}}}$".replace(r"$1\times", "$") if power else mantissa


def plain_logarithmic_ticks(axis: Axis, least: float = 1, greatest: float = 1) -> None:
    """Label a logarithmic axis in plain numbers, unless it runs from `least` to `greatest` over many powers of ten."""
    if greatest / least < _SHORT_AXIS:
        axis.set_major_locator(_RoundValues(axis))
        axis.set_major_formatter(ticker.FuncFormatter(_as_plain_number))
        axis.set_minor_locator(ticker.NullLocator())


class _PaperScale(scale.ScaleBase):
    """Places a probability at the reduced variate of a `family`, so that the family plots straight."""

    name: str
    family: str

    def __init__(self, *_: object) -> None:
        self.standard = FAMILIES[self.family]._standard

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored_scale, (self.family,)  # pickle cannot find a class that was made at run time

    def _reduced(self, p: Any) -> Any:
        return self.standard.ppf(np.clip(p, *_REPRESENTABLE))

    def get_transform(self) -> scale.FuncTransform:
        return scale.FuncTransform(self._reduced, self.standard.cdf)

    def set_default_locators_and_formatters(self, axis: Axis) -> None:
        axis.set_major_locator(RoundProbabilities(PROBABILITIES))
        axis.set_major_formatter(ticker.FuncFormatter(_as_decimal))
        axis.set_minor_locator(ticker.NullLocator())

    def limit_range_for_scale(self, vmin: float, vmax: float, minpos: float) -> tuple[float, float]:
        return (_WIDEST_VIEW[0] if vmin <= 0 else vmin), (_WIDEST_VIEW[1] if vmax >= 1 else vmax)


def paper_scale(family: str) -> str:
    """The name of the scale on which a family is straight. A family that a user has added gets its scale here."""
    kind = FAMILIES[family]
    name = f"{kind._paper}_paper"
    if name not in scale.get_scale_names():
        scale.register_scale(type(name, (_PaperScale,), {"name": name, "family": family}))
    return name


def _restored_scale(family: str) -> scale.ScaleBase:
    axis: Any = None  # these scales need none
    return scale.scale_factory(paper_scale(family), axis)


for _family in with_paper():
    paper_scale(_family)
