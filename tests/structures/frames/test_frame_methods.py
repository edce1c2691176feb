import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some
from pytest import approx
from scipy import stats
from scipy.optimize import linprog

import relib as rl
import relib.structures as st
from benchmarks import frame_accuracy
from relib.structures.frames.pushover import collapses, push
from relib.structures.frames.weak_frames import collapsing_frames

LOAD = rl.Normal(1, cov=0.7)
PORTAL, TWO_STOREYS, TWO_BAYS = st.Frame([4], [8], 1, 2), st.Frame([4, 4], [8], 1, 2), st.Frame([4], [8, 8], 1, 2)


def random_frame(seed):
    rng = np.random.default_rng(seed)
    storeys, bays = rng.integers(1, 4, 2)
    EI = rng.uniform(0.5, 3, (storeys, 2 * bays + 1))
    heights, pattern = rng.uniform(3, 5, storeys), rng.uniform(0.2, 1, storeys)
    frame = st.Frame(heights, rng.uniform(4, 9, bays), EI[:, ::2], EI[:, 1::2], pattern=pattern)
    return frame, EI.ravel(), dict(zip(heights.cumsum(), pattern / pattern.sum())), rng


@pytest.mark.parametrize("seed", range(6))
def test_elastic_moments_agree_with_anastruct(seed):
    frame, EI, loads, _ = random_frame(seed)
    peer = pytest.importorskip("anastruct").SystemElements()
    for member, stiffness in zip(frame.members, EI):
        peer.add_element(sorted(member.tolist()), EA=1e9, EI=1e3 * stiffness)
    for number, node in peer.node_map.items():
        if node.vertex.y == 0:
            peer.add_support_fixed(number)
        elif node.vertex.x == 0:
            peer.point_load(number, Fx=loads[min(loads, key=lambda y: abs(y - node.vertex.y))])
    peer.solve()
    theirs = [sorted(abs(element.bending_moment[[0, -1]])) for element in peer.element_map.values()]
    assert np.sort(abs(frame.moments)) == approx(np.array(theirs), abs=2e-4)


def limit_load(frame, loads, plastic):
    """The static theorem, from the geometry alone: joints balance, and each storey's columns carry its shear."""
    ends = frame.members.reshape(-1, 2)
    rows = [[*(ends == joint).all(axis=1), 0] for joint in np.unique(ends[ends[:, 1] > 0], axis=0)]
    tops, bottoms = frame.members[:, :, 1].max(axis=1), frame.members[:, :, 1].min(axis=1)
    for top in np.unique(tops):
        columns = (tops == top) & (bottoms < top)
        shear = sum(share for y, share in loads.items() if y > top - 1e-9)
        rows.append([*columns.repeat(2), shear * (top - bottoms[columns][0])])
    bounds = [(-m, m) for m in plastic.ravel()] + [(0, None)]
    return -linprog([0] * len(ends) + [-1], A_eq=rows, b_eq=[0] * len(rows), bounds=bounds).fun


@pytest.mark.parametrize("seed", range(40))
def test_collapse_load_agrees_with_limit_analysis(seed):
    frame, _, loads, rng = random_frame(seed)
    shape = len(frame.members), 2
    plastic = rng.uniform(0.2, 3, shape) if seed % 2 else rng.integers(1, 3, shape)  # whole numbers make ties
    exact = limit_load(frame, loads, plastic)
    assert st.collapse_load(frame, plastic) == approx(exact, rel=1e-5)
    strengths = np.append(plastic, np.full(len(frame.columns), np.inf))
    assert collapses(frame._layout, strengths[:, None]).load == approx([exact], rel=1e-7)


@pytest.mark.parametrize("pattern", [[1, 2, 3], [1, 1, 0]])
def test_the_short_cut_for_frames_that_cannot_break_changes_nothing(pattern):
    layout, rng = st.Frame([4, 3, 5], [8], 1, 2, pattern=pattern)._layout, np.random.default_rng(0)
    strengths = np.vstack([rng.uniform(1, 3, (layout.ends, 200)), rng.uniform(0.6, 3, (6, 200))])
    quick, full = collapses(layout, strengths), push(layout, strengths)
    assert quick.load == approx(full.load, rel=1e-6) and (quick.brittle == full.brittle).all()
    assert 0.05 < full.brittle.mean() < 0.95


@settings(max_examples=10)
@given(some.floats(1e-3, 1e3), some.floats(1e-3, 1e3))
def test_units_do_not_matter(force, length):
    def pf(force, length):
        frame = st.Frame([4 * length], [8 * length], force * length**2, 2 * force * length**2)
        return st.unzip(st.design_frame(frame, rl.Gumbel(force, cov=0.4), bending=2, shear=3), cov=0.05).pf

    assert pf(force, length) == approx(pf(1, 1), rel=0.05)


def test_brittle_columns_shed_their_load():
    assert st.collapse_load(PORTAL, shears=[1, 1.5]) == approx(2)
    assert st.collapse_load(PORTAL, shears=[1, 5]) == approx(5)
    assert st.collapse_load(PORTAL, moments=6, shears=[0.5, 9]) == approx(3)


def test_margins_are_equations():
    portal = st.Frame([4], [8], 1, 2, shared_strength=True)
    assert portal.margins()[3].terms == approx({"R2": 1, "P": -2 * 3 / 7})
    assert repr(portal.margins([3, 6, 1])[5]) == "R1 + R2 + 2 R3 − 4 P"
    assert repr(portal.margins([7])[8]) == "Q2 − P"
    assert 2 not in portal.margins([3])
    for failed in [3, 6, 1, 5], [7, 8], [7, 6, 4], [4, 8, 1, 2]:
        assert portal.is_mechanism(failed) and not portal.is_mechanism(failed[:-1])


def test_two_brittle_columns_have_the_closed_form():
    """Daniels's bundle: the frame carries the greater of twice the weaker column and the stronger one."""
    strength = rl.LogNormal(1.5, cov=0.3)
    q = strength.ppf((np.arange(1500) + 0.5) / 1500)
    collapse = LOAD.sf(np.maximum(2 * np.minimum.outer(q, q), np.maximum.outer(q, q))).mean()
    model = st.FrameModel(PORTAL, LOAD, shear=strength)
    results = (
        st.unzip(model, cov=0.003),
        st.stable_configuration(model, 2, cov=0.003),
        st.simulate_collapse(model, 0.003),
    )
    assert [result.pf for result in results] == approx([collapse] * 3, rel=0.012)
    assert st.stable_configuration(model).pf == approx(LOAD.sf(2 * np.minimum.outer(q, q)).mean(), rel=0.02)


def test_the_network_of_three_columns():
    result = st.stable_configuration(st.design_frame(TWO_BAYS, LOAD, shear=2), order=3)
    assert len(result.cut_sets) == 7 and len(result.network) == 12 and result.cut_sets[11,] == (12, 13)


@pytest.mark.parametrize("load, correlation", [(LOAD, 0), (LOAD, 0.6), (rl.Normal(1, cov=0.1), 0)])
def test_simulation_and_unzipping_match_the_union_of_mechanisms(load, correlation):
    model = st.design_frame(TWO_STOREYS, load, bending=3, correlation=correlation)
    found = st.unzip(model, width=np.inf, keep=None)
    exact = rl.series_pf(*model.indices(sequence.margins[-1] for sequence in found.sequences))
    assert exact < 1e-5 and found.dropped < 1e-3 * exact
    assert [found.pf, st.simulate_collapse(model, seed=1).pf] == approx([exact] * 2, rel=0.06, abs=0)


def test_simulation_matches_plain_counting_on_a_mixed_frame():
    model = st.design_frame(PORTAL, rl.LogNormal(1, cov=0.3), bending=0.3, shear=0.8)
    rng, n = np.random.default_rng(0), 20_000
    moments = np.stack([law.sample(2 * n, rng).reshape(n, 2) for law in (model.column, model.beam, model.column)], 1)
    loads, brittle = push(
        PORTAL._layout, np.vstack([moments.reshape(n, 6).T, model.shear.sample(2 * n, rng).reshape(2, n)])
    )
    found, chances = st.simulate_collapse(model, 0.005), model.load.sf(loads)
    assert found.pf == approx(chances.mean(), rel=0.02)
    assert found.brittle_share == approx(chances[brittle].sum() / chances.sum(), abs=0.02)


def test_five_storeys_and_three_bays_with_rare_shear_failures():
    found = st.simulate_collapse(st.design_frame(frame_accuracy.frame(5, 3), LOAD, bending=3, shear=5), cov=0.03)
    assert found.pf == approx(1.39e-7, rel=0.07, abs=0) and found.brittle_share == approx(0.28, abs=0.05)


def test_each_column_has_a_centre_at_which_it_is_weak():
    model = st.design_frame(TWO_BAYS, LOAD, bending=3, shear=5)
    centres = np.array([cluster.centre for cluster in collapsing_frames(model).clusters])
    assert (centres[:, -3:].min(axis=0) < -2.5).all()
    assert (abs(centres[0, -3:]) < 0.1).all() or (abs(centres[1:, -3:]) < 0.1).all(axis=1).any()


def test_the_error_bars_match_the_scatter():
    model = st.design_frame(PORTAL, LOAD, bending=2, shear=3.5)
    runs = [st.simulate_collapse(model, 0.1, seed) for seed in range(60)]
    for value, error in ("pf", "std_error"), ("brittle_share", "brittle_share_error"):
        scatter = np.std([getattr(run, value) for run in runs])
        assert np.mean([getattr(run, error) for run in runs]) == approx(scatter, rel=0.3)


def test_a_sweep_gives_each_member_its_own_strength():
    model = st.FrameModel(PORTAL, LOAD, column=rl.Normal([3, 5], cov=1e-6), beam=rl.Normal(4, cov=1e-6))
    assert st.simulate_collapse(model, 0.005).pf == approx(LOAD.sf((3 + 3 + 4 + 5) / 4), rel=0.02)


@pytest.mark.parametrize("size", [*frame_accuracy.SAIKAWA_FRAMES.values(), (2, 2)])
@pytest.mark.parametrize("bending, shear", [(2, 3), (3, 5)])
def test_unzipping_matches_simulation_on_mixed_frames(size, bending, shear):
    model = st.design_frame(frame_accuracy.frame(*size), LOAD, bending=bending, shear=shear)
    found = st.unzip(model, cov=0.008)
    assert found.pf == approx(st.simulate_collapse(model, 0.008, seed=1).pf, rel=0.03, abs=0) and not found.doubts


def test_a_column_that_yields_first_does_not_break_on_a_pruned_branch():
    model = st.design_frame(frame_accuracy.frame(2, 3), LOAD, bending=3, shear=5)
    assert st.unzip(model, cov=0.008).pf == approx(st.simulate_collapse(model, 0.008, seed=1).pf, rel=0.035, abs=0)


def test_results_survive_pickling():
    model = st.design_frame(PORTAL, LOAD, bending=2, shear=3)
    for method in st.unzip, st.simulate_collapse, st.stable_configuration:
        result = method(model, cov=0.05)
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
        assert method(pickle.loads(pickle.dumps(model)), cov=0.05).pf == result.pf


@pytest.mark.parametrize("targets", [{"bending": 2, "column_factor": 1}, {"shear": 3}, {"bending": 2, "shear": 3}])
def test_what_pruning_drops_is_bounded(targets):
    model = st.design_frame(st.Frame([4, 4], [8, 6], 1, 2), LOAD, **targets)
    narrow, truth = st.unzip(model, width=0, keep=1), st.simulate_collapse(model).pf
    assert narrow.pf < 0.97 * truth < narrow.pf + narrow.dropped
    assert "pruning may matter" in narrow.doubts[-1]


IRREGULAR = st.Frame([4.2, 3.6, 3.6], [7.2, 6.0], 1.6e5, 1.9e5)


def test_unzipping_widens_until_it_finds_the_mechanism_that_governs():
    model = st.design_frame(IRREGULAR, rl.Gumbel(600, cov=0.45), bending=3)
    assert st.unzip(model, width=1).doubts
    found = st.unzip(model)
    assert found.pf == approx(2.1e-6, rel=0.04) and not found.doubts
    likeliest = found.sequences[0].margins[-1]
    alone = rl.Model(lambda **x: sum(c * x[name] for name, c in likeliest.terms.items()), variables(model, likeliest))
    assert rl.form(alone).pf == approx(found.pf, rel=0.5)
    with pytest.raises(rl.ConvergenceError, match="could not be widened enough within 400 states"):
        st.unzip(model, max_states=400)


def variables(model, margin):
    moments = [name for name in margin.terms if name != "P"]
    in_column = {name: (int(name[1:]) - 1) // 2 in model.frame.columns for name in moments}
    return {name: model.column if in_column[name] else model.beam for name in moments} | {"P": model.load}


@pytest.mark.parametrize("seed", range(8))
def test_unzipping_matches_simulation_on_irregular_frames(seed):
    rng = np.random.default_rng(seed)
    frame = st.Frame(rng.uniform(3, 5, 3), rng.uniform(5, 8, 2), 1, rng.uniform(0.7, 2))
    model = st.design_frame(frame, rl.Gumbel(1, cov=0.45), bending=3, shear=3.8 if seed < 2 else None)
    found = st.unzip(model)
    assert found.pf == approx(st.simulate_collapse(model, 0.01, seed=1).pf, rel=0.06, abs=0) and not found.doubts


def test_higher_orders_come_down_to_collapse_and_no_further():
    model = st.design_frame(st.Frame([4, 4], [8, 8], 1, 2), LOAD, shear=3)
    first, second, third = (st.stable_configuration(model, order).pf for order in (1, 2, 3))
    assert first > 1.3 * second and third == approx(st.simulate_collapse(model, 0.01).pf, rel=0.04)


@pytest.mark.parametrize("load", [LOAD, rl.LogNormal(1, cov=0.7), stats.gumbel_r(1, 0.3)])
@pytest.mark.parametrize("options", [{}, {"family": "lognormal", "shear_cov": 0.3}])
def test_members_meet_their_targets(load, options):
    model = st.design_frame(PORTAL, load, shear=4, **options)
    assert rl.form(rl.Model(lambda Q, P: Q - P / 2, {"Q": model.shear, "P": load})).beta == approx(4, abs=1e-4)


def test_a_search_that_would_explode_stops():
    model = st.design_frame(st.Frame([4] * 10, [8] * 3), LOAD, bending=2)
    with pytest.raises(rl.ConvergenceError, match="width= or keep="):
        st.unzip(model, width=5, keep=None)
    with pytest.raises(rl.ConvergenceError, match="lower it"):
        st.stable_configuration(model, order=5)


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: st.Frame([4], [8], column_EI=0), "stiffness column_EI must be positive"),
        (lambda: st.Frame([4], [8], beam_EI=-1), "stiffness beam_EI must be positive"),
        (lambda: st.Frame([4], [8], beam_EI=[[1, 2]]), "shape"),
        (lambda: st.Frame([4], []), "bays"),
        (lambda: st.Frame(2, 3), "lists of lengths"),
        (lambda: st.Frame([4, -4], [8]), "storeys must be positive"),
        (lambda: st.Frame([4, 4], [8], pattern=[1]), "pattern"),
        (lambda: PORTAL.margins([9]), "no site 9"),
        (lambda: PORTAL.margins([3, 3]), "failed already"),
        (lambda: PORTAL.margins([7, 8]), "mechanism"),
        (lambda: st.unzip(PORTAL), "expected a FrameModel"),
        (lambda: st.collapse_load(PORTAL, shears=np.ma.masked_equal([1, 999], 999)), "masked"),
        (lambda: st.FrameModel(PORTAL, LOAD, beam=LOAD), "cannot collapse"),
        (lambda: st.design_frame(PORTAL, LOAD, shear=4, shear_cov=0.3), "between 0 and 3.33"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(rl.InputError, match=cause):
        make()
