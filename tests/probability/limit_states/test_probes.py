"""FORM finds a nearer design point, and says when there is more than one point can stand for."""

import numpy as np
import pytest
from pytest import approx

import relib as rl
from benchmarks.problems import BEAM, FLEXURE, INDICES, PUBLIC, SKEWED, beam, flexure, normal_model, vector_model


def N(mean, std):
    return rl.Normal(mean, std=std)


def test_flexure_fails_sooner_by_very_weak_concrete():
    table = {"fy": (3400, 0.07), "As": (60, 0.02), "d": (102, 0.02), "fc": (300, 0.15), "b": (85, 0.005)}
    result = rl.form(normal_model(flexure, table | {"E": (1, 0.08), "F": (5_463_300, 0.2)}))
    assert result.beta == approx(6.245, abs=1e-3) and result.design_point["fc"] == approx(19, abs=0.5)


@pytest.mark.parametrize("scale", [1, 50, 1e4])
@pytest.mark.parametrize(
    "direction", [[-1, 0, 0, 0, 0], [0, 0, 1, 0, 0], [0, 1, -1, 0, 0], [1, 0, 1, 1, 0], [0, 1, -1, 1, 1]]
)
def test_a_nearer_mode_is_found_in_any_direction_and_unit(direction, scale):
    unit = np.array(direction) / np.linalg.norm(direction)
    model = vector_model(lambda x: np.minimum(4 - (x[0] + x[1]) / np.sqrt(2), scale * (3.7 - unit @ x)), 5)
    result = rl.form(model)
    assert result.beta == approx(3.7, abs=1e-5) and "elsewhere" in result.doubts[0]


@pytest.mark.parametrize(
    "model, doubt",
    [
        (rl.Model(lambda R, S: R - abs(S), {"R": N(8.316, 1), "S": N(0, 2)}), "elsewhere"),
        (rl.Model(lambda R, S: R / abs(S) - 1, {"R": N(8.316, 1), "S": N(0, 2)}), "elsewhere"),
        (vector_model(lambda x: x[1:].min(axis=0) - x[0], [N(4, 1), *[N(10, 1)] * 10]), "elsewhere"),
        (
            vector_model(lambda x: np.minimum(3.8 - x[:10].sum(0) / 10**0.5, 3.9 - x[10:].sum(0) / 10**0.5), 20),
            "elsewhere",
        ),
        (
            vector_model(lambda x: np.where(x[0] < -3.3, 0.4 * x[1], x[1]) - x[2], [N(0, 1), N(10, 1), N(3, 1)]),
            "a jump",
        ),
        (rl.Model(lambda X, S: 10 + 0.1 * np.sqrt(X) - S, {"X": N(2, 1), "S": N(5, 1)}), "undefined"),
        (vector_model(lambda x: 5 - x[0] + 0.01 * np.log(x[1] - x[2] + 2), 3), "undefined"),
    ],
)
def test_what_the_design_point_leaves_out_is_a_doubt(model, doubt):
    assert any(doubt in found for found in rl.form(model).doubts)


@pytest.mark.parametrize(
    "resistance, x",
    [
        (lambda x: 4.05 - 0.2 / x, N(3, 1)),  # a divisor that can be zero
        (lambda x: 4 - 1 / (3 - x), N(0, 1)),  # a magnifier, as near the buckling load
    ],
)
def test_failure_just_before_a_pole_is_found(resistance, x):
    u = np.linspace(-4, 4, 400_000)
    nearest = np.hypot(u, resistance(x.mean + u)).min()  # along the curve g = 0
    model = rl.Model(lambda x, S: resistance(x) - S, {"x": x, "S": N(0, 1)})
    assert nearest < 3 and rl.form(model).beta == approx(nearest, abs=1e-5)


@pytest.mark.parametrize("cold, loss", [(-2.5, 1), (-3, 2)])
def test_a_branch_that_fails_only_under_some_load_is_a_doubt(cold, loss):
    """No probe fails, yet the branch's corner, at 4.72 or 4.24, is nearer than 5."""
    assert "a jump" in rl.form(vector_model(lambda x: 5 - loss * (x[0] < cold) - x[1], 2)).doubts[0]


@pytest.mark.parametrize("other, doubted", [(3.6, True), (4.3, False)])
def test_a_second_mode_is_a_doubt_only_if_it_matters(other, doubted):
    """Beside β = 3 these add 12% and 0.6%."""
    assert bool(rl.form(vector_model(lambda x: np.minimum(3 - x[0], other - x[1]), 2)).doubts) == doubted


def test_a_sweep_names_the_cases_in_doubt():
    model = rl.Model(lambda S, low: np.minimum(3 - S, S - low), {"S": N(0, 1), "low": [-9, -3.1, -9, -2]})
    result = rl.form(model)
    assert result.beta == approx([3, 3, 3, 2]) and "in 2 of the sweep's 4 cases (at index [1], [3])" in result.doubts[0]


@pytest.mark.parametrize("vectorized", [None, True, False])
@pytest.mark.parametrize("least, doubted", [(-4, False), (-2, True)])
def test_a_probe_that_g_refuses_is_undefined_and_no_error(vectorized, least, doubted):
    def g(x, y):
        if np.any(y < least):
            raise ValueError("no such beam")
        return 3.5 - x + 0.01 * y

    result = rl.form(rl.Model(g, {"x": N(0, 1), "y": N(0, 1)}, vectorized=vectorized))
    assert result.beta == approx(3.5, abs=1e-3) and bool(result.doubts) == doubted


def test_well_behaved_problems_raise_no_doubt():
    one_region = {name: PUBLIC[name] for name in ("RP8", "RP22", "RP54", "RP107", "R − S")} | SKEWED | INDICES
    del one_region["Two lognormal loads"]  # either load alone may be the large one
    models = [model for model, _ in one_region.values()]
    models += [normal_model(beam, BEAM, np.linspace(35e3, 70e3, 100)), normal_model(flexure, FLEXURE)]
    assert [doubt for model in models for doubt in rl.form(model).doubts] == []
