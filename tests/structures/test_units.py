import numpy as np
import pandas as pd
import pytest
from pytest import approx

import relib as rl
from relib.structures import to_si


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


@pytest.mark.parametrize(
    "typed, value, unit",
    [
        ("t*m", 9.80665, "kN·m"),
        ("tm", 9.80665, "kN·m"),
        ("ton-m", 9.80665, "kN·m"),
        ("t·cm", 0.0980665, "kN·m"),
        ("kg/mm2", 9.80665, "MPa"),
        ("kg/cm^2", 0.0980665, "MPa"),
        ("t/cm2", 98.0665, "MPa"),
        ("kgfcm", 9.80665e-5, "kN·m"),
        ("kgf mm", 9.80665e-6, "kN·m"),
        *[(unit, 1, unit) for unit in ["kg", "t", "kg/m3", "kN·m", "N/mm2", "times", "total"]],
    ],
)
def test_older_spellings_are_converted_and_si_is_left_alone(typed, value, unit):
    assert to_si(1, typed) == (pytest.approx(value), unit)


@pytest.mark.parametrize("unit", ["t/m2", "t/m", "kg/m²", "t/cm", "kgfcm/cm", "t*m/m", "kg/mm", "cm4"])
def test_a_unit_that_may_not_be_si_is_never_passed_in_silence(unit):
    with pytest.warns(rl.DoubtWarning, match="leaves it as it is"):
        assert to_si(3, unit) == (3, unit)
