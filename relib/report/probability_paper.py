"""A sample on probability paper, with its line, its band and its return periods."""

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from ..errors import InputError, _scalar
from ..probability.variables.families import as_variable
from ..probability.variables.fitting import FAMILIES, checked_sample, named, on_paper, plotting_positions
from ..probability.variables.variable import Variable
from .figures import as_text, subplots
from .scales import RoundProbabilities, plain_logarithmic_ticks

_SCALES = {"normal": "normal", "lognormal": "normal", "gumbel": "gumbel", "frechet": "gumbel", "weibull": "weibull"}
_MOST_POINTS = 2000  # more would only blacken the middle, and swell the PDF
_LINE_POINTS = 250


def probability_paper(
    sample: ArrayLike,
    family: str = "normal",
    *,
    ax: Axes | None = None,
    positions: str = "weibull",
    fitted: Variable | None = None,
    confidence: float | None = 0.95,
    return_period: float | None = None,
    label: str = "Sample",
) -> Axes:
    """Plot a sample on the paper on which its family is a straight line (Gumbel, Statistics of Extremes, 1958).

    The vertical coordinate is the probability itself, so draw on it in probabilities. Beyond 2,000 points, the
    crowded middle is thinned.

    Parameters
    ----------
    sample : array_like
        The values, in any one unit. A Series' name labels the axis, as plain text.
    family : {"normal", "lognormal", "gumbel", "frechet", "weibull"}
        The paper. Gumbel's is also called double-exponential paper.
    ax : Axes, optional
        Where to draw. By default, in a new figure.
    positions : str
        The plotting positions, as for `plotting_positions`.
    fitted : Variable or frozen SciPy distribution, optional
        The line, in the sample's unit. By default, the family's least-squares line.
    confidence : float or None
        If the line is the true law, each point lies in the band with this probability, because order statistics
        are beta-distributed. None leaves the band out.
    return_period : float, optional
        The time of which one value is the maximum, in years. It adds an axis of return periods: the reciprocal of
        the yearly chance of exceedance, so that 10% in 50 years is 475 years.
    label : str
        The points' entry in the legend.

    Returns
    -------
    Axes
        The axes drawn on.

    Examples
    --------
    >>> from relib.report import probability_paper
    >>> probability_paper([28.1, 30.4, 31.0, 33.2, 35.9], "lognormal").get_yscale()
    'normal_paper'
    """
    family = named("family", family, FAMILIES)
    x = checked_sample(sample, family)
    if confidence is not None and not 0 < confidence < 1:
        raise InputError(f"confidence must lie between 0 and 1, not {confidence}")
    years = None if return_period is None else _scalar("return_period", return_period)
    line = on_paper(x, family, positions) if fitted is None else as_variable(fitted, "fitted", sweep=False)

    p = plotting_positions(len(x), positions)
    law = FAMILIES[family]._law
    evenly_spaced = law.cdf(np.linspace(law.ppf(p[0]), law.ppf(p[-1]), _LINE_POINTS))
    ranks = np.arange(len(x))
    if len(x) > _MOST_POINTS:
        ranks = np.unique([0, len(x) - 1, *np.searchsorted(p, evenly_spaced[:-1])])

    ax = _labelled(ax, _header(sample))
    ax.set_yscale(f"{_SCALES[family]}_paper")
    if FAMILIES[family]._logarithmic:
        ax.set_xscale("log")
        plain_logarithmic_ticks(ax.xaxis, x[0], x[-1])
    if label == _header(sample):
        label = as_text(label)
    ax.plot(x[ranks], p[ranks], "o", color="black", markerfacecolor="none", markersize=3, mew=0.5, label=label)
    (curve,) = ax.plot(line.ppf(evenly_spaced), evenly_spaced, label="Fitted")
    if confidence is not None:
        tails = (1 - confidence) / 2, (1 + confidence) / 2
        low, high = (line.ppf(betaincinv(ranks + 1, len(x) - ranks, tail)) for tail in tails)
        ax.fill_betweenx(p[ranks], low, high, color=curve.get_color(), alpha=0.15, lw=0, label=f"{confidence:.0%} band")
    ax.set_autoscaley_on(True)
    if years is not None:
        _add_return_periods(ax, years)
    return ax


def _header(sample: ArrayLike) -> str:
    name = sample.columns[0] if isinstance(sample, pd.DataFrame) else getattr(sample, "name", None)
    return str(name or "")


def _labelled(ax: Axes | None, header: str) -> Axes:
    """Axes with both labels, in which the sample's header is never taken for mathematics."""
    if ax is None:
        ax = subplots(header or "Value")[1]
    if "$" in header:
        ax.set_xlabel(ax.get_xlabel().replace(header, as_text(header)))
    ax.set_ylabel(ax.get_ylabel() or "Cumulative probability")
    return ax


def _add_return_periods(ax: Axes, years: float) -> None:
    """A maximum of `years` stays below the T-year value with the probability (1 − 1/T)^years."""

    def period(p: float, _: object) -> str:
        return f"{float(format(-1 / np.expm1(np.log(p) / years), '.4g')):,.15g}"

    periods = [first * 10.0**power for first in (1, 2, 5) for power in range(12)]
    probabilities = [(1 - 1 / T) ** years for T in periods if T > 1]
    right = ax.twinx()
    right.set(yscale=ax.get_yscale(), ylim=ax.get_ylim(), ylabel="Return period (years)")
    right.grid(False)
    right.yaxis.set_major_locator(RoundProbabilities(probabilities))
    right.yaxis.set_major_formatter(ticker.FuncFormatter(period))
    ax.callbacks.connect("ylim_changed", lambda left: right.set_ylim(left.get_ylim()))
