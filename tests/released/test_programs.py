"""Small programs, as users write them, which ran on a release: each keeps its answer and its cost.

The answers come from closed forms or a second method. A budget leaves tenfold room or more over a release, in
calls of the user's function and in points. So a new refusal fails here, and so does a hundredfold cost.
"""

import functools
import math
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, interpolate, optimize, stats
from scipy.special import ndtr as Phi

import relib as rl
import relib.structures as st

SAMPLERS = pytest.mark.parametrize("sampler", [rl.importance_sampling, rl.failure_probability])
STANDARD = rl.Normal(0, std=1)
NORMALS = {"R": rl.Normal(10, std=1.2), "S": rl.Normal(5, std=1.6)}  # R − S has β = 2.5
README = {"R": rl.LogNormal(10, cov=0.1), "S": rl.Gumbel(5, std=1)}


class Meter:
    """Wraps a user's function, and ends the test as soon as it has cost too much."""

    def __init__(self, calls, points):
        self.most_calls, self.most_points = calls, points
        self.calls = self.points = 0

    def __call__(self, function):
        @functools.wraps(function)
        def counted(*args, **kwargs):
            self.calls += 1
            self.points += max(np.size(value) for value in (*args, *kwargs.values()))
            if self.calls > self.most_calls or self.points > self.most_points:
                pytest.fail(f"Over budget, at {self.calls:,} calls and {self.points:,} points")
            return function(*args, **kwargs)

        return counted


@pytest.fixture
def counted(request):
    return Meter(*request.param)


def budget(calls, points):
    return pytest.mark.parametrize("counted", [(calls, points)], indirect=True, ids=["budget"])


def assert_holds(result, pf):
    """The sampled Pf is near the truth, and its standard error is small enough for that to mean something."""
    assert abs(result.pf - pf) < 4 * result.std_error < 0.3 * pf


def lognormal(mean, cov):
    return stats.lognorm(math.sqrt(math.log1p(cov**2)), scale=mean / math.hypot(1, cov))


def gumbel(mean, std):
    scale = std * math.sqrt(6) / math.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def mean_of(function, distribution):
    ends = distribution.ppf(1e-12), distribution.isf(1e-12)
    return integrate.quad(lambda x: function(x) * distribution.pdf(x), *ends, epsabs=0, epsrel=1e-6)[0]


def readme_pf():
    return mean_of(gumbel(5, 1).sf, lognormal(10, 0.1))


# Indices


@budget(calls=200, points=500)
@pytest.mark.parametrize("method", [rl.fosm, rl.form, rl.sorm])
def test_resistance_minus_load(counted, method):
    assert method(rl.Model(counted(lambda R, S: R - S), NORMALS)).beta == approx(2.5, abs=1e-4)


@budget(calls=200, points=400)
def test_a_design_that_fails_at_its_means(counted):
    assert rl.form(rl.Model(counted(lambda R, S: S - R), NORMALS)).beta == approx(-2.5, abs=1e-4)


@budget(calls=500, points=1_000)
def test_a_product_of_lognormals_in_pascals_and_metres(counted):
    variables = {"fy": rl.LogNormal(4e8, cov=0.1), "W": rl.LogNormal(1e-3, cov=0.1), "M": rl.LogNormal(2e5, cov=0.2)}
    beta = math.log(2 * math.sqrt(1.04) / 1.01) / math.sqrt(math.log(1.01**2 * 1.04))
    assert rl.form(rl.Model(counted(lambda fy, W, M: fy * W - M), variables)).beta == approx(beta, abs=1e-4)


@budget(calls=200, points=400)
def test_correlated_variables(counted):
    model = rl.Model(counted(lambda R, S: R - S), NORMALS, [[1, 0.5], [0.5, 1]])
    assert rl.form(model).beta == approx(5 / math.sqrt(4 - 1.2 * 1.6), abs=1e-4)


@budget(calls=200, points=400)
def test_a_constant_and_a_scipy_distribution(counted):
    model = rl.Model(counted(lambda limit, wave: limit - wave), {"limit": 9, "wave": stats.rayleigh(scale=2)})
    assert rl.form(model).pf == approx(math.exp(-81 / 8), rel=1e-3)


@budget(calls=800, points=800)
def test_scalar_code_with_math_and_a_branch(counted):
    def g(R, S):
        if S <= 0:
            return 10.0
        return math.log(max(R, 1e-9) / S)

    assert rl.form(rl.Model(counted(g), NORMALS)).beta == approx(2.5, abs=1e-4)


@budget(calls=600, points=600)
def test_a_root_finder_inside_g(counted):
    def g(R, S):
        return optimize.brentq(lambda x: x**3 + x - (R - S), -50, 50, xtol=1e-13)

    assert rl.form(rl.Model(counted(g), NORMALS)).beta == approx(2.5, abs=1e-4)


@budget(calls=900, points=900)
def test_a_small_stiffness_matrix_inside_g(counted):
    def g(k, P):
        return 0.3 - np.linalg.solve([[2 * k, -k], [-k, k]], [0, P])[1]  # the tip moves by 2P/k

    model = rl.Model(counted(g), {"k": rl.Normal(100, std=10), "P": rl.Normal(8, std=2)})
    assert rl.form(model).beta == approx(14 / 5, abs=1e-4)


def scaled_in_place(R, S, L):
    lever = np.array([L, 2 * L])
    lever /= 3 * L
    return R - S * lever.sum()


@budget(calls=200, points=600)
@pytest.mark.parametrize(
    "g", [scaled_in_place, lambda R, S, L: R - S * L * np.power(L, -1), lambda R, S, L: R - S * np.sqrt(L**6) / L**3]
)
def test_a_whole_number_where_numpy_needs_a_float(counted, g):
    assert rl.form(rl.Model(counted(g), NORMALS | {"L": 6000})).beta == approx(2.5, abs=1e-4)


@budget(calls=600, points=300_000)
def test_a_sweep_of_a_thousand_designs(counted):
    means = np.linspace(8, 14, 1000)
    model = rl.Model(counted(lambda R, S: R - S), NORMALS | {"R": rl.Normal(means, std=1.2)})
    assert rl.form(model).beta == approx((means - 5) / 2, abs=1e-4)


@budget(calls=2_000, points=8_000)
def test_form_on_a_hundred_variables(counted):
    model = rl.Model(counted(lambda **x: 30 - sum(x.values())), {f"x{i}": STANDARD for i in range(100)})
    assert rl.form(model).beta == approx(3, abs=1e-4)


@budget(calls=500, points=1_000)
def test_sorm_on_a_parabola(counted):
    model = rl.Model(counted(lambda x, y: 3.5 + 0.1 * x**2 - y), {"x": STANDARD, "y": STANDARD})
    assert rl.sorm(model).pf == approx(mean_of(lambda x: Phi(-3.5 - 0.1 * x**2), stats.norm), rel=0.03)


@budget(calls=1_000, points=3_000)
def test_a_design_for_a_target_and_its_partial_factors(counted):
    g = counted(lambda R, S: R - S)

    def design(mean):
        return rl.Model(g, NORMALS | {"R": rl.Normal(mean, std=1.2)})

    needed = rl.solve_design(design, (6, 30), beta=3.8)
    assert needed == approx(5 + 2 * 3.8, abs=1e-3)
    factors = rl.partial_factors(rl.form(design(needed)), {"R": 11, "S": 7})
    assert factors["S"] == approx((5 + 0.8 * 3.8 * 1.6) / 7, abs=1e-3)


@budget(calls=200, points=400)
def test_sensitivities(counted):
    table = rl.sensitivities(rl.Model(counted(lambda R, S: R - S), NORMALS))
    assert table.loc["S", ["mean", "std"]].tolist() == approx([-1 / 2, -5 * 1.6 / 8], abs=1e-3)


# Sampling


@budget(calls=1_000, points=600_000)
@SAMPLERS
def test_the_readmes_model(counted, sampler):
    assert_holds(sampler(rl.Model(counted(lambda R, S: R - S), README)), readme_pf())


@budget(calls=400, points=2_000_000)
def test_monte_carlo_on_arrays(counted):
    assert_holds(rl.monte_carlo(rl.Model(counted(lambda R, S: R - S), NORMALS), 200_000), Phi(-2.5))


@budget(calls=30_000, points=60_000)
def test_monte_carlo_on_a_g_that_only_says_yes_or_no(counted):
    variables = {"x": rl.Uniform(0, 1), "y": rl.Uniform(0, 1)}
    model = rl.Model(counted(lambda x, y: -1 if math.hypot(x, y) < 1 else 1), variables)
    assert_holds(rl.monte_carlo(model, 3000), math.pi / 4)


def test_monte_carlo_on_threads():
    with ThreadPoolExecutor(2) as workers:
        result = rl.monte_carlo(rl.Model(lambda R, S: R - S, NORMALS), 100_000, executor=workers)
    assert_holds(result, Phi(-2.5))


@budget(calls=4_000, points=1_000_000)
@SAMPLERS
def test_a_very_rare_failure(counted, sampler):
    assert_holds(sampler(rl.Model(counted(lambda R, S: R - S + 9), NORMALS)), Phi(-7))


@budget(calls=400, points=30_000)
def test_a_likely_failure(counted):
    assert_holds(rl.failure_probability(rl.Model(counted(lambda R, S: R - S - 6), NORMALS)), Phi(0.5))


@budget(calls=2_000, points=600_000)
@SAMPLERS
def test_a_tolerance_on_both_sides(counted, sampler):
    model = rl.Model(counted(lambda gap: 7 - np.abs(gap - 20)), {"gap": rl.Normal(20.4, std=2)})
    assert_holds(sampler(model), Phi(-3.3) + Phi(-3.7))


@budget(calls=2_000, points=700_000)
def test_the_weaker_of_two_members(counted):
    variables = {"A": NORMALS["R"], "B": NORMALS["R"], "S": rl.Normal(4, std=1)}
    model = rl.Model(counted(lambda A, B, S: np.minimum(A, B) - S), variables)
    pf = mean_of(lambda s: 1 - Phi((10 - s) / 1.2) ** 2, stats.norm(4, 1))
    assert_holds(rl.failure_probability(model), pf)


@budget(calls=9_000, points=700_000)
def test_two_members_that_must_both_fail(counted):
    model = rl.Model(counted(lambda x, y: np.maximum(2 - x, 2.5 - y)), {"x": STANDARD, "y": STANDARD})
    assert_holds(rl.failure_probability(model), Phi(-2) * Phi(-2.5))


@budget(calls=10_000, points=600_000)
def test_a_strength_that_is_rounded(counted):
    model = rl.Model(counted(lambda R, S: np.floor(R) - S), NORMALS)
    steps = np.arange(20)
    pf = np.diff(stats.norm(10, 1.2).cdf(np.arange(21))) @ stats.norm(5, 1.6).sf(steps)
    assert_holds(rl.failure_probability(model), pf)


@budget(calls=2_000, points=700_000)
def test_a_square_root_that_is_undefined_far_out(counted):
    variables = {"fc": rl.Normal(30, std=4.5), "V": rl.Gumbel(2.5, std=0.4)}
    model = rl.Model(counted(lambda fc, V: np.sqrt(fc) - V), variables)
    pf = mean_of(lambda v: Phi((v**2 - 30) / 4.5), gumbel(2.5, 0.4))
    assert_holds(rl.failure_probability(model), pf)


@budget(calls=1_000, points=600_000)
def test_a_table_that_is_looked_up(counted):
    model = rl.Model(counted(lambda R, S: R - np.interp(S, [0, 10, 40], [0, 10, 40])), README)
    assert_holds(rl.failure_probability(model), readme_pf())


@budget(calls=30_000, points=30_000)
def test_importance_sampling_on_scalar_code(counted):
    model = rl.Model(counted(lambda R, S: math.log(R) - math.log(S)), README)
    assert_holds(rl.importance_sampling(model, cov=0.05), readme_pf())


@budget(calls=2_000, points=600_000)
def test_a_heavy_tail_against_a_bounded_strength(counted):
    model = rl.Model(counted(lambda R, S: R - S), {"R": rl.Uniform(20, 30), "S": rl.GEV(3, 1, 0.2)})
    assert_holds(rl.failure_probability(model), mean_of(stats.genextreme(-0.2, 3, 1).sf, stats.uniform(20, 10)))


@budget(calls=5_000, points=3_000_000)
@SAMPLERS
def test_two_hundred_variables(counted, sampler):
    g = counted(lambda **x: 3 + sum(x.values()) / math.sqrt(200))
    assert_holds(sampler(rl.Model(g, {f"x{i}": STANDARD for i in range(200)}), cov=0.05), Phi(-3))


@budget(calls=2_000, points=600_000)
@SAMPLERS
def test_a_table_that_raises_where_next_to_no_probability_lies(counted, sampler):
    table = interpolate.interp1d([0, 20], [0, 20])
    assert_holds(sampler(rl.Model(counted(lambda R, S: R - table(S)), README)), readme_pf())


@budget(calls=1_000, points=600_000)
@SAMPLERS
def test_an_effective_depth_that_may_pass_the_height(counted, sampler):
    g = counted(lambda d, M: st.whitney_capacity(24, 345, 800, 1000, 200, d) / 1e6 - M)
    model = rl.Model(g, {"d": rl.Normal(170, std=10), "M": rl.Gumbel(20, cov=0.2)})
    force = 345 * 800
    pf = mean_of(lambda d: gumbel(20, 4).sf(force * (d - force / (1.7 * 24 * 1000)) / 1e6), stats.norm(170, 10))
    assert_holds(sampler(model), pf)


def test_an_iteration_on_arrays_is_quick_or_says_how_to_be():
    """Newton's method runs until its slowest point is done, so a point's last digits depend on its neighbours."""

    def g(R, S):
        return optimize.newton(lambda x: x**3 + x - R, 0 * R + 1.0, lambda x: 3 * x**2 + 1, tol=1e-4) - S

    meter = Meter(calls=20_000, points=200_000)
    model = rl.Model(meter(g), {"R": rl.LogNormal(10, cov=0.2), "S": rl.Normal(1.6, std=0.2)})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = rl.monte_carlo(model, 4000)
    assert_holds(result, mean_of(lambda s: lognormal(10, 0.2).cdf(s**3 + s), stats.norm(1.6, 0.2)))
    said = " ".join([*result.doubts, *(str(warning.message) for warning in caught)])
    assert meter.calls < 400 or "vectorized=True" in said


# Time, and fuzzy numbers


@budget(calls=2_000, points=1_000_000)
def test_the_largest_shock_in_fifty_years(counted):
    shocks = {"a": rl.ShockProcess(0.2, rl.Uniform(0, 1))}
    peaks = rl.lifetime_maximum(counted(lambda a: 2 * a), shocks, years=50, n=4000)
    assert np.mean(peaks < 1.8) == approx(math.exp(-1), abs=0.03)


@budget(calls=6_000, points=100_000)
def test_a_fuzzy_value_with_its_peak_inside(counted):
    numbers = {"a": rl.Triangular(1, 1, 1), "b": rl.Triangular(3, 1, 1)}
    assert rl.extend(counted(lambda a, b: b - (a - 1.2) ** 2), numbers).cut(0) == approx((2 - 1.44, 4), abs=1e-3)


def test_a_service_life_by_rices_formula():
    times = np.linspace(0, 100, 1001)
    pf = rl.first_passage_pf(rl.GaussianLoad(10, 2, rate=365), times, np.full(times.size, 21.0))
    assert rl.service_life(times, pf, 0.005) == approx(-math.log(0.995) / (365 * math.exp(-(5.5**2) / 2)), rel=1e-3)


# Systems, samples and structures, which call no function of the user's


def test_equally_correlated_margins():
    def fails(common):
        return Phi((math.sqrt(0.5) * common - 3) / math.sqrt(0.5))

    assert rl.series_pf([3] * 4, 0.5) == approx(mean_of(lambda z: 1 - (1 - fails(z)) ** 4, stats.norm), rel=0.03)
    assert rl.parallel_pf([3] * 4, 0.5) == approx(mean_of(lambda z: fails(z) ** 4, stats.norm), rel=0.03)


def test_load_against_resistance_by_quadrature():
    assert rl.load_resistance_pf(*README.values()) == approx(readme_pf(), rel=1e-4)


@pytest.mark.parametrize(
    "name, options", [("a.csv", {}), ("a.csv", {"sep": ";", "decimal": ","}), ("a.txt", {"sep": "\t"}), ("a.xlsx", {})]
)
def test_from_a_file_to_a_fit(tmp_path, name, options):
    strengths = [31.2, 28.4, 35.1, 30.1, 33.3, 29.7, 32.6, 27.9]
    table = pd.DataFrame({"specimen": list("ABCDEFGH"), "fc": strengths})
    save = table.to_excel if name.endswith("xlsx") else table.to_csv
    save(tmp_path / name, index=False, **options)
    sample = rl.read_sample(tmp_path / name, "fc")
    assert sample.tolist() == strengths
    assert rl.fit(sample, "gumbel").ppf(0.9) == approx(stats.gumbel_r(*stats.gumbel_r.fit(strengths)).ppf(0.9), 1e-4)


def test_a_portal_frame_sways():
    assert st.collapse_load(st.Frame([4], [8], 1, 2), moments=100) == approx(4 * 100 / 4)


def test_a_portal_frame_with_a_strong_beam():
    frame = st.Frame([4], [8], 1, 2)
    model = st.FrameModel(frame, rl.Normal(50, std=20), beam=rl.Normal(1000, std=1), column=rl.Normal(100, std=10))
    pf = Phi(-50 / math.hypot(20, 5))  # four independent hinges, each of which resists a quarter of its moment
    assert_holds(st.simulate_collapse(model), pf)
    assert st.unzip(model).pf == approx(pf, rel=0.05)
