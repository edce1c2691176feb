from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import fsolve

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
