"""Output that is rounded or noisy, as from a finite-element program."""

import numpy as np
import pytest
from pytest import approx

import relib as rl

FOOTING = {"c": rl.LogNormal(30, cov=0.25), "phi": rl.LogNormal(30, cov=0.08), "V": rl.Gumbel(600, cov=0.1)}
SMOOTH = {rl.fosm: 2.094, rl.form: 2.584, rl.sorm: 2.6005}


def capacity(c, phi):
    return 12 * c + 25 * np.exp(0.11 * phi)


@pytest.mark.parametrize("method", SMOOTH)
@pytest.mark.parametrize(
    "g",
    [
        lambda c, phi, V: np.round(capacity(c, phi)) - V,
        lambda c, phi, V: np.round(capacity(c, phi) - V, 1),
        lambda c, phi, V: np.float32(capacity(c, phi)) - V,
        lambda c, phi, V: float(f"{capacity(c, phi):.4g}") - V,
        lambda c, phi, V: capacity(np.round(c, 2), np.round(phi, 2)) - V,
        lambda c, phi, V: capacity(c, phi) - V + 0.3 * np.sin(1e6 * c * phi),
    ],
)
def test_fine_rounding_costs_under_one_percent_and_no_doubt(g, method):
    result = method(rl.Model(g, FOOTING))
    assert result.beta == approx(SMOOTH[method], rel=0.01) and not result.doubts


@pytest.mark.parametrize("method", [rl.fosm, rl.form])
@pytest.mark.parametrize(
    "g",
    [
        lambda c, phi, V: np.round(capacity(c, phi), -1) - V,
        lambda c, phi, V: 50 * np.round(capacity(c, phi) / 50) - V,
        lambda c, phi, V: capacity(c, np.round(phi)) - V,
        lambda c, phi, V: capacity(c, phi) - 25 * np.round(V / 25),
    ],
)
def test_coarse_rounding_is_a_doubt_that_covers_the_error(g, method):
    result = method(rl.Model(g, FOOTING))
    (doubt,) = result.doubts
    assert "coarsely rounded" in doubt and abs(result.beta - SMOOTH[method]) < float(doubt.split()[-1]) < 0.5


@pytest.mark.parametrize("rho", [0, 0.5])
def test_a_minor_variable_on_stairs_is_not_left_out(rho):
    variables = {"R": rl.Normal(10, std=1), "S": rl.Normal(5, std=1), "D": rl.Normal(0, std=0.3)}
    model = rl.Model(lambda R, S, D: R - S - 0.2 * np.round(D / 0.2), variables, [[1, 0, 0], [0, 1, rho], [0, rho, 1]])
    result = rl.form(model)
    assert result.alpha["D"] == approx(-0.21, abs=0.08)
    assert result.beta == approx(5 / np.sqrt(2.09 + 0.6 * rho), abs=0.08)


@pytest.mark.parametrize(
    "g", [lambda x, y: 3 - x - 0.001 * y**3, lambda x, y: 3 - x - 0.01 * np.maximum(y, 0.5) + 0.005]
)
def test_a_smooth_or_one_sided_level_is_no_staircase(g):
    result = rl.form(rl.Model(g, {"x": rl.Normal(0, std=1), "y": rl.Normal(0, std=1)}))
    assert result.beta == approx(3, abs=1e-6) and not result.doubts


def test_rounding_that_begins_only_near_failure():
    def g(c, phi, V):
        margin = capacity(c, phi) - V
        return np.where(margin < 150, np.round(margin), margin)

    assert rl.form(rl.Model(g, FOOTING)).beta == approx(2.584, rel=0.01)
