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
