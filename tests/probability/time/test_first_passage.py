import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some
from pytest import approx

import relib as rl

pytestmark = pytest.mark.filterwarnings("error::relib.DoubtWarning")

LOAD = rl.GaussianLoad(9, 2, rate=5)
WIND, FEW_TIMES = rl.GaussianLoad(10, 2, 365), np.array([0, 1, 10, 50, 100.0])
YEARS = np.linspace(0, 100, 201)


@pytest.mark.parametrize("start, slope", [(9, 0), (13, 0), (30, -40)])
def test_rices_rate_matches_simulated_paths(start, slope):
    t, paths = LOAD.paths(1 if slope else 20, 2000, seed=1)
    above = paths > start + slope * t
    counted = (above[:, 1:] & ~above[:, :-1]).sum(axis=1).mean()
    assert counted == approx(np.trapezoid(LOAD.crossing_rate(start + slope * t, slope), t), rel=0.025)
    assert paths.std() == approx(2, rel=0.02)


def test_first_passage_matches_simulated_paths():
    t, paths = LOAD.paths(20, 2000, seed=2)
    barrier = 17 - 0.1 * t
    seen = (paths > barrier).any(axis=1).mean()
    poisson, bound, double = (rl.first_passage_pf(LOAD, t, barrier, m)[-1] for m in ("poisson", "bound", "two_sided"))
    assert poisson == approx(seen, abs=0.03) and seen < bound == approx(double / 2)


@pytest.mark.parametrize("method", ["poisson", "bound", "two_sided"])
@pytest.mark.parametrize("barrier", [10.0, -50.0, 30 - YEARS])
def test_a_probability_never_passes_one(method, barrier):
    pf = rl.first_passage_pf(LOAD, YEARS, barrier, method)
    assert pf.max() == approx(1) and (pf <= 1).all() and (np.diff(pf) >= 0).all()


def by_quadrature(barrier, end):
    t = np.linspace(0, end, 200_001)
    return -np.expm1(-np.trapezoid(WIND.crossing_rate(barrier(t), np.gradient(barrier(t), t)), t))


@given(some.sets(some.floats(0.01, 99.99), max_size=6))
def test_the_answer_does_not_depend_on_the_times_asked_for(inner):
    for times in FEW_TIMES, np.unique(np.round([0, *inner, 100], 2)):
        assert rl.first_passage_pf(WIND, times, 24 - 0.04 * times)[-1] == approx(0.01303, abs=5e-6)


@pytest.mark.parametrize(
    "barrier, end",
    [
        (lambda t: 19 + 5 * np.exp(-t / 30), 100),
        (lambda t: 24 - 0.4 * np.sqrt(t + 0.01), 100),
        (lambda t: np.max([20 + 0 * t, 24 - 0.05 * t], axis=0), 100),
        (lambda t: 23 + 2 * np.cos(2 * np.pi * 32 * t), 64),  # in step with any grid that is made by halving
    ],
)
def test_a_function_is_followed_however_few_the_times(barrier, end):
    assert rl.first_passage_pf(WIND, [0, end], barrier)[-1] == approx(by_quadrature(barrier, end), rel=1e-3)


@pytest.mark.parametrize("barrier", [lambda t: 24 if t < 50 else 20, lambda t: 20 + 4 * np.all(t < 50)])
def test_scalar_code_with_a_jump(barrier):
    expected = -np.expm1(-50 * 365 * (np.exp(-12.5) + np.exp(-24.5)))
    assert rl.first_passage_pf(WIND, [0, 100], barrier)[-1] == approx(expected, rel=1e-4)


def test_a_load_may_start_above_the_barrier():
    """The barrier is one standard deviation up, and is crossed 5·exp(−½) times in a unit of time."""
    above, crossings = 0.158655, 0.1 * 5 * np.exp(-0.5)
    assert rl.first_passage_pf(LOAD, [0, 0.1], 11) == approx([above, 1 - (1 - above) * np.exp(-crossings)], rel=1e-5)
    assert rl.first_passage_pf(LOAD, [0, 0.1], 11, "bound") == approx([above, above + crossings], rel=1e-5)


def test_too_few_values_of_a_curve_are_a_doubt():
    with pytest.warns(rl.DoubtWarning, match="give more times"):
        rl.first_passage_pf(WIND, FEW_TIMES, 24 - 0.0004 * FEW_TIMES**2)


def test_a_barrier_that_is_labelled_by_time_is_read_by_its_labels():
    barrier = pd.Series(24 - 0.04 * FEW_TIMES, index=FEW_TIMES)[::-1]
    assert rl.first_passage_pf(WIND, FEW_TIMES, barrier)[-1] == approx(0.01303, abs=5e-6)
    assert rl.first_passage_pf(WIND, FEW_TIMES, barrier.to_frame().T)[0, -1] == approx(0.01303, abs=5e-6)


def test_a_sweep_equals_its_cases():
    singles = [rl.first_passage_pf(rl.GaussianLoad(mean, 2, 365), FEW_TIMES, 22 + mean / 10) for mean in (10, 11)]
    sweep = rl.first_passage_pf(rl.GaussianLoad([[10], [11]], 2, 365), FEW_TIMES, [[23], [23.1]])
    assert sweep == approx(np.array(singles), rel=1e-9, abs=0)


@settings(max_examples=10)
@given(some.floats(1e-3, 1e3), some.floats(1e-3, 1e3))
def test_units_do_not_matter(force, time):
    load = rl.GaussianLoad(10 * force, 2 * force, 365 / time)
    pf = rl.first_passage_pf(load, [0, 100 * time], lambda t: force * (24 - 0.04 * t / time))
    assert pf[-1] == approx(0.01303, abs=5e-6)


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: rl.first_passage_pf(LOAD, [1, 0], 10), "increasing"),
        (lambda: rl.first_passage_pf(LOAD, [0, 1], [10, 11, 12]), "one value for each"),
        (lambda: rl.first_passage_pf(LOAD, [0, 1], np.ma.masked_equal([10, 999], 999)), "masked"),
        (lambda: rl.first_passage_pf(LOAD, [0, 9], lambda t: np.sqrt(4 - t)), "undefined or infinite at the time 4"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(rl.InputError, match=cause):
        make()
