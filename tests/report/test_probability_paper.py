import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import relib as rl
from relib.report import probability_paper, save_figure, subplots


@pytest.mark.parametrize(
    "family, law",
    [
        ("normal", stats.norm(10, 2)),
        ("lognormal", stats.lognorm(0.4)),
        ("gumbel", stats.gumbel_r(5)),
        ("frechet", stats.invweibull(4)),
        ("weibull", stats.weibull_min(3)),
    ],
)
def test_a_law_is_straight_on_its_own_paper(family, law):
    ax = probability_paper(law.rvs(50, random_state=1), family)
    p = np.array([0.01, 0.2, 0.6, 0.999])
    x, y = ax.transData.transform(np.column_stack([law.ppf(p), p])).T
    assert np.diff(y) / np.diff(x) == approx([(y[1] - y[0]) / (x[1] - x[0])] * 3)


def test_the_band_holds_about_95_percent_of_the_points():
    law, inside = rl.Gumbel(10, std=2), []
    band = probability_paper(law.sample(40, 0), "gumbel", fitted=law).collections[0].get_paths()[0].vertices
    low, high = np.array([np.sort(band[np.isclose(band[:, 1], p), 0])[[0, -1]] for p in rl.plotting_positions(40)]).T
    for seed in range(500):
        sample = np.sort(law.sample(40, seed))
        inside.append((low < sample) & (sample < high))
    assert np.mean(inside) == approx(0.95, abs=0.015)


@pytest.mark.parametrize("years, p, period", [(50, 0.9, 475.1), (50, 0.98, 2475), (1, 0.99, 100), (1, 0.5, 2)])
def test_return_periods(years, p, period):
    right = probability_paper(rl.Gumbel(10, std=2).sample(200, 0), "Gumbel", return_period=years).figure.axes[1]
    label = right.yaxis.get_major_formatter()
    assert float(label(p).replace(",", "")) == period
    ticks = {label(tick): tick for tick in right.get_yticks()}
    assert ticks["100"] == approx(0.99**years)


@pytest.mark.parametrize("header", ["Cost ($) per m³ ($)", r"$\nosuchcommand$"])
@pytest.mark.parametrize("own_axes", [False, True])
def test_a_header_stays_text(tmp_path, header, own_axes):
    ax = subplots(f"{header}, measured")[1] if own_axes else None
    ax = probability_paper(pd.Series([1.0, 2, 4, 5], name=header), ax=ax, label=header)
    save_figure(ax.figure, tmp_path / "a.png")
    assert ax.get_xlabel().count(r"\$") == ax.lines[0].get_label().count(r"\$") == 2
