"""A function means what it returns for one point alone, however it is written."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import ndtr

import relib as rl
from relib.probability.limit_states.user_function import UserFunction

pytestmark = pytest.mark.filterwarnings("ignore:.*slightly different values")


def N(mean, std):
    return rl.Normal(mean, std=std)


RS = {"R": N(10, 1), "S": N(5, 1)}
RAB = {"R": N(15, 1), "A": N(6, 1), "B": N(5, 1.5)}


def weakened_by_overload(R, S):
    if np.any(S > 9):
        R = 0.7 * R
    return R - S


@pytest.mark.parametrize(
    "g, variables, pf",
    [
        (lambda R, A, B: R - 2 * np.mean([A, B]), RAB, 2.617e-2),
        (lambda R, X, Y: R - np.sum([X, Y]), {"R": N(10, 1), "X": N(0, 2), "Y": N(0, 2)}, 4.291e-4),
        (weakened_by_overload, {"R": N(10, 1), "S": N(5, 1.5)}, 5.431e-3),
        (lambda R, W: R - max(6, np.max(W)), {"R": N(10, 1), "W": N(4, 2)}, 3.671e-3),
    ],
)
def test_scalar_code_that_would_mix_an_array_gets_the_right_pf(g, variables, pf):
    assert rl.failure_probability(rl.Model(g, variables), cov=0.02).pf == approx(pf, rel=0.08)


def changes_its_arguments(R, A, B):
    A += B
    R -= A
    return R


def changes_them_in_the_tail(R, A, B):
    B *= np.where(B > 8, 1.2, 1)
    return R - A - B


def hides_its_error(R, A, B):
    try:
        return R - A - math.fabs(B)
    except TypeError:
        return np.ones_like(R)


SCALAR_CODE = {
    "median": lambda R, A, B: R - 2 * np.median([A, B, 5.5]),
    "norm": lambda R, A, B: R - 1.4 * np.linalg.norm([A, B]),
    "sort": lambda R, A, B: R - np.sort([A, B])[-1] - 4,
    "cumsum": lambda R, A, B: R - np.cumsum([A, B])[-1],
    "argmax": lambda R, A, B: R - 2 * [A, B][np.argmax([A, B])],
    "size": lambda R, A, B: R - (A + B) / np.size(A),
    "slight": lambda R, A, B: R - A - B + 1e-4 * np.mean(B),
    "any, in the tail": lambda R, A, B: R - A - B - 2 * np.any(B > 9),
    "any, at no extreme": lambda R, A, B: R - A - B - 3 * np.any((A > 7) & (B < 3)),
    "all, which no batch meets": lambda R, A, B: R - A - B * (1 + 0.3 * np.all([A > 7, B > 7])),
    "a mean in a condition": lambda R, A, B: R - A - B - (np.mean([A, B]) > 7),
    "in place": changes_its_arguments,
    "in place, in the tail": changes_them_in_the_tail,
    "try": hides_its_error,
}


@pytest.mark.parametrize("name", SCALAR_CODE)
@pytest.mark.parametrize("method", [rl.fosm, partial(rl.monte_carlo, n=1500, seed=1)], ids=["fosm", "monte_carlo"])
def test_any_code_gives_what_it_gives_point_by_point(name, method):
    found_out, told = (method(rl.Model(SCALAR_CODE[name], RAB, vectorized=flag)) for flag in (None, False))
    assert found_out.beta == approx(told.beta, abs=1e-8)


def test_code_that_reorders_its_rows():
    def g(R, S):
        return pd.DataFrame({"R": R, "S": S}).sort_values("R").eval("R - S")

    assert rl.form(rl.Model(g, RS)).beta == approx(5 / np.sqrt(2))


def test_mixing_that_shows_late_restarts_the_analysis():
    function = UserFunction(lambda x: x + np.any(x > 5), "f", ["x"], {}, None)
    tries = []

    def analysis():
        tries.append(function({"x": np.arange(4.0)}, 4))
        return function({"x": np.array([0.0, 1.0, 9.0])}, 3)

    assert function.run(analysis).tolist() == [0, 1, 10] and len(tries) == 2


def test_a_variables_furthest_value_is_checked_although_g_is_ordinary_there():
    function = UserFunction(lambda x, t: x - 0.5 * np.all(t < -3), "f", ["x", "t"], {}, None)
    x, t = np.arange(9.0), np.where(np.arange(9) == 4, -4.0, 0.0)
    assert function.run(lambda: function({"x": x, "t": t}, 9))[4] == 3.5


@pytest.mark.parametrize("points_axis, sign", [(None, 1), (-1, -1)])
def test_a_branch_that_no_extreme_point_takes_is_caught_in_the_tail(points_axis, sign):
    """The tail of a margin is its low values. That of a load effect is its high ones."""
    x = np.random.default_rng(0).standard_normal(2000)
    function = UserFunction(
        lambda x: sign * (x - 0.01 * np.all([x > -2.7, x < -2])), "f", ["x"], {}, None, points_axis=points_axis
    )
    assert function.run(lambda: function({"x": x}, 2000)) == approx(sign * (x - 0.01 * ((x > -2.7) & (x < -2))))


def test_a_tail_point_that_spoils_only_its_workers_share_is_caught():
    x, t = np.arange(64.0), np.where(np.arange(64) == 31, 4.0, 0.0)
    with ThreadPoolExecutor(2) as pool:
        function = UserFunction(lambda x, t: x - 0.5 * np.any(t > 3), "f", ["x", "t"], {}, None, executor=pool)
        assert function.run(lambda: function({"x": x, "t": t}, 64)) == approx(x - 0.5 * (t > 3))


@pytest.mark.parametrize("vectorized, fewest_calls, most_calls", [(True, 1, 3), (None, 4, 100), (False, 4000, 4010)])
def test_vectorized_settles_how_g_is_called(vectorized, fewest_calls, most_calls):
    sizes = []

    def g(R, S):
        sizes.append(np.size(R))
        return R - 1.8 * S

    result = rl.monte_carlo(rl.Model(g, RS, vectorized=vectorized), 4000, seed=0)
    assert fewest_calls <= len(sizes) <= most_calls and result.evaluations == sum(sizes)


@pytest.mark.parametrize("vectorized", [True, None, False])
def test_changed_arguments_corrupt_no_sweep_and_no_design_point(vectorized):
    def g(R, S, c):
        c *= 2
        S *= c
        R -= S
        return R

    factors = np.array([0.5, 0.6])
    result = rl.form(rl.Model(g, RS | {"c": factors}, vectorized=vectorized))
    assert result.beta == approx([5 / np.sqrt(2), 4 / np.sqrt(2.44)]) and factors.tolist() == [0.5, 0.6]
    assert result.design_point["c"] == approx(factors) and result.design_point["R"][0] == approx(7.5)


@pytest.mark.parametrize(
    "g, extra, doubt",
    [
        (
            lambda R, S, theta=1: theta * R - S,
            {"Theta": N(1, 0.1)},
            "never receives Theta: is it a misspelling of theta",
        ),
        (lambda R, S, gamma=1: R - gamma * S, {"gama": 1.2}, "gama: is it a misspelling of gamma"),
        (lambda R, S, theta=1, **_: theta * R - S, {"thetta": N(1, 0.1)}, "is thetta a misspelling"),
        (lambda R, S: R - S, {"T": N(1, 0.1)}, "never receives T, which"),
        (lambda R, S, k=1: R - k * S, {"factor": [1, 2]}, "never receives factor, which"),
    ],
)
@pytest.mark.parametrize("method", [rl.fosm, rl.form, rl.sorm])
def test_a_name_that_g_does_not_take_is_a_doubt(g, extra, doubt, method):
    (found,) = method(rl.Model(g, RS | extra)).doubts
    assert doubt in found


@pytest.mark.parametrize(
    "g", [lambda **x: x["R"] - x["S"], np.vectorize(lambda R, S: R - S), partial(lambda R, S, k: R - k * S, k=1)]
)
def test_other_kinds_of_function_raise_no_doubt(g):
    result = rl.form(rl.Model(g, RS | {"spare": 3}) if isinstance(g, partial) else rl.Model(g, RS))
    assert result.pf == approx(ndtr(-5 / np.sqrt(2))) and not result.doubts


@pytest.mark.parametrize(
    "g, cause",
    [
        (lambda x: x[0] - x[1], "takes x, but the variables are R, S"),
        (lambda *x: x[0] - x[1], "must name them"),
        (lambda R, S, /: R - S, "only by position"),
        (lambda R, S: R < S, "not True or False"),
        (lambda R, S: None, "one number for each point"),
        (lambda R, S: R - S * np.array([1, 1.1, 1.2]), "put the array among the Model's variables"),
    ],
)
def test_a_function_that_cannot_serve_is_told_why(g, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.form(rl.Model(g, RS))


def test_an_error_on_the_way_to_the_design_point_reaches_the_user():
    def g(R, S):
        if R < 8:
            raise RuntimeError("the solver diverged")
        return R - S

    with pytest.raises(RuntimeError, match="the solver diverged"):
        rl.form(rl.Model(g, RS))


@pytest.mark.parametrize("f", [np.ma.sqrt, np.emath.sqrt, math.sqrt])
def test_masked_and_complex_values_are_undefined(f):
    function = UserFunction(lambda x: f(x), "f", ["x"], {}, None)
    assert function({"x": np.array([4.0, -4.0, 9.0])}, 3) == approx([2, np.nan, 3], nan_ok=True)
