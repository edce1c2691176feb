import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import relib as rl

pytestmark = pytest.mark.filterwarnings("error::relib.DoubtWarning")

YEARS = np.linspace(0, 100, 201)


def fuzzy_life(spread):
    pf = rl.extend(lambda rate: rate[:, None] * YEARS, {"rate": rl.Triangular(2e-4, spread, spread)})
    return rl.service_life(YEARS, pf, 0.01)


def test_zero_spreads_give_the_crisp_life():
    assert fuzzy_life(0).cut(0) == approx([rl.service_life(YEARS, 2e-4 * YEARS, 0.01)] * 2) == [50, 50]


def test_a_life_past_the_horizon_is_not_a_number():
    life = fuzzy_life(1.5e-4)
    assert life.cut(0.75) == approx((0.01 / 2.375e-4, 0.01 / 1.625e-4))
    assert life.cut(0)[1] == rl.service_life(YEARS, 1e-5 * YEARS, 0.01) == rl.MoreThan(100)
    assert f"{life.cut(0)[1]:.1f}" == "more than 100" and "more than 100" in repr(life)
    with pytest.raises(TypeError):
        float(life.cut(0)[1])


def test_times_that_are_too_far_apart_are_a_doubt():
    def life(times):
        return rl.service_life(times, 1e-7 * np.exp(np.divide(times, 8)), 1e-3)

    assert life(YEARS) == approx(8 * np.log(1e4), abs=0.01)
    with pytest.warns(rl.DoubtWarning, match="more times"):
        life([0, 1, 10, 50, 100])


def test_a_pf_that_is_labelled_by_time_is_read_by_its_labels():
    assert rl.service_life([0, 50, 100], pd.Series({100: 0.04, 0: 0, 50: 0.02}), 0.03) == approx(75)


def test_a_fuzzy_life_survives_pickling():
    life = fuzzy_life(1.5e-4)
    copy = pickle.loads(pickle.dumps(life))
    assert copy.cut(0.75) == life.cut(0.75) and copy.cut(0)[1] == rl.MoreThan(100)


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: fuzzy_life(0).cut(-0.1), "between 0 and 1"),
        (lambda: rl.service_life(YEARS, YEARS / 100, 2), "below 1"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(rl.InputError, match=cause):
        make()


def test_a_life_that_ended_before_the_first_time_is_said_to():
    with pytest.warns(rl.DoubtWarning, match="less than 10"):
        life = rl.service_life([10, 20, 30], [0.02, 0.04, 0.06], 0.01)
    assert (str(life), f"{life:.1f}", life + 1) == ("less than 10", "less than 10.0", 11)
    fuzzy = rl.extend(lambda a: a[:, None] * [2, 4, 6], {"a": rl.Triangular(0.004, 0.001, 0.002)})
    with pytest.warns(rl.DoubtWarning, match="less than 10"):
        rl.service_life([10, 20, 30], fuzzy, 0.01)
    assert repr(rl.service_life([10, 20], [0.02, 0.04], 0.02)) == "10.0"
    assert repr(rl.service_life([0, 20], [0.02, 0.04], 0.01)) == "0.0"


def test_first_passage_says_when_it_counts_from():
    load = rl.GaussianLoad(10, 2, 365)
    with pytest.warns(rl.DoubtWarning, match="from the time 10"):
        late = rl.first_passage_pf(load, [10, 25, 50], 20)
    assert late == pytest.approx(rl.first_passage_pf(load, [0, 15, 40], 20))
    assert rl.first_passage_pf(load, [0, 10], 20)[1] == pytest.approx(0.0135, abs=5e-5)


DAYS = pd.to_timedelta([0, 365, 730], unit="D")
DATES = pd.Timestamp("2020-01-01") + DAYS


@pytest.mark.parametrize(
    "times", [DAYS, list(DAYS.to_numpy()), pd.Series(DAYS), DATES, DATES.to_numpy(), DATES.tz_localize("UTC")]
)
def test_dates_and_durations_are_refused(times):
    with pytest.raises(rl.InputError, match="not dates or durations"):
        rl.service_life(times, [0, 0.02, 0.04], 0.01)
    with pytest.raises(rl.InputError, match="not dates or durations"):
        rl.first_passage_pf(rl.GaussianLoad(10, 2, 365), times, 20)
