import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as some
from pytest import approx
from scipy.optimize import brentq, fsolve

import relib as rl
from relib.structures import whitney_capacity, working_stresses


def test_whitney_capacity_balances_its_forces():
    assert whitney_capacity(240, 3000, 70, 85, 110, 102) == approx(3000 * 70 * (102 - 3000 * 70 / (1.7 * 240 * 85)))
    compression = 3000 * 70 + 2e5
    about_middle = compression * (55 - compression / (2 * 0.85 * 240 * 85)) + 3000 * 70 * (102 - 55)
    assert whitney_capacity(240, 3000, 70, 85, 110, 102, 2e5) == approx(about_middle)
    assert whitney_capacity(240, 3000, 700, 85, 110, 102) == approx(240 * 85 * 102**2 / 3, rel=0.005)


@pytest.mark.parametrize("axial", [0, 1e5, 1e6])
def test_working_stresses_agree_with_a_fibre_model(axial):
    y = (np.arange(4000) + 0.5) * 110 / 4000

    def unbalanced(p):
        concrete, steel = np.maximum(p[0] - p[1] * y, 0) * 85 * 110 / 4000, 15 * 70 * (p[0] - p[1] * 102)
        return [(concrete.sum() + steel - axial) / 1e5, (concrete @ (55 - y) + steel * (55 - 102)) / 1e7 - 1]

    top, slope = fsolve(unbalanced, [100, 1])
    assert working_stresses(1e7, 70, 85, 110, 102, axial) == approx([top, 15 * (slope * 102 - top)], rel=1e-4)


def by_strains(fc, fy, As, b, h, d, axial):
    """The textbook's way, in N and mm: find the neutral axis, and take moments about mid-depth."""

    def forces(axis):
        block = min(0.85 * axis, h)
        return block, 0.85 * fc * b * block, As * np.clip(2e5 * 0.003 * (d - axis) / axis, -fy, fy)

    block, concrete, steel = forces(brentq(lambda axis: forces(axis)[1] - forces(axis)[2] - axial, 1e-6, 1e6))
    return concrete * (h - block) / 2 + steel * (d - h / 2)


@pytest.mark.parametrize("fy, within", [(235, 0.07), (345, 0.01), (490, 0.07)])
@pytest.mark.parametrize("axial_ratio", [-0.02, 0.2, 0.40, 0.53, 0.69])
def test_whitney_capacity_beyond_the_balanced_point(fy, within, axial_ratio):
    section = 24, fy, 2400, 300, 600, 540, axial_ratio * 24 * 300 * 600
    assert whitney_capacity(*section, Es=2e5) == approx(by_strains(*section), rel=1e-9)
    assert whitney_capacity(*section) == approx(by_strains(*section), rel=within)


def test_steel_that_yields_in_compression_and_a_section_that_is_overwhelmed():
    near_the_middle = 24, 235, 1000, 300, 600, 330, 3.7e6
    assert whitney_capacity(*near_the_middle, Es=2e5) == approx(by_strains(*near_the_middle))
    assert whitney_capacity(24, 345, 1000, 300, 600, 540, [-4e5, 3.9e6, 1e7]).tolist() == [0, 0, 0]
    assert whitney_capacity(24, 345, 1000, 300, 600, 100, 1e7) == 0


@given(some.floats(0.01, 100), some.floats(0.01, 100), some.floats(0, 0.7))
def test_whitney_capacity_takes_any_units(force, length, axial_ratio):
    stress, axial = force / length**2, axial_ratio * 24 * 300 * 600
    scaled = 24 * stress, 345 * stress, 2400 * length**2, 300 * length, 600 * length, 540 * length, axial * force
    assert whitney_capacity(*scaled) == approx(whitney_capacity(24, 345, 2400, 300, 600, 540, axial) * force * length)


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: whitney_capacity(240, 3000, 70, 85, 0, 102, 1e4), "h must be positive"),
        (lambda: whitney_capacity([200, 240], 3000, 70, -85, 110, 102), "b must be positive"),
        (lambda: whitney_capacity(240, 3000, np.nan, 85, 110, 102), "As must be finite"),
        (lambda: whitney_capacity(240, 3000, [1, 2], [1, 2, 3], 110, 102), "do not broadcast"),
        (lambda: whitney_capacity(np.ma.masked_equal([240, 999], 999), 3000, 70, 85, 110, 102), "masked"),
        (lambda: working_stresses(1e7, 70, 85, 100, 102), "cover"),
        (lambda: working_stresses(-1e7, 70, 85, 110, 102), "moment must be"),
        (lambda: working_stresses(0, 70, 85, 110, 60, -1), "axial must be"),
    ],
)
def test_a_formula_names_what_is_out_of_its_range(call, cause):
    with pytest.raises(rl.InputError, match=cause):
        call()


def test_one_impossible_point_spoils_no_other():
    moments = whitney_capacity([240, -1, 240, 240], 3000, 70, [85, 85, -85, 85], 110, [102, 102, 102, -1])
    assert moments[0] == whitney_capacity(240, 3000, 70, 85, 110, 102) and np.isnan(moments[1:]).all()
    concrete, _ = working_stresses([1e7, -1e7], 70, 85, 110, 102)
    assert concrete[0] == approx(working_stresses(1e7, 70, 85, 110, 102)[0]) and np.isnan(concrete[1])
    assert np.isnan(whitney_capacity(0, 3000, 70, 85, 110, 102))


def test_labels_are_kept_and_never_paired_by_position():
    fc, width = pd.Series({"P1": 240, "P2": 300}), pd.Series({"P1": 85, "P2": 60})
    assert whitney_capacity(fc, 3000, 70, width, 110, 102)["P2"] == whitney_capacity(300, 3000, 70, 60, 110, 102)
    with pytest.raises(rl.InputError, match="different orders"):
        whitney_capacity(fc, 3000, 70, width[::-1], 110, 102)


def test_a_limit_state_survives_the_far_tail():
    """The search for failure regions goes to negative areas of steel, and checks such points one at a time."""

    def g(As, M):
        return whitney_capacity(240, 3000, As, 85, 110, 102) - M

    variables = {"As": rl.Normal(70, cov=0.15), "M": rl.Normal(1e7, cov=0.2)}
    found = rl.failure_probability(rl.Model(g, variables), cov=0.05)
    area = variables["As"].ppf((np.arange(200_000) + 0.5) / 200_000)
    assert found.pf == approx(variables["M"].sf(3000 * area * (102 - 3000 * area / (1.7 * 240 * 85))).mean(), rel=0.15)


def test_the_tail_of_a_random_depth_may_pass_h():
    def model(h):
        variables = {"d": rl.Normal(170, std=10), "M": rl.Gumbel(20, cov=0.2)}
        return rl.Model(lambda d, M: whitney_capacity(24, 345, 800, 1000, h, d) / 1e6 - M, variables)

    lever_arm = rl.Normal(170 - 800 * 345 / (0.85 * 24 * 1000) / 2, std=10)
    exact = rl.load_resistance_pf(rl.Normal(0.276 * lever_arm.mean, std=2.76), rl.Gumbel(20, cov=0.2))
    result = rl.importance_sampling(model(200), 0.02, seed=1)
    assert result.pf == approx(exact, rel=0.06) and not result.doubts and not result.undefined
    assert rl.form(model(200)).beta == rl.form(model(0)).beta
    a = (800 * 345 + 1e5) / (0.85 * 24 * 1000)
    assert whitney_capacity(24, 345, 800, 1000, 200, 205, 1e5) == approx(376e3 * (205 - a / 2) - 1e5 * 105)


@pytest.mark.parametrize("Es", [None, 2e5])
def test_steel_that_has_corroded_away_carries_nothing(Es):
    assert whitney_capacity(24, [345, 0, -5], [-10, 800, 800], 300, 600, 540, Es=Es) == approx(0, abs=1e-6)
    plain = 5e5 * (300 - 5e5 / (0.85 * 24 * 300) / 2)
    assert whitney_capacity(24, [345, -5], [-10, 800], 300, 600, 540, 5e5, Es=Es) == approx(plain)
