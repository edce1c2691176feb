"""Problems with known answers, shared by the tests and the benchmarks.

The RP problems are from the TNO black-box reliability challenge, as listed in OpenTURNS's otbenchmark. The two
FORM problems are examples from Der Kiureghian, Structural and System Reliability.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats
from scipy.integrate import quad
from scipy.special import ndtr

import relib as rl

SQRT2 = np.sqrt(2)

BEAM = {"fc": (288, 0.2), "fy": (3500, 0.04), "As": (71.5, 0.03), "Av": (1.4266, 0.03), "d": (102, 0.03)}
BEAM |= {"b": (85, 0.005), "s": (20, 0.03), "F": (53_000, 0.2)}
FLEXURE = {"fc": (250, 0.1), "fy": (3500, 0.04), "As": (71.5, 0.02), "d": (102, 0.02), "b": (85, 0.005)}
FLEXURE |= {"E": (1, 0.1), "F": (1.1e7, 0.25)}


def beam(fc: Any, fy: Any, As: Any, Av: Any, d: Any, b: Any, s: Any, F: Any) -> Any:
    return 0.504 * np.sqrt(fc) * b * d + 176 * As / 3 + fy * Av * d / s - F


def flexure(fc: Any, fy: Any, As: Any, d: Any, b: Any, E: Any, F: Any) -> Any:
    return fy * As * (d - fy * As / (1.7 * fc * b)) * E - F


def normal_model(g: Callable[..., Any], table: dict[str, Any], load: Any = None) -> rl.Model:
    """Independent normals from (mean, c.o.v.), with another mean load if one is given."""
    table = table if load is None else table | {"F": (load, table["F"][1])}
    return rl.Model(g, {name: rl.Normal(mean, cov=cov) for name, (mean, cov) in table.items()})


def vector_model(g: Callable[[Any], Any], variables: Any, correlation: Any = None) -> rl.Model:
    """A model whose g takes one array; an integer stands for that many standard normals."""
    if isinstance(variables, int):
        variables = [rl.Normal(0, std=1)] * variables
    named = {f"x{i}": variable for i, variable in enumerate(variables)}
    return rl.Model(lambda **x: g(np.array(list(x.values()))), named, correlation)


def _rp110(x: Any) -> Any:
    first = np.where(x[0] <= 3.5, 0.85 - 0.1 * x[0], 4 - x[0])
    return np.minimum(first, np.where(x[1] <= 2, 2.3 - x[1], 0.5 - 0.1 * x[1]))


def _four_branch(x: Any) -> Any:
    return np.minimum(3 + 0.1 * (x[0] - x[1]) ** 2 - abs(x[0] + x[1]) / SQRT2, 7 / SQRT2 - abs(x[0] - x[1]))


def _paraboloid(n: int, beta: float, k: float) -> tuple[rl.Model, float]:
    pf = quad(lambda s: stats.chi2.pdf(s, n - 1) * ndtr(-beta - k * s), 0, 5 * n + 200, epsabs=0, limit=500)[0]
    return vector_model(lambda x: beta + k * (x[1:] ** 2).sum(axis=0) - x[0], n), pf


_RP8 = [*[rl.LogNormal(120, std=12)] * 4, rl.LogNormal(50, std=10), rl.LogNormal(40, std=8)]
_RP28 = [rl.Normal(78064, std=11710), rl.Normal(0.0104, std=0.00156)]
_RP53 = [rl.Normal(1.5, std=1), rl.Normal(2.5, std=1)]

PUBLIC = {
    "RP8": (vector_model(lambda x: np.array([1, 2, 2, 1, -5, -5]) @ x, _RP8), 7.9082e-4),
    "RP22": (vector_model(lambda x: 2.5 - (x[0] + x[1]) / SQRT2 + 0.1 * (x[0] - x[1]) ** 2, 2), 4.2073e-3),
    "RP25": (vector_model(lambda x: np.maximum(x[0] ** 2 - 8 * x[1] + 16, 32 - 16 * x[0] + x[1]), 2), 4.1486e-5),
    "RP28": (vector_model(lambda x: x[0] * x[1] - 146.14, _RP28), 1.4533e-7),
    "RP33": (vector_model(lambda x: np.minimum(3 * np.sqrt(3) - x.sum(axis=0), 3 - x[2]), 3), 2.5756e-3),
    "RP53": (vector_model(lambda x: np.sin(2.5 * x[0]) + 2 - (x[0] ** 2 + 4) * (x[1] - 1) / 20, _RP53), 0.03132),
    "RP54": (vector_model(lambda x: x.sum(axis=0) - 8.951, [rl.Weibull(1, std=1)] * 20), 9.906e-4),
    "RP63": (vector_model(lambda x: 0.1 * (x[1:] ** 2).sum(axis=0) - x[0] - 4.5, 100), 3.7694e-4),
    "RP75": (vector_model(lambda x: 3 - x[0] * x[1], 2), 9.8193e-3),
    "RP107": (vector_model(lambda x: 5 * np.sqrt(10) - x.sum(axis=0), 10), 2.8665e-7),
    "RP110": (vector_model(_rp110, 2), 3.1958e-5),
    "Four branches": (vector_model(_four_branch, 2), 2.2228e-3),
    "R − S": (vector_model(lambda x: x[0] - x[1], [rl.Normal(4, std=1), rl.Normal(2, std=1)]), 0.07865),
}

CLOSED_FORM = {
    "Plane, 100 variables": (vector_model(lambda x: 7 - x.sum(axis=0) / 10, 100), ndtr(-7)),
    "Two planes, 100 variables": (vector_model(lambda x: 7 - abs(x.sum(axis=0)) / 10, 100), 2 * ndtr(-7)),
    "Series of 50": (vector_model(lambda x: 6 - x.max(axis=0), 50), 50 * ndtr(-6)),
    "Parallel of 5": (vector_model(lambda x: 2.5 - x.min(axis=0), 5), ndtr(-2.5) ** 5),
    "Outside a sphere, 10 variables": (vector_model(lambda x: 75 - (x**2).sum(axis=0), 10), stats.chi2.sf(75, 10)),
    "Paraboloid, 100 variables": _paraboloid(100, 1.0, 0.08),
    "Thin slab": (vector_model(lambda x: abs(x[0] - 4) - 0.01, 3), ndtr(-3.99) - ndtr(-4.01)),
    "Step": (vector_model(lambda x: np.where(x[0] + x[1] > 5 * SQRT2, -1.0, 1.0), 2), ndtr(-5)),
}


def _mean_over(law: Any, f: Callable[[float], float], low: float = -np.inf, high: float = np.inf) -> float:
    """The integral of f against a SciPy distribution's density, in pieces so that no part of a tail is skipped."""
    tails = 10.0 ** -np.arange(1, 17)
    edges = np.unique(np.clip([*law.ppf(tails), *law.isf(tails)], low, high))
    nodes, weights = np.polynomial.legendre.leggauss(40)
    halves = np.diff(edges)[:, None] / 2
    x = edges[:-1, None] + halves * (1 + nodes)
    return float((f(x) * law.pdf(x) * halves * weights).sum())


def _lognormal(mean: float, cov: float) -> Any:
    return stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=mean / np.sqrt(1 + cov**2))


def _gumbel(mean: float, std: float) -> Any:
    scale = std * np.sqrt(6) / np.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def _margin(R: Any, S: Any, laws: tuple[Any, Any] | None = None) -> tuple[rl.Model, float]:
    """R − S, with its Pf by quadrature on SciPy's distributions: R and S themselves, unless `laws` restates them."""
    resistance, load = laws or (R, S)
    return rl.Model(lambda R, S: R - S, {"R": R, "S": S}), _mean_over(load, resistance.cdf)


def _two_loads(R: Any, first: Any, second: Any) -> tuple[rl.Model, float]:
    """R − S1 − S2, for a fixed R. Either load alone may be the large one, so g = 0 bends towards the origin."""
    pf = first.sf(R / 2) * second.sf(R / 2)
    for one, other in [(first, second), (second, first)]:
        pf += _mean_over(one, lambda x, other=other: other.sf(R - x), high=R / 2)
    return vector_model(lambda x: R - x[0] - x[1], [first, second]), pf


def _bent(n: int, beta: float, k: float, curved: int) -> tuple[rl.Model, float]:
    """A paraboloid, curved in some directions and turned askew to the axes. With k < 0 it bends towards the origin."""
    turn = stats.ortho_group.rvs(n, random_state=n)[: curved + 1]

    def g(x: Any) -> Any:
        y = np.tensordot(turn, x, 1)
        return beta - y[0] + k * (y[1:] ** 2).sum(axis=0)

    return vector_model(g, n), _mean_over(stats.chi2(curved), lambda s: ndtr(-beta - k * s))


def _brittle(idle: int) -> tuple[rl.Model, float]:
    """Rare cold (T < −3.3) leaves 40% of the strength. The load is the sum of 1 + `idle` parts."""
    parts = [rl.Normal(3 / (1 + idle), std=(1 + idle) ** -0.5)] * (1 + idle)
    model = vector_model(
        lambda x: np.where(x[0] < -3.3, 0.4 * x[1], x[1]) - x[2:].sum(axis=0),
        [rl.Normal(0, std=1), rl.Normal(10, std=1), *parts],
    )
    return model, ndtr(-3.3) * ndtr(-1 / np.sqrt(1.16)) + ndtr(3.3) * ndtr(-7 / SQRT2)


def _chain(links: int, load: Any, link: Any) -> tuple[rl.Model, float]:
    """Like normal links under one normal load."""
    model = vector_model(lambda x: x[1:].min(axis=0) - x[0], [load, *[link] * links])
    holds = stats.norm(link.mean, link.std).logsf
    return model, _mean_over(stats.norm(load.mean, load.std), lambda s: -np.expm1(links * holds(s)))


def _two_planes(x: Any) -> Any:
    return np.minimum(3.8 - x[:10].sum(axis=0) / np.sqrt(10), 3.9 - x[10:].sum(axis=0) / np.sqrt(10))


def _crushing() -> tuple[rl.Model, float]:
    """Flexure with a second, nearer design point at a very low fc. Below fc = 0 there is no strength.

    g is normal once fc and the section are given. The section is averaged by Gauss–Hermite quadrature, and fc finely.
    """
    table = {"fc": (300, 0.15), "fy": (3400, 0.07), "As": (60, 0.02), "d": (102, 0.02), "b": (85, 0.005)}
    table |= {"E": (1, 0.08), "F": (5_463_300, 0.2)}
    nodes, weights = np.polynomial.hermite_e.hermegauss(9)
    others = [table[name] for name in ("fy", "As", "d", "b")]
    fy, As, d, b = (x.ravel() for x in np.meshgrid(*(mean * (1 + cov * nodes) for mean, cov in others)))
    weights = np.prod(np.meshgrid(*[weights / weights.sum()] * 4), axis=0).ravel()

    def given_fc(fc: float) -> float:
        moment = fy * As * (d - fy * As / (1.7 * fc * b))  # E·moment − F is normal
        return weights @ ndtr((5_463_300 - moment) / np.hypot(0.08 * moment, 0.2 * 5_463_300))

    pf = ndtr(-1 / 0.15) + _mean_over(stats.norm(300, 45), np.vectorize(given_fc), low=0)
    return normal_model(lambda fc, **x: flexure(np.maximum(fc, 1e-9), **x), table), pf


_PRODUCT = [rl.LogNormal(mean, cov=0.15) for mean in (2, 2, 1, 1, 1)]
_PAIR = [rl.Normal(10, std=1), rl.Normal(3, std=0.5), rl.Normal(2, std=1)]

SKEWED = {
    "README: lognormal − Gumbel": _margin(
        rl.LogNormal(10, cov=0.1), rl.Gumbel(5, std=1), (_lognormal(10, 0.1), _gumbel(5, 1))
    ),
    "Normal − Gumbel, far tail": _margin(rl.Normal(20, std=2), rl.Gumbel(5, std=1), (stats.norm(20, 2), _gumbel(5, 1))),
    "Normal − lognormal": _margin(
        rl.Normal(10, std=2), rl.LogNormal(1.5, cov=0.5), (stats.norm(10, 2), _lognormal(1.5, 0.5))
    ),
    "Weibull − Gumbel": _margin(stats.weibull_min(8, scale=20), _gumbel(5, 1.5)),
    "Lognormal − Fréchet": _margin(_lognormal(30, 0.15), stats.invweibull(4, scale=3)),
    "Two Gumbel loads": _two_loads(18, _gumbel(5, 1), _gumbel(4, 1)),
    "Two lognormal loads": _two_loads(9, _lognormal(1, 0.6), _lognormal(1.2, 0.5)),
    "Five exponential loads": (
        vector_model(lambda x: 20 - x.sum(axis=0), [rl.Weibull(1, std=1)] * 5),
        stats.gamma(5).sf(20),
    ),
    "Product of lognormals": (
        vector_model(lambda x: x[0] * x[1] - x[2] * x[3] * x[4], _PRODUCT),
        ndtr(-(np.log(4) + np.log(1.0225) / 2) / np.sqrt(5 * np.log(1.0225))),
    ),
    "Correlated loads": (
        vector_model(lambda x: x[0] - x[1] - x[2], _PAIR, [[1, 0, 0], [0, 1, 0.8], [0, 0.8, 1]]),
        ndtr(-5 / np.sqrt(3.05)),
    ),
}

CURVED = {
    "One variable": (vector_model(lambda x: 3.5 - x[0], 1), ndtr(-3.5)),
    "Bent away, 2 variables": _bent(2, 3, 0.5, 1),
    "Bent away, 10 variables": _bent(10, 3, 0.15, 9),
    "Bent slightly towards, 2 variables": _bent(2, 4, -0.03, 1),
    "Bent towards, 2 variables": _bent(2, 4, -0.12, 1),
    "Bent towards, 6 variables": _bent(6, 4, -0.08, 5),
    "Bent towards in 2 of 20 variables": _bent(20, 4, -0.1, 2),
}

_STANDARD = rl.Normal(0, std=1)

REGIONS = {
    "Rare brittle branch": _brittle(0),
    "Rare brittle branch, 12 variables": _brittle(9),
    "Two planes, 10 variables each": (vector_model(_two_planes, 20), 1 - ndtr(3.8) * ndtr(3.9)),
    "Equal modes": (
        vector_model(lambda x: x[0] - abs(x[1]), [rl.Normal(8.316, std=1), rl.Normal(0, std=2)]),
        2 * ndtr(-8.316 / np.sqrt(5)),
    ),
    "Chain of 10 links": _chain(10, rl.Normal(4, std=1), rl.Normal(10, std=1)),
    "Nearer design point": _crushing(),
    "Branch on two conditions": (
        vector_model(
            lambda x: np.where((x[0] < -2.3) & (x[1] > 2.3), 0.3 * x[2], x[2]) - x[3],
            [_STANDARD, _STANDARD, rl.Normal(10, std=1), rl.Normal(3, std=1)],
        ),
        ndtr(-2.3) ** 2 / 2 + (1 - ndtr(-2.3) ** 2) * ndtr(-7 / SQRT2),
    ),
    "Branch on a sum of 10": (
        vector_model(lambda x: np.where(x[:10].sum(axis=0) > 3.6 * np.sqrt(10), -1, 4 - x[10]), 11),
        1 - ndtr(3.6) * ndtr(4),
    ),
    "Plane and island": (
        vector_model(lambda x: np.minimum(4 - x[0], np.hypot(x[1] - 3, x[2]) - 0.5), 3),
        1 - ndtr(4) * stats.ncx2.sf(0.5**2, 2, 3**2),
    ),
    "Plane and parallel system": (
        vector_model(lambda x: np.minimum(4 - x[0], 1.8 - x[1:].min(axis=0)), 4),
        1 - ndtr(4) * (1 - ndtr(-1.8) ** 3),
    ),
    "Eight equal modes": (vector_model(lambda x: 4.2 - abs(x).max(axis=0), 4), 1 - (1 - 2 * ndtr(-4.2)) ** 4),
    "Outside a circle": (vector_model(lambda x: 4.5 - np.hypot(x[0], x[1]), 3), stats.chi2.sf(4.5**2, 2)),
    "Chain of 10 links, closely correlated": _chain(10, rl.Normal(3, std=1.5), rl.Normal(10, std=0.6)),
}

EVERY = PUBLIC | CLOSED_FORM | SKEWED | CURVED | REGIONS

_COLUMN = [rl.Normal(250, std=75), rl.Normal(125, std=37.5), rl.Gumbel(2500, std=500), rl.Weibull(4e4, std=4000)]
INDICES = {
    "Correlated quadratic": (
        vector_model(
            lambda x: x[0] ** 2 - 2 * x[1], [rl.Normal(10, std=2), rl.Normal(20, std=5)], [[1, 0.5], [0.5, 1]]
        ),
        2.10834,
    ),
    "Short column": (
        vector_model(
            lambda x: 1 - x[0] / (0.03 * x[3]) - x[1] / (0.015 * x[3]) - (x[2] / (0.19 * x[3])) ** 2,
            _COLUMN,
            [[1, 0.5, 0.3, 0], [0.5, 1, 0.3, 0], [0.3, 0.3, 1, 0], [0, 0, 0, 1]],
        ),
        2.46602,
    ),
}
