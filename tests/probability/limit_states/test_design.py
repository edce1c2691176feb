import math
from functools import partial

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import ndtr

import relib as rl

pytestmark = pytest.mark.filterwarnings("error::relib.DoubtWarning")


def N(mean, std):
    return rl.Normal(mean, std=std)


def beam(mean):
    """β = (mean − 10)/5."""
    return rl.Model(lambda R, S: R - S, {"R": N(mean, 3), "S": N(10, 4)})


def either_way(mean):
    return rl.Model(lambda R, S: R - abs(S), {"R": N(mean, 1), "S": N(0, 2)})


def test_designs_and_factors_have_the_closed_form():
    assert rl.solve_design(beam, (10, 60), beta=[2, 8]) == approx([20, 50], abs=1e-5)
    assert rl.solve_design(beam, (60, 10), pf=ndtr(-3)) == approx(25, abs=1e-5)
    assert rl.solve_design(beam, (25, 60), beta=3) == approx(25)
    assert rl.partial_factors(rl.form(beam(25)), {"R": 22, "S": 14}) == approx({"R": 22 / 19.6, "S": 19.6 / 14})


@pytest.mark.parametrize("r, s", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_factors_are_the_same_under_any_sign_convention(r, s):
    result = rl.form(rl.Model(lambda R, S: r * R - s * S, {"R": N(10 * r, 1), "S": N(5 * s, 1)}))
    assert rl.partial_factors(result, {"R": 8.4 * r, "S": 6.6 * s}) == approx({"R": 1.12, "S": 1.136}, abs=5e-4)


def test_a_characteristic_value_of_the_other_sign_is_refused():
    with pytest.raises(rl.InputError, match="differ in sign"):
        rl.partial_factors(rl.form(beam(25)), {"S": -14})


def test_labels_in_another_order_are_refused():
    means = pd.Series({"north": 25.0, "south": 30.0})
    with pytest.raises(rl.InputError, match="different orders"):
        rl.partial_factors(rl.sorm(beam(means)), {"R": 0.9 * means[::-1]})
    with pytest.raises(rl.InputError, match="different orders"):
        rl.solve_design(beam, (10, 2 * means), beta=means[::-1] / 10)


def test_doubts_reach_the_user_once_and_at_the_users_line():
    with pytest.warns(rl.DoubtWarning, match="elsewhere") as caught:
        rl.solve_design(either_way, (3, 20), beta=3)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(rl.DoubtWarning, match="elsewhere"):
        rl.partial_factors(rl.form(either_way(8)), {"R": 7})
    with pytest.warns(rl.DoubtWarning, match=r"only \d samples failed"):
        rl.solve_design(beam, (15, 27), pf=7e-4, method=partial(rl.monte_carlo, n=10_000, seed=0))


def test_doubts_about_trial_designs_are_dropped():
    def two_modes(x):
        return rl.Model(lambda S, x: np.minimum(x - S, S + 6), {"S": N(0, 1), "x": x})

    assert rl.form(two_modes(6)).doubts and rl.solve_design(two_modes, (1, 6), beta=2) == approx(2)


@pytest.mark.parametrize(
    "make_model",
    [
        lambda x: beam(math.fabs(x)),
        lambda x: beam(np.mean([x, x])),
        lambda x: beam(np.max(x)),
        lambda x: rl.Model(lambda R, S: x + R - S, {"R": N(0, 3), "S": N(10, 4)}),
    ],
)
def test_make_model_may_be_written_for_one_design(make_model):
    assert rl.solve_design(make_model, (10, 60), beta=[2, 4]) == approx([20, 30], abs=1e-5)


def test_a_sweep_whose_designs_are_mixed_is_refused():
    with pytest.raises(rl.InputError, match="mixes them"):
        rl.solve_design(lambda x: beam(x + 0.1 * np.mean(x) + np.array([0, 5])), (5, 60), beta=3)


@pytest.mark.parametrize(
    "make_model, bracket, advice",
    [
        (beam, (10, 12), "widen it beyond x = 12"),
        (beam, (40, 60), "widen it beyond x = 40"),
        (beam, (12, 12), "ends are the same"),
        (lambda x: beam(30 - (x - 5) ** 2), (0, 10), "twice inside: narrow"),
        (lambda x: beam(20 - (x - 5) ** 2), (0, 10), "turns back"),
        (lambda x: beam(20), (0, 10), "does not change with x"),
        (lambda x: beam(np.minimum(x, 20)), (10, 40), "levelled off"),
        (lambda x: rl.Model(lambda R: R - 5, {"R": rl.Normal(x, cov=0.35)}), (6, 500), "levelled off"),
        (lambda x: rl.Model(lambda R: np.sqrt(x) * R - 5, {"R": N(9, 1)}), (-1, 4), "end x = -1: g is undefined"),
        (lambda x: rl.Model(lambda S: x - S, {"S": rl.Uniform(0, 10)}), (6, 14), "x = 14: FORM failed.*inwards"),
        (lambda x: beam(2 * np.floor(x)), (6, 20), "jumps across the target at x = 13"),
    ],
)
def test_the_advice_fits_the_cause(make_model, bracket, advice):
    with pytest.raises((rl.InputError, rl.ConvergenceError), match=advice) as raised:
        rl.solve_design(make_model, bracket, beta=3)
    assert ("widen" in str(raised.value)) == ("widen" in advice)


def test_an_end_at_which_no_sample_fails():
    with pytest.raises(rl.InputError, match=r"NaN\) at the bracket's end x = 60; no failure in 1,000"):
        rl.solve_design(beam, (15, 60), beta=2, method=partial(rl.monte_carlo, n=1000, seed=0))


def two_loads(chi):
    variables = {"R": rl.LogNormal(2.5, cov=0.1), "G": rl.Normal(1, cov=0.1), "Q": rl.Gumbel(0.55, cov=0.2), "chi": chi}
    return rl.form(rl.Model(lambda R, G, Q, chi: R - (1 - chi) * G - chi * Q, variables))


def test_a_load_with_no_effect_has_its_neighbours_factor():
    gamma = rl.partial_factors(two_loads([0, 1e-4, 1 - 1e-4, 1]), {"G": 0.95, "Q": 1})
    assert gamma["Q"][:2] == pytest.approx(0.532, abs=1e-3)
    assert gamma["G"][2:] == pytest.approx(1 / 0.95, abs=1e-3)
    with pytest.warns(rl.DoubtWarning, match="Q has no effect"):
        assert rl.partial_factors(two_loads(0), {"Q": 1})["Q"] == pytest.approx(0.532, abs=1e-3)
