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
