import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr, ndtri

import relib as rl
import relib.structures as st
from benchmarks.frame_accuracy import mechanisms
from relib.structures.frames.first_breaks import break_bounds

LOAD = rl.Normal(1, cov=0.7)
IRREGULAR, GUMBEL = st.Frame([4.2, 3.6, 3.6], [7.2, 6.0], 1.6e5, 1.9e5), rl.Gumbel(600, cov=0.45)
TWO_BAYS = st.Frame([4], [8, 8], 1, 2)


def plain_index(model, order):
    """One break, or one and then another, by plain sampling of the strengths and the public margins alone."""
    frame, rng = model.frame, np.random.default_rng(0)
    sites = [site for site in frame.margins() if site > 2 * len(frame.members)]
    strengths = {site: model.shear.sample(200_000, rng) for site in sites}

    def next_break(*gone):
        return np.array([strengths[s] / -Z.terms["P"] for s, Z in frame.margins(gone).items() if s in sites])

    carried, first = next_break().min(axis=0), next_break().argmin(axis=0)
    for i, site in enumerate(sites if order == 2 else []):
        carried = np.where(first == i, np.maximum(carried, next_break(site).min(axis=0)), carried)
    return -ndtri(model.load.sf(carried).mean())


@pytest.mark.parametrize("method, order", [("paper", 2), ("first_failure", 1)])
@pytest.mark.parametrize("seed", range(4))
def test_the_target_balances_two_independent_calculations_on_irregular_frames(seed, method, order):
    rng = np.random.default_rng(seed)
    frame = st.Frame(rng.uniform(3, 5, 2), rng.uniform(4, 9, 2), rng.uniform(0.7, 2, (2, 3)), rng.uniform(1, 3))
    target = st.least_shear_target(frame, LOAD, 1.8, method=method)
    in_bending = -ndtri(mechanisms(st.design_frame(frame, LOAD, bending=1.8)))
    assert plain_index(st.design_frame(frame, LOAD, shear=target), order) == approx(in_bending, abs=0.03)


def test_a_frame_whose_likeliest_mechanism_is_easily_pruned():
    found = [st.least_shear_target(IRREGULAR, GUMBEL, 3, method=m) for m in ("simulation", "paper", "first_failure")]
    assert found == approx([4.53, 4.59, 4.80], abs=0.03)
    collapse = st.simulate_collapse(st.design_frame(IRREGULAR, GUMBEL, shear=found[0]), seed=5)
    assert collapse.pf == approx(2.1e-6, rel=0.12)
    assert found[1] < st.least_shear_target(IRREGULAR, GUMBEL, 3.1) < found[1] + 0.2


def test_the_papers_rule_holds_for_two_bays_by_its_own_method_but_not_by_first_failure():
    paper, cautious = (st.least_shear_target(TWO_BAYS, LOAD, 3, method=m) for m in ("paper", "first_failure"))
    assert paper < 5 < cautious


@pytest.mark.parametrize(
    "frame, load, options",
    [
        (IRREGULAR, GUMBEL, {}),
        (TWO_BAYS, LOAD, {"family": "lognormal", "shear_cov": 0.3}),
        (TWO_BAYS, LOAD, {"shear_cov": 0.25, "method": "simulation"}),
        (TWO_BAYS, rl.LogNormal(3, cov=0.5), {"correlation": 0.5, "method": "first_failure"}),
    ],
)
def test_the_chart_reads_as_the_solver_solves(frame, load, options):
    curves = st.design_curves(frame, load, **options)
    for bending in 1.1, 2.9:
        solved = st.least_shear_target(frame, load, bending, seed=1, **options)
        assert curves.reading(bending).shear == approx(solved, abs=0.025)
    assert (np.diff(curves.shear_indices) > 0).all()


def test_the_first_failure_of_a_portal_is_a_series_system_of_two_columns():
    curves = st.design_curves(st.Frame([4], [8]), LOAD, (1, 1.5))
    model = st.design_frame(st.Frame([4], [8]), LOAD, shear=curves.shear_targets[-1])
    exact = rl.series_pf(*model.indices(model.frame.margins()[site] for site in (7, 8)))
    assert ndtr(-curves.first_failure_indices[-1]) == approx(exact, rel=0.03)


def test_a_reading_is_also_text_and_its_advice_works():
    with pytest.raises(rl.InputError, match=r"give design_curves bending=\(1, 3.3\)"):
        st.design_curves(TWO_BAYS, LOAD).reading(3.3)
    reading = st.design_curves(TWO_BAYS, LOAD, bending=(1, 3.3)).reading(3.3)
    assert len(reading.steps) == 5 and f"5. Go down to the least shear target: {reading.shear:.2f}" in str(reading)


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: st.least_shear_target(TWO_BAYS, LOAD, 3, method="first_failure", shear_cov=0.3), "lower shear_cov"),
        (lambda: st.design_curves(TWO_BAYS, LOAD, method="first_failure", shear_cov=0.3).reading(3), "lower shear_cov"),
        (lambda: st.least_shear_target(st.Frame([2, 2, 20], [6]), LOAD, 0.5), "weak in bending"),
        (lambda: st.design_curves(TWO_BAYS, LOAD, 2), "the least and the greatest"),
        (lambda: st.design_curves(TWO_BAYS, LOAD, method="unzip"), "first_failure"),
    ],
)
def test_where_there_is_no_answer_the_error_says_why(make, cause):
    with pytest.raises(rl.InputError, match=cause):
        make()


@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_on_two_breaks_hold_the_sampled_value(seed):
    rng = np.random.default_rng(seed)
    storeys, bays = rng.integers(1, 5), rng.integers(1, 4)
    stiffnesses = rng.uniform(0.5, 3, (storeys, bays + 1)), rng.uniform(0.3, 4, (storeys, bays))
    frame = st.Frame(rng.uniform(2.8, 5.5, storeys), rng.uniform(3, 10, bays), *stiffnesses)
    model = st.design_frame(frame, [LOAD, GUMBEL][seed % 2], shear=3.3, shear_cov=0.2)
    for order in 1, 2:
        low, high = break_bounds(model, order)
        assert 0.96 * low < st.stable_configuration(model, order, cov=0.01).pf < 1.04 * high


def test_a_tall_frame_whose_shear_strength_is_often_near_zero():
    """Any two of its 24 columns may be the weak ones, which is too many ways for the sampler."""
    frame = st.Frame([5.2, 4.9, 3.4, 3.6, 5.2, 2.8], [8.8, 8.6, 6.3], 5.2, 7.8)
    curves = st.design_curves(frame, GUMBEL, (1, 2.5), shear_cov=0.28)
    reading = curves.reading(1)
    model = st.design_frame(frame, GUMBEL, shear=reading.shear, shear_cov=0.28)
    assert plain_index(model, order=2) == approx(reading.system_index, abs=0.02)
    # No target is safer than the chance that both strengths of one of the 276 pairs are below zero.
    assert curves.shear_indices[-1] < -ndtri(276 * ndtr(-1 / 0.28) ** 2 * GUMBEL.sf(0))
