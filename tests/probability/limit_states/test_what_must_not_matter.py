"""The order of variables and labels, the units, how g is written, and whether a case is run alone."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some
from pytest import approx

import relib as rl

NAMES = ["f", "A", "D", "L"]
CORRELATION = pd.DataFrame(np.eye(4), index=NAMES, columns=NAMES)
CORRELATION.loc["D", "L"] = CORRELATION.loc["L", "D"] = 0.4
CORRELATION.loc["f", "A"] = CORRELATION.loc["A", "f"] = -0.2

each_method = pytest.mark.parametrize("method", [rl.fosm, rl.form, rl.sorm])
few = settings(max_examples=6)
strengths = some.floats(4, 25)  # β runs from negative to about 6
units = some.integers(-9, 9).map(lambda power: 3.7**power)


def g(f, A, D, L):
    return np.sqrt(f) * A - D - L


def variables(mean, force=1, stress=1):
    return {
        "f": rl.LogNormal(4 * stress, cov=0.2),
        "A": rl.Weibull(np.multiply(mean, force / stress**0.5), cov=0.08),
        "D": rl.Normal(5 * force, cov=0.1),
        "L": rl.Gumbel(4 * force, cov=0.3),
    }


def assert_alike(one, other):
    assert one.beta == approx(other.beta, abs=2e-4) and one.doubts == other.doubts
    assert getattr(one, "alpha", {}) == approx(getattr(other, "alpha", {}), abs=2e-4)


@each_method
@few
@given(strengths, some.permutations(NAMES), some.permutations(NAMES), some.permutations(NAMES))
def test_the_order_of_variables_and_labels(method, mean, order, rows, columns):
    reordered = rl.Model(g, {name: variables(mean)[name] for name in order}, CORRELATION.loc[rows, columns])
    assert_alike(method(reordered), method(rl.Model(g, variables(mean), CORRELATION.to_numpy())))


@each_method
@few
@given(strengths, units, units)
def test_units(method, mean, force, stress):
    scaled = rl.Model(g, variables(mean, force, stress), CORRELATION)
    assert_alike(method(scaled), method(rl.Model(g, variables(mean), CORRELATION)))


def in_place(f, A, D, L):
    A *= f**0.5
    D += L
    A -= D
    return A


FORMS = [
    in_place,
    lambda f, A, D, L: math.sqrt(f) * A - D - L,
    lambda f, A, D, L: np.prod([f**0.5, A]) - np.sum([D, L]),
]


@each_method
@few
@given(strengths, some.sampled_from(FORMS))
def test_scalar_or_array_code(method, mean, other):
    assert_alike(method(rl.Model(other, variables(mean))), method(rl.Model(g, variables(mean))))


@each_method
@few
@given(some.lists(strengths, min_size=2, max_size=4), some.sampled_from([None, CORRELATION]))
def test_a_sweep_or_its_single_runs(method, means, correlation):
    singles = [method(rl.Model(g, variables(mean), correlation)).beta for mean in means]
    assert method(rl.Model(g, variables(means), correlation)).beta == approx(singles, abs=2e-4)


@each_method
@pytest.mark.parametrize("mean", [10, [10, 12]])
def test_pickling(method, mean):
    model = rl.Model(g, variables(mean) | {"idle": rl.Normal(0, std=1)})
    result = method(model)
    for copy in pickle.loads(pickle.dumps(result)), method(pickle.loads(pickle.dumps(model))):
        assert repr(copy) == repr(result) and np.array_equal(copy.beta, result.beta) and copy.doubts
