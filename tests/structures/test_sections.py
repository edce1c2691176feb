from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as some
from pytest import approx
from scipy.optimize import brentq, fsolve

import relib as rl
from relib.structures import SimpleBeam, creep_coefficient, to_si, whitney_capacity, working_stresses

BEAM = SimpleBeam(
    span=600, width=50, depth=80, cover=4, bars=4, diameter=2.86, Es=2.1e6, Ec=2.7e5, weight=0.0025, bond_stress=10
)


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


def test_the_beams_steel_stress_is_the_sections():
    section = BEAM.steel_area, 50, 80, BEAM.effective_depth
    assert BEAM.steel_stress(1e4) == approx(working_stresses(1.5e6 + 4.5e5, *section, modular_ratio=2.1 / 0.27)[1])


def test_the_allowed_load_opens_the_allowed_crack():
    delayed = BEAM.delayed_strain(creep_coefficient(np.array([0, 6, 1e9]), 1, 0.75), 3, 1.5e-4)
    load = BEAM.allowed_load(0.02, 22, delayed)
    assert BEAM.crack_width(load, 22, delayed) == approx(0.02) and (np.diff(load) < 0).all()
    assert creep_coefficient(np.array([0, 6, 1e9]), 1, 0.75) == approx([0, 1.5, 3])


def test_unrestrained_concrete_shrinks_freely():
    assert replace(BEAM, diameter=1e-4, weight=0).delayed_strain(3, 3, 1.5e-4) == approx(1.5e-4)
    assert replace(BEAM, bars=6).crack_spacing(5.4) == approx(5.4 * 4)


def test_a_beam_must_be_possible():
    with pytest.raises(rl.InputError, match="do not fit"):
        replace(BEAM, bars=20)
    with pytest.raises(rl.InputError, match="span"):
        replace(BEAM, span=-1)


def test_units():
    assert to_si(100, "kgf/cm²") == (approx(9.80665), "MPa") and to_si(1e5, "kgf·cm")[0] == to_si(1, "tf·m")[0]


def test_units_take_lists_labels_and_other_spellings():
    assert to_si([1, 2], "cm")[0].tolist() == [10, 20]
    assert to_si(pd.Series({"cover": 4}), "cm")[0]["cover"] == 40
    assert to_si(np.ma.masked_equal([1, -999], -999), "cm")[0].tolist() == [10, None]
    assert to_si(1, "kgf/cm^2") == to_si(1, "kgf/cm²") and to_si(1, "tf*m") == to_si(1, "tf·m")
    assert to_si(3, "years") == (3, "years")
    with pytest.warns(rl.DoubtWarning, match="no entry"):
        assert to_si(3, "tf/cm") == (3, "tf/cm")
    with pytest.raises(rl.InputError, match="value must be a number"):
        to_si("3", "cm")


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
        (lambda: whitney_capacity(240, 3000, 70, 85, 100, 102), "d is greater than h"),
        (lambda: whitney_capacity([200, 240], 3000, 70, -85, 110, 102), "b must be positive"),
        (lambda: whitney_capacity(240, 3000, -70, 85, 110, 102), "As must be zero or positive"),
        (lambda: whitney_capacity(240, 3000, [1, 2], [1, 2, 3], 110, 102), "do not broadcast"),
        (lambda: whitney_capacity(np.ma.masked_equal([240, 999], 999), 3000, 70, 85, 110, 102), "masked"),
        (lambda: working_stresses(1e7, 70, 85, 100, 102), "cover"),
        (lambda: working_stresses(-1e7, 70, 85, 110, 102), "moment must be"),
        (lambda: working_stresses(0, 70, 85, 110, 60, -1), "axial must be"),
        (lambda: creep_coefficient(-1, 1, 1), "t must be"),
        (lambda: creep_coefficient(1, -1, 1), "a must be"),
        (lambda: BEAM.crack_spacing(-5.4), "k4 must be"),
        (lambda: BEAM.delayed_strain(1, 0, 1e-4), "final_creep must be"),
        (lambda: BEAM.crack_width(1e4, -20), "spacing must be"),
        (lambda: BEAM.allowed_load(-0.02, 20), "crack_width must be"),
        (lambda: BEAM.steel_stress(np.nan), "load must be finite"),
    ],
)
def test_a_formula_names_what_is_out_of_its_range(call, cause):
    with pytest.raises(rl.InputError, match=cause):
        call()


def test_one_impossible_point_spoils_no_other():
    moments = whitney_capacity([240, -1, 240, 240], 3000, 70, [85, 85, -85, 85], 110, [102, 102, 102, 111])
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


def test_a_crack_width_by_hand():
    """Four D29 bars have 25.70 cm², and the concrete round them is 2 × 5.43 × 50 = 543 cm²."""
    relief = 10 * 543 / 25.70
    assert BEAM.crack_width(1e4, 20, 1e-4) == approx(((BEAM.steel_stress(1e4) - relief) / 2.1e6 + 1e-4) * 20, rel=1e-4)
    assert BEAM.crack_spacing(5.4) == approx(5.4 * 4 / 1.45 * (1 + 0.18 * (50 - 8 - 4 * 2.86) / 3 / 4))
    assert BEAM.crack_width(-1e4, 20) == 0 and BEAM.steel_stress(-1e4) == 0


def test_eq_5_solves_the_rate_of_creep_equations():
    """As the concrete at the steel creeps and shrinks, the steel takes a growing force off it (Dischinger)."""
    eccentricity, inertia, steel = 74.57 - 40, 50 * 80**3 / 12, 2.1e6 * BEAM.steel_area
    stress_per_force = 1 / (50 * 80) + eccentricity**2 / inertia
    stress = 4.5e5 * eccentricity / inertia / (1 + steel * stress_per_force / 2.7e5)
    free_strain, steps = 0, 4000
    for _ in range(steps):
        step = (stress / 2.7e5 + 1.5e-4 / 3) * 2 / steps
        free_strain += step
        stress -= step / (1 / 2.7e5 + 1 / (steel * stress_per_force))
    assert BEAM.delayed_strain(2, 3, 1.5e-4) == approx(free_strain, rel=1e-4)
