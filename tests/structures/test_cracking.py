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
    delayed = BEAM.long_term_strain(creep_coefficient(np.array([0, 6, 1e9]), 1, 0.75), 3, 1.5e-4)
    load = BEAM.allowed_load(0.02, 22, delayed)
    assert BEAM.crack_width(load, 22, delayed) == approx(0.02) and (np.diff(load) < 0).all()
    assert creep_coefficient(np.array([0, 6, 1e9]), 1, 0.75) == approx([0, 1.5, 3])


def test_unrestrained_concrete_shrinks_freely():
    assert replace(BEAM, diameter=1e-4, weight=0).long_term_strain(3, 3, 1.5e-4) == approx(1.5e-4)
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
        (lambda: BEAM.long_term_strain(1, 0, 1e-4), "final_creep must be"),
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


def lengthening_by_fibres(beam, creep, final_creep, final_shrinkage, steps=2000):
    """Creep and shrinkage at the bars, by equilibrium of plane sections in small steps. Tension is positive."""
    y = (np.arange(400) + 0.5) / 400 * beam.depth - beam.depth / 2
    concrete = np.array([np.ones_like(y), y])  # each fibre's strain, for a unit of axial strain and of curvature
    bars = np.array([1, beam.effective_depth - beam.depth / 2])
    fibre = beam.Ec * beam.width * beam.depth / len(y)
    stiffness = fibre * concrete @ concrete.T + beam.Es * beam.steel_area * np.outer(bars, bars)
    loads = np.array([0, beam.weight * beam.width * beam.depth * beam.span**2 / 8])
    inelastic = np.zeros_like(y)
    for _ in range(steps):
        elastic = np.linalg.solve(stiffness, loads + fibre * concrete @ inelastic) @ concrete - inelastic
        inelastic += (elastic - final_shrinkage / final_creep) * creep / steps
    return np.interp(bars[1], y, inelastic)


@pytest.mark.parametrize("span, shrinkage", [(600, 1.5e-4), (600, 0), (1200, 1.5e-4), (300, 4e-4)])
def test_the_long_term_strain_is_that_of_a_section_in_equilibrium(span, shrinkage):
    beam = replace(BEAM, span=span)
    assert beam.long_term_strain(2, 3, shrinkage) == approx(-lengthening_by_fibres(beam, 2, 3, shrinkage), rel=1e-3)


def test_creep_in_tension_works_against_shrinkage():
    creep_alone, shrinkage_alone = BEAM.long_term_strain(3, 3, 0), replace(BEAM, weight=0).long_term_strain(3, 3, 2e-4)
    assert creep_alone < 0 < shrinkage_alone
    assert BEAM.long_term_strain(3, 3, 2e-4) == approx(shrinkage_alone + creep_alone)


def test_the_delayed_strain_adds_the_sizes_of_creep_and_shrinkage():
    """Users' copies of notebook 4 assert this sum against their own."""
    creep_alone = lengthening_by_fibres(BEAM, 2, 3, 0)
    shrinkage_alone = lengthening_by_fibres(replace(BEAM, weight=0), 2, 3, 1.5e-4)
    assert BEAM.delayed_strain(2, 3, 1.5e-4) == approx(abs(creep_alone) + abs(shrinkage_alone), rel=1e-3)


def test_the_formulas_carry_on_where_a_normal_tail_passes_zero():
    assert creep_coefficient(6, -0.1, 2) == approx(-0.4)
    assert BEAM.crack_spacing(-1) == -BEAM.crack_spacing(1)
    assert BEAM.crack_width(1e4, -20) == -BEAM.crack_width(1e4, 20)
    assert np.diff(BEAM.allowed_load([-0.01, 0, 0.01], 20), 2) == approx(0, abs=1e-6)
    assert np.isfinite(BEAM.delayed_strain(-0.2, -0.4, 1e-4))
