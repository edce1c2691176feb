"""How often `quantile_interval` holds the true quantile. Run it with `python -m benchmarks.small_samples`.

For a family of two parameters the answer does not depend on their values, and taking logarithms changes nothing.
So the lognormal rows stand for the normal too, and the Gumbel rows for the Fréchet.
"""

import warnings
from collections import Counter

import numpy as np

import relib as rl

RUNS, GEV_RUNS = 4000, 400  # a GEV interval takes twenty times as long
CASES = [  # title, the true law, the family fitted, p, sample sizes
    ("Lognormal, 5% point", rl.LogNormal(33, cov=0.14), "lognormal", 0.05, (30, 10, 5)),
    ("Weibull, 5% point", rl.Weibull(33, cov=0.14), "weibull", 0.05, (30, 10)),
    ("Gumbel, 100-year level", rl.Gumbel(4, std=0.25), "gumbel", 0.99, (30, 10)),
    ("GEV with ξ = −0.1, 100-year level", rl.GEV(4, 0.2, -0.1), "gev", 0.99, (30, 15)),
    ("GEV with ξ = 0.2, 100-year level", rl.GEV(4, 0.2, 0.2), "gev", 0.99, (30,)),
]


def outcome(sample, family, p, truth):
    try:
        low, high = rl.quantile_interval(sample, family, p)
    except rl.ConvergenceError:
        return "refused"
    if truth < low:
        return "below"
    return "above" if truth > high else "held"


def main():
    print("| Law and quantile | n | Samples | Refused | Truth held | Truth below | Truth above |")
    print("|---|---|---|---|---|---|---|")
    for case, (title, law, family, p, sizes) in enumerate(CASES):
        runs = GEV_RUNS if family == "gev" else RUNS
        for n in sizes:
            rng = np.random.default_rng([case, n])
            with warnings.catch_warnings(action="ignore", category=rl.DoubtWarning):
                counts = Counter(outcome(law.sample(n, rng), family, p, law.ppf(p)) for _ in range(runs))
            answered = runs - counts["refused"]
            shares = " | ".join(f"{counts[kind] / answered:.1%}" for kind in ("held", "below", "above"))
            print(f"| {title} | {n} | {runs} | {counts['refused']} | {shares} |", flush=True)


if __name__ == "__main__":
    main()
