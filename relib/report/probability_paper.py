"""Probability paper as matplotlib axis scales: "normal_paper", "gumbel_paper" and "weibull_paper".

On such an axis the data coordinate is the probability itself, so anything can be drawn on it.
"""

from typing import Any

import numpy as np
from matplotlib import scale, ticker
from matplotlib.axes import Axes
from scipy.special import betaincinv

from ..errors import InputError, _choice
from ..probability.variables.families import as_variable
from ..probability.variables.fitting import FAMILIES, checked_sample, fit, plotting_positions
from .figures import subplots

_SCALES = {"normal": "normal", "lognormal": "normal", "gumbel": "gumbel", "frechet": "gumbel", "weibull": "weibull"}
_TAILS = [10.0**-k for k in range(1, 16)] + [0.3, 0.05, 0.2, 0.02]
_TICKS = [0.5] + [p for tail in _TAILS for p in (1 - tail, tail)]  # in order of preference
_MOST_POINTS = 2000


class _Locator(ticker.Locator):
    """Round probabilities, as many as fit."""

    def __init__(self, candidates: list[float]) -> None:
        self.candidates = candidates

    def __call__(self) -> Any:
        axis: Any = self.axis
        stretch = axis.get_transform().transform
        low, high = np.sort(stretch(axis.get_view_interval()))
        kept: dict[float, float] = {}
        for p, y in zip(self.candidates, stretch(np.array(self.candidates))):
            if low <= y <= high and all(abs(y - other) > (high - low) / 17 for other in kept.values()):
                kept[p] = y
        return sorted(kept)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if not 0 < min(v0, v1) < max(v0, v1) < 1:  # a whole cdf, or nothing, was drawn
            low = v0 if 0 < v0 < 0.5 else 1e-3
            return low, v1 if 0.5 < v1 < 1 else 0.999
        return v0, v1


class _PaperScale(scale.ScaleBase):
    name: str
    law: Any

    def __init__(self, *_: Any) -> None:
        pass

    def get_transform(self) -> Any:
        return scale.FuncTransform(lambda p: self.law.ppf(np.clip(p, 1e-300, 1 - 1e-16)), self.law.cdf)

    def set_default_locators_and_formatters(self, axis: Any) -> None:
        axis.set_major_locator(_Locator(_TICKS))
        axis.set_major_formatter(ticker.FuncFormatter(lambda p, _: f"{p:.15f}".rstrip("0")))
        axis.set_minor_locator(ticker.NullLocator())

    def limit_range_for_scale(self, vmin: float, vmax: float, minpos: float) -> tuple[float, float]:
        return (1e-4 if vmin <= 0 else vmin), (1 - 1e-4 if vmax >= 1 else vmax)


for _name in ("normal", "gumbel", "weibull"):
    scale.register_scale(type("PaperScale", (_PaperScale,), {"name": f"{_name}_paper", "law": FAMILIES[_name]._law}))


def probability_paper(
    sample: Any,
    family: str = "normal",
    *,
    ax: Axes | None = None,
    positions: str = "weibull",
    fitted: Any = None,
    confidence: float | None = 0.95,
    return_period: float | None = None,
    label: str = "Sample",
) -> Axes:
    """Plot a sample on normal, lognormal, gumbel (double-exponential), frechet or weibull paper.

    The line is `fitted`, or else the family's least-squares fit. If the line is the true law, each point lies in
    the band with probability `confidence` (order statistics are beta-distributed). `return_period` is the time
    that one value stands for, in years, and adds that axis. Beyond 2,000 points the crowded middle is thinned.
    """
    x = checked_sample(sample, _choice("family", family, FAMILIES))
    if confidence is not None and not 0 < confidence < 1:
        raise InputError(f"confidence must lie between 0 and 1, not {confidence}")
    line = (
        fit(x, family, "paper", positions=positions) if fitted is None else as_variable(fitted, "fitted", sweep=False)
    )
    n, law, p = len(x), FAMILIES[family]._law, plotting_positions(len(x), positions)
    ends = law.ppf(p[[0, -1]])
    along = law.cdf(np.linspace(ends[0], ends[1], 250))
    shown = np.arange(n) if n <= _MOST_POINTS else np.unique([0, n - 1, *np.searchsorted(p, along[:-1])])
    ax = ax or subplots(str(getattr(sample, "name", None) or "Value").replace("$", r"\$"))[1]
    ax.set(yscale=f"{_SCALES[family]}_paper", ylabel=ax.get_ylabel() or "Cumulative probability")
    if FAMILIES[family]._logarithmic:
        ax.set_xscale("log")
        if (span := x[-1] / x[0]) < 300:  # powers of ten alone would leave the axis bare
            ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)) if span > 5 else ticker.MaxNLocator(6))
            ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
            ax.xaxis.set_minor_locator(ticker.NullLocator())
    ax.plot(x[shown], p[shown], "o", color="black", markerfacecolor="none", markersize=3, mew=0.5, label=label)
    (curve,) = ax.plot(line.ppf(along), along, label="Fitted")
    if confidence is not None:
        tails = (1 - confidence) / 2, (1 + confidence) / 2
        low, high = (line.ppf(betaincinv(shown + 1, n - shown, tail)) for tail in tails)
        ax.fill_betweenx(p[shown], low, high, color=curve.get_color(), alpha=0.15, lw=0, label=f"{confidence:.0%} band")
    ax.set_autoscaley_on(True)
    if return_period is not None:
        _add_return_periods(ax, return_period)
    return ax


def _add_return_periods(ax: Axes, years: float) -> None:
    right = ax.twinx()
    right.set(yscale=ax.get_yscale(), ylim=ax.get_ylim(), ylabel="Return period (years)")
    right.grid(False)
    periods = [m * 10.0**k for m in (1, 2, 5) for k in range(-2, 13) if m * 10.0**k > years]
    right.yaxis.set_major_locator(_Locator([1 - years / period for period in periods]))
    right.yaxis.set_major_formatter(ticker.FuncFormatter(lambda p, _: f"{years / (1 - p):,.6g}"))
    ax.callbacks.connect("ylim_changed", lambda left: right.set_ylim(left.get_ylim()))
