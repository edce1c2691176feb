"""Looking for every failure region that matters, so that the sampler can put a cluster on each.

A region is known by its centre c, its nearest point to the origin in standard normal space. A unit normal there
serves the half-space beyond c, and a little short of it. A *stray* is a failing point that no centre serves.
The search scatters points widely over what is not yet served, and follows the strays inwards, until none is left.
"""

import numpy as np
from scipy.special import erfcx, log_ndtr, softmax

from ..limit_states.evaluation import LimitState
from ..limit_states.search import search
from .mixture import Gaussian

_SERVED_DEPTH = 1.0  # how far short of its centre's tangent plane a cluster still draws enough points
_REACH = 12  # a plane at √(β² + 12) holds under 0.3% of the probability of one at β
_NEGLIGIBLE = 20  # and one at √(β² + 20), under 0.005%
_SCAN_POINTS = 512
_FRUITLESS_SCANS = 2  # in a row end the search; one will do if there has been no sign of a second region
_SCAN_SPREADS = (0.35, 0.65)  # times the reach: about one point in 35 crosses a plane that far out, in any dimension
_FIRST_STRAYS, _MOST_STRAYS = 3, 24  # followed at once: few at first, since most often all lead to one place
_ITERATIONS = 15  # of the design-point search, which mostly needs under ten where it works at all
_SAME_PLACE = 0.5  # design points this near each other are one
_TRIALS, _TRIALS_PER_VARIABLE = 30, 6  # for one move of a stray: the mean of the best then errs by under 1
_BEST = 0.2  # the share of the trials that set the move
_PROGRESS, _MOST_MOVES = 0.05, 40  # a stray has arrived when a move brings it less than this much nearer
_MOST_CENTRES = 200
_EVALUATIONS_PER_VARIABLE = 2000  # the most that the search may spend, with five variables added for its fixed costs
_EVEN_SHARE = 0.15  # of the points go equally to all centres, since Φ(−β) only guesses at what a region holds


class Regions:
    """The failure regions found so far, for one case of g."""

    def __init__(self, g: LimitState, rng: np.random.Generator) -> None:
        self.g, self.rng = g, rng
        self.centres = np.empty((g.dimension, 0))
        self.clusters: list[Gaussian] = []
        self.count = 0  # of regions; some centres only widen the flank of another's
        self.complete = True  # False if the search was cut short while it was still finding more

    @property
    def betas(self) -> np.ndarray:
        """The centres' distances from the origin."""
        return np.linalg.norm(self.centres, axis=0)

    @property
    def shares(self) -> np.ndarray:
        """The share of the points that each cluster should draw at first."""
        return (1 - _EVEN_SHARE) * softmax(log_ndtr(-self.betas)) + _EVEN_SHARE / len(self.clusters)

    def add_design_point(self, point: np.ndarray) -> None:
        """Add a region whose surface is smooth at `point`. Its cluster has the moments of the tail beyond the plane."""
        beta = np.linalg.norm(point)
        axis = point / beta
        mean = np.sqrt(2 / np.pi) / erfcx(beta / np.sqrt(2))  # φ(β)/Φ(−β)
        scale = np.sqrt(1 - mean * (mean - beta))
        self._add(point, Gaussian(mean * axis, axis[None], np.array([scale]), 1.0))
        self.count += 1

    def _add(self, centre: np.ndarray, cluster: Gaussian) -> None:
        self.centres = np.column_stack([self.centres, centre])
        self.clusters.append(cluster)

    def explore(self, beta: float, failures: np.ndarray | None = None) -> None:
        """Look for whatever could matter beside a Pf of Φ(−β). Begin with `failures`, if some are at hand."""
        g = self.g
        limit = g.evaluations + min(g.remaining / 3, _EVALUATIONS_PER_VARIABLE * (g.dimension + 5))
        radius, wanted = np.sqrt(beta**2 + _NEGLIGIBLE), _FIRST_STRAYS
        fruitless = 0
        if failures is not None:
            self._follow(failures, wanted, radius, limit)
        while g.evaluations < limit and len(self.clusters) < _MOST_CENTRES:
            known = self.count
            strays = self._scan(np.sqrt(beta**2 + _REACH), int(min(_SCAN_POINTS, limit - g.evaluations)))
            if not self._follow(strays, wanted, radius, limit):
                break
            fruitless = 0 if self.count > known else fruitless + 1
            if fruitless == _FRUITLESS_SCANS or (len(self.clusters) <= 1 and not strays.size):
                return
            wanted = min(2 * wanted, _MOST_STRAYS)
        self.complete = False

    def _depths(self, u: np.ndarray) -> np.ndarray:
        """How far each point lies inside the served space: negative for a point that no centre serves."""
        betas = self.betas[:, None]
        return (self.centres.T @ u / betas - _served_from(betas)).max(axis=0, initial=-np.inf)

    def _scan(self, reach: float, size: int) -> np.ndarray:
        """The failing points among widened normals, and at both ends of each axis.

        Points in served space are moved to its edge first, or known regions would hide the others.
        """
        n = self.g.dimension
        u = self.rng.standard_normal((n, size)) * (reach * self.rng.uniform(*_SCAN_SPREADS, size))
        for centre, beta in zip(self.centres.T, self.betas):
            depths = np.maximum(centre @ u / beta - _served_from(beta), 0)
            u -= np.outer(centre / beta, depths)
        u = np.hstack([u.clip(-reach, reach), reach * np.eye(n), -reach * np.eye(n)])
        return u[:, ~(self.g(u) > 0)]

    def _follow(self, failures: np.ndarray, wanted: int, radius: float, limit: float) -> bool:
        """Follow strays inwards, `wanted` at a time, and add the centres within `radius`. False if cut short."""
        g = self.g
        strays = failures[:, self._depths(failures) < 0]
        if not strays.size:
            return True
        cost = (g.dimension + 5) * _ITERATIONS
        count = int(min(wanted, strays.shape[1], (limit - g.evaluations) // cost))
        if count < 1:
            return False

        # Where g is smooth, its slope leads to a design point.
        starts = strays[:, _far_apart(strays, count)]
        found = search(g, starts, np.zeros(count, int), iterations=_ITERATIONS)
        for point in found.u[:, found.converged & (found.beta > 0) & (found.beta < radius)].T:
            if not (np.linalg.norm(self.centres.T - point, axis=1) < _SAME_PLACE).any():
                self.add_design_point(point)

        # Behind an `if`, or where g is undefined, no slope leads there.
        starts = starts[:, self._depths(starts) < 0]
        ends = self._descended(starts, limit)
        for point in ends[:, np.argsort(np.linalg.norm(ends, axis=0), kind="stable")].T:
            depth = self._depths(point[:, None])[0]
            if depth < 0 and 0 < np.linalg.norm(point) < radius:
                self._add(point, Gaussian.round(point))
                if depth < -_SERVED_DEPTH:  # any nearer, and it is the flank of a known region that bends inwards
                    self.count += 1
        return True

    def _descended(self, u: np.ndarray, limit: float) -> np.ndarray:
        """Strays led towards the origin with no use of g's slope, by an evolution strategy (Rechenberg 1973).

        Each scatters trials round itself, and moves to the mean of the most inward of those that are strays too.
        """
        n, u = self.g.dimension, u.copy()
        size = _TRIALS + _TRIALS_PER_VARIABLE * n
        for point in u.T:
            for _ in range(_MOST_MOVES):
                if self.g.evaluations + size > limit or self._depths(point[:, None])[0] > 0:
                    break
                trials = point[:, None] + self.rng.standard_normal((n, size))
                trials = trials[:, self._depths(trials) < 0]
                trials = trials[:, ~(self.g(trials) > 0)]
                if not trials.size:
                    break
                best = trials[:, np.argsort(point @ trials, kind="stable")[: int(_BEST * size)]]
                before = np.linalg.norm(point)
                point[:] = best.mean(axis=1)
                if np.linalg.norm(point) > before - _PROGRESS:
                    break
        return u


def _served_from(beta: np.ndarray) -> np.ndarray:
    """How far from the origin, towards a centre at distance β, its served half-space begins."""
    return np.maximum(beta - _SERVED_DEPTH, beta / 2)


def _far_apart(u: np.ndarray, count: int) -> list[int]:
    """Indices of the point nearest the origin, and then of those in the directions least like any chosen so far."""
    radii = np.linalg.norm(u, axis=0)
    directions = u / radii
    chosen = [int(radii.argmin())]
    while len(chosen) < count:
        likeness = (directions[:, chosen].T @ directions).max(axis=0)
        chosen.append(int(likeness.argmin()))
    return chosen
