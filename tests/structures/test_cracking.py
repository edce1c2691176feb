from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import relib as rl
from relib.structures import SimpleBeam, creep_coefficient, working_stresses

BEAM = SimpleBeam(
    span=600, width=50, depth=80, cover=4, bars=4, diameter=2.86, Es=2.1e6, Ec=2.7e5, weight=0.0025, bond_stress=10
)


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


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: creep_coefficient(-1, 1, 1), "t must be"),
        (lambda: creep_coefficient(1, np.nan, 1), "a must be"),
        (lambda: BEAM.crack_spacing(np.inf), "k4 must be"),
        (lambda: BEAM.delayed_strain(1, 0, 1e-4), "final_creep must be"),
        (lambda: BEAM.allowed_load(0.02, 0), "spacing must be"),
        (lambda: BEAM.allowed_load(np.nan, 20), "crack_width must be"),
        (lambda: BEAM.steel_stress(np.nan), "load must be finite"),
    ],
)
def test_a_formula_names_what_is_out_of_its_range(call, cause):
    with pytest.raises(rl.InputError, match=cause):
        call()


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


def test_the_formulas_carry_on_where_a_normal_tail_passes_zero():
    assert creep_coefficient(6, -0.1, 2) == approx(-0.4)
    assert BEAM.crack_spacing(-1) == -BEAM.crack_spacing(1)
    assert BEAM.crack_width(1e4, -20) == -BEAM.crack_width(1e4, 20)
    assert np.diff(BEAM.allowed_load([-0.01, 0, 0.01], 20), 2) == approx(0, abs=1e-6)
    assert np.isfinite(BEAM.delayed_strain(-0.2, -0.4, 1e-4))
