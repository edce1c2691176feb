import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some
from pytest import approx
from scipy.optimize import linprog

import relib as rl

pytestmark = pytest.mark.filterwarnings("error::relib.DoubtWarning")

T = rl.Triangular
ABC = {"a": T(5, 1, 1), "b": T(5, 1, 1.3), "c": T(5, 1.2, 1)}


def test_the_extension_principle_looks_inside_the_cuts():
    x = rl.Triangular(0.9, 0.9, 0.1)
    assert rl.extend(lambda x: x * (1 - x), {"x": x}).cut(0) == approx((0, 0.25), abs=1e-10)
    assert rl.extend(lambda x: x - x, {"x": x}).cut(0) == (0, 0)
    valley = rl.extend(lambda x, y: (x - 0.3) ** 2 + 20 * (x - y - 0.1) ** 2, {"x": x, "y": x}, levels=2)
    assert valley.cut(0)[0] == approx(0, abs=1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_cuts_are_nested_and_match_a_fine_grid(seed):
    a, b, c = np.random.default_rng(seed).uniform(1, 4, 3)

    def f(x, y):
        return np.sin(a * x) * np.cos(b * y) + x * y / c

    x, y = rl.Triangular(0, 1, 2), rl.Triangular(1, 2, 0.5)
    fuzzy, levels = rl.extend(f, {"x": x, "y": y}), [0, 0.13, 0.5, 0.77, 1]
    cuts = np.array([fuzzy.cut(level) for level in levels])
    assert (np.diff(cuts[:, 0]) >= 0).all() and (np.diff(cuts[:, 1]) <= 0).all()
    for level, cut in zip(levels, cuts):
        grid = f(np.linspace(*x.cut(level), 600)[:, None], np.linspace(*y.cut(level), 600))
        assert cut == approx([grid.min(), grid.max()], abs=1e-3)


def adds_in_place(R, a, b):
    a += b
    R -= a
    return R


@pytest.mark.parametrize(
    "f", [lambda R, a, b: R - np.sum([a, b]), lambda R, a, b: R - 2 * np.mean([a, b]), adds_in_place]
)
def test_scalar_code(f):
    assert rl.extend(f, {"R": T(10, 1, 1), "a": T(5, 1, 1), "b": T(4, 1, 1)}, levels=2).cut(0) == approx((-2, 4))


@pytest.mark.parametrize(
    "f, least",
    [
        (lambda a, b, c: abs(a - b) + abs(b - c) + 0.01 * a, 0.04),
        (lambda a, b, c: np.ptp([a, b, c], axis=0) - 0.01 * b, -0.06),
        (lambda a, b, c: abs(a * a / 4 - b) + 0.01 * a + 0 * c, 0.04),
    ],
)
def test_a_kinked_valley_is_followed_to_its_end(f, least):
    assert rl.extend(f, ABC, levels=2).cut(0)[0] == approx(least, abs=1e-5)


@pytest.mark.parametrize("f", [lambda a, b: (a + b, a - b), lambda a, b: a + b * np.array([1, -1])])
def test_a_row_of_values_from_scalar_code(f):
    cut = rl.extend(f, {"a": T(5, 1, 1), "b": T(1, 1, 1)}, levels=2).cut(0)
    assert np.array(cut) == approx(np.array([[4, 2], [8, 6]]))


def test_a_pole_is_a_doubt_and_a_sharp_peak_is_not():
    with pytest.warns(rl.DoubtWarning, match="pole"):
        rl.extend(lambda a, b: a / b, {"a": T(5, 1, 1), "b": T(0.3, 1, 1)}, levels=2)
    peak = rl.extend(
        lambda a, b: 1 / (1e-4 + (a - 4.7) ** 2 + (b - 5.1) ** 2), {"a": ABC["a"], "b": ABC["b"]}, levels=2
    )
    assert peak.cut(0)[1] == approx(1e4, rel=1e-6)


def test_a_constant_that_f_changes_is_fresh_at_each_call():
    def f(a, weights):
        weights *= 2
        return a * weights.sum()

    weights = np.array([0.25, 0.25])
    assert rl.extend(f, {"a": T(5, 1, 1), "weights": weights}, levels=2).cut(0) == (4, 6) and weights.sum() == 0.5


def test_a_misspelt_name_is_a_doubt():
    with pytest.warns(rl.DoubtWarning, match="misspelling of k"):
        rl.extend(lambda a, k=1: k * a, {"a": T(5, 1, 1), "K": T(1, 0.1, 0.1)}, levels=2)


def test_no_later_cut_comes_from_a_function_that_has_changed():
    first, last = [rl.extend(lambda a: k * a, {"a": T(5, 1, 1)}, levels=2) for k in (1, 2)]  # noqa: B023
    assert first.cut(0) == (4, 6) and last.cut(0.5) == (9, 11)
    with pytest.raises(rl.InputError, match="has changed"):
        first.cut(0.5)


@settings(max_examples=6)
@given(some.permutations("abc"), some.floats(1e-6, 1e6))
def test_order_and_units_do_not_matter(order, unit):
    numbers = {name: T(unit * ABC[name].m, unit * ABC[name].left, unit * ABC[name].right) for name in order}
    cut = rl.extend(lambda a, b, c: a * (10 * unit - a) * c / b, numbers, levels=2).cut(0)
    assert np.array(cut) / unit**2 == approx([24 * 3.8 / 6.3, 25 * 6 / 4])


def test_a_pickled_number_still_computes_new_cuts():
    square = rl.extend(lambda a: a * a, {"a": T(5, 1, 1)}, levels=2)
    assert pickle.loads(pickle.dumps(square)).cut(0.5) == approx((4.5**2, 5.5**2))


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: T(1, -0.1, 0.1), "left spread"),
        (lambda: T(1, 1, 1).cut(1.1), "between 0 and 1"),
        (lambda: rl.extend(lambda x: np.log(x), {"x": T(1, 2, 1)}), "undefined"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(rl.InputError, match=cause):
        make()


@pytest.mark.parametrize("n", [3, 5])
def test_a_valley_of_many_kinks_ends_where_linear_programming_says(n):
    rng = np.random.default_rng(n)
    walls, tilt, unit = rng.normal(size=(n - 1, n)), 0.02 * rng.normal(size=n), np.eye(n - 1)
    bounds = [(-1, 1)] * n + [(0, None)] * (n - 1)
    least = linprog(
        [*tilt, *[1] * (n - 1)], np.block([[walls, -unit], [-walls, -unit]]), [0] * (2 * n - 2), bounds=bounds
    )

    def f(**numbers):
        x = np.array(list(numbers.values())).T
        return abs(x @ walls.T).sum(axis=-1) + x @ tilt

    assert rl.extend(f, {f"x{i}": T(0, 1, 1) for i in range(n)}, levels=2).cut(0)[0] == approx(least.fun, abs=1e-4)
