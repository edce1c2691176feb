import numpy as np
import pytest
from pytest import approx

import relib as rl

RATIO = rl.Model(lambda R, S: R / S - 1, {"R": rl.Normal(25, std=3), "S": rl.Normal(10, std=4)})


def test_the_index_at_the_means_by_hand():
    assert rl.fosm(RATIO).beta == approx(1.5 / np.hypot(3 / 10, 4 * 25 / 100), rel=1e-5)


def test_at_the_design_point_it_is_forms_index():
    assert rl.fosm(RATIO, at=rl.form(RATIO).design_point).beta == approx(3, rel=1e-5)


def test_a_variable_that_counts_only_further_out_is_a_doubt():
    model = rl.Model(lambda R, W: R - np.maximum(5, W), {"R": rl.Normal(10, std=1), "W": rl.Normal(4, std=2)})
    assert "leaves out W" in rl.fosm(model).doubts[0]


@pytest.mark.parametrize("at, cause", [({"r": 20}, "`at` names r"), ({"R": [20, 21]}, "shape")])
def test_a_bad_point_names_its_cause(at, cause):
    with pytest.raises(rl.InputError, match=cause):
        rl.fosm(RATIO, at=at)
