"""Looking for every failure region that matters, so that the sampler can put a cluster on each.

A region is known by its centre c, its nearest point to the origin in standard normal space. A cluster there serves
the half-space beyond c, and a little short of it. A *stray* is a failing point that no cluster serves.
The search scatters points widely over what is not yet served, and follows the strays inwards, until none leads
anywhere new. Arrays of points are shaped (variable, point).
"""

import numpy as np
from numpy.linalg import norm
from scipy.special import erfcx, log_ndtr, softmax

from ..limit_states.evaluation import LimitState
from ..limit_states.search import Slopes, hasofer_lind
from .mixture import Gaussian

# Distances are in standard deviations.
_SERVED_DEPTH = 1.0  # how far short of its centre's tangent plane a cluster still draws enough points
_REACH = 12  # the scan reaches to √(β² + 12): a plane there holds under 0.3% of the probability of one at β
_NEGLIGIBLE = 20  # a centre beyond √(β² + 20) gets no cluster: under 0.005%
_INSIDE_EDGE = 0.1  # a point moved out of served space is put this far short of its edge
_SCAN_POINTS = 512
_SCAN_SPREADS = (0.35, 0.65)  # times the reach: about one point in 35 crosses a plane that far out, in any dimension
_FIRST_STRAYS, _MOST_STRAYS = 4, 32  # followed at once: few at first, since most often all lead to one place
_USUAL_STEPS = 10  # of a search for a design point
_MOST_CENTRES = 200
_MOST_EVALUATIONS = 2000  # for each variable, with five variables added for the costs that do not grow with them
_EVEN_SHARE = 0.15  # of the points go equally to all centres, since Φ(−β) only guesses at what a region holds

# Descending with no slope
_TRIALS, _TRIALS_PER_VARIABLE = 30, 6  # for one move of one stray: enough that the mean of the best errs by under 1
_BEST = 0.2  # the share of the trials that set the move
_PROGRESS = 0.15  # a stray has arrived when a move brings it less than this much nearer to the origin


class Regions:
    """The failure regions found so far, for one case of g."""

    def __init__(self, g: LimitState, rng: np.random.Generator) -> None:
        self.g, self.rng = g, rng
        self.centres = np.empty((g.dimension, 0))
        self.betas = np.empty(0)  # the centres' distances from the origin
        self.clusters: list[Gaussian] = []
        self.count = 0  # of the regions that matter; other centres are remote, or only widen a region's flank
        self.complete = True  # False if the search was cut short while it was still finding more
        self._limit = np.inf  # on g's evaluations

    @property
    def shares(self) -> np.ndarray:
        """The share of the points that each cluster should draw at first."""
        return (1 - _EVEN_SHARE) * softmax(log_ndtr(-self.betas)) + _EVEN_SHARE / len(self.clusters)

    def add(self, centre: np.ndarray, *, smooth: bool, counts: bool = True) -> None:
        """Put a cluster on a centre. Where g = 0 is smooth, it has the moments of the tail beyond the tangent plane."""
        beta = norm(centre)
        cluster = Gaussian.round(centre)
        if smooth:
            axis = centre / beta
            mean = np.sqrt(2 / np.pi) / erfcx(beta / np.sqrt(2))  # φ(β)/Φ(−β)
            cluster = Gaussian(mean * axis, axis[None], np.sqrt([1 - mean * (mean - beta)]), 1.0)
        self.centres, self.betas = np.column_stack([self.centres, centre]), np.append(self.betas, beta)
        self.clusters.append(cluster)
        if counts:
            self.count += 1

    def explore(self, beta: float, failures: np.ndarray | None = None) -> None:
        """Look for whatever could matter beside a Pf of Φ(−β). Begin with `failures`, if some are at hand."""
        g = self.g
        self._limit = g.evaluations + min(g.remaining / 3, _MOST_EVALUATIONS * (g.dimension + 5))
        wanted, fruitless = _FIRST_STRAYS, 0
        self.complete = True
        if failures is not None:
            self._follow(failures, wanted, beta)
        while len(self.clusters) < _MOST_CENTRES and self._affords(_SCAN_POINTS + 2 * g.dimension):
            known = self.count
            failures = self._scan(np.sqrt(beta**2 + _REACH))
            self._follow(failures, wanted, beta)
            if self.count > known:
                wanted, fruitless = min(2 * wanted, _MOST_STRAYS), 0
                continue
            # One fruitless scan will do, unless there are several regions, or strays far from all of them.
            fruitless += 1
            if fruitless == 2 or (self.count <= 1 and (self._depths(failures) > -_SERVED_DEPTH).all()):
                return
        self.complete = False

    def _affords(self, evaluations: int) -> bool:
        """Whether the search may spend this much more. If not, it is incomplete."""
        if self.g.evaluations + evaluations > self._limit:
            self.complete = False
            return False
        return True

    def _depths(self, u: np.ndarray) -> np.ndarray:
        """How far each point lies inside the served space: negative for a point that no cluster serves."""
        along = (self.centres / self.betas).T @ u
        return (along - _served_from(self.betas)[:, None]).max(axis=0, initial=-np.inf)

    def _scan(self, reach: float) -> np.ndarray:
        """The failing points among widened normals, and at both ends of each axis.

        Points in served space are moved to its edge first, or known regions would hide the others.
        """
        n = self.g.dimension
        u = self.rng.standard_normal((n, _SCAN_POINTS)) * (reach * self.rng.uniform(*_SCAN_SPREADS, _SCAN_POINTS))
        for axis, edge in zip((self.centres / self.betas).T, _served_from(self.betas)):
            u -= np.outer(axis, np.maximum(axis @ u - edge + _INSIDE_EDGE, 0))
        u = np.hstack([u.clip(-reach, reach), reach * np.eye(n), -reach * np.eye(n)])
        return u[:, ~(self.g(u) > 0)]

    def _follow(self, failures: np.ndarray, wanted: int, beta: float) -> None:
        """Follow some of the strays among `failures` inwards, and put clusters where they end."""
        strays = failures[:, self._depths(failures) < 0]
        if not strays.size:
            return
        strays = strays[:, _far_apart(strays, wanted)]
        self._keep(self._design_points(strays), beta, smooth=True)
        # No slope leads to a region behind an `if`, or where g is undefined, or to a flank that bends inwards.
        self._keep(self._descended(strays[:, self._depths(strays) < 0]), beta, smooth=False)

    def _keep(self, centres: np.ndarray, beta: float, *, smooth: bool) -> None:
        """Add those centres that are new and not negligible, the nearest first."""
        for centre in sorted(centres.T, key=norm):
            depth, excess = self._depths(centre[:, None])[0], centre @ centre - beta**2
            if depth < 0 and excess < _NEGLIGIBLE and centre.any():
                apart = smooth or depth < -_SERVED_DEPTH
                self.add(centre, smooth=smooth, counts=apart and excess < _REACH)

    def _design_points(self, u: np.ndarray) -> np.ndarray:
        """Where g's slope leads from the points u. A search that heads for a known centre is not followed to its end."""
        if not self._affords(_USUAL_STEPS * (u.size + u.shape[1])):
            return u[:, :0]
        nearest_known = None
        if self.clusters:
            nearest_known = self.centres[:, ((self.centres / self.betas).T @ u).argmax(axis=0)]
        found = hasofer_lind(Slopes(self.g), u, np.zeros(u.shape[1], int), nearest_known)
        return found.u[:, found.converged & (found.beta > 0)]

    def _descended(self, u: np.ndarray) -> np.ndarray:
        """Strays led towards the origin with no use of g's slope, by an evolution strategy (Rechenberg 1973).

        Each scatters trials round itself, and moves to the mean of the most inward of those that are strays too.
        """
        n, u = len(u), u.copy()
        size = _TRIALS + _TRIALS_PER_VARIABLE * n
        moving = list(range(u.shape[1]))
        while moving and self._affords(size * len(moving)):
            trials = np.repeat(u[:, moving], size, axis=1) + self.rng.standard_normal((n, size * len(moving)))
            stray = self._depths(trials) < 0
            stray[stray] = ~(self.g(trials[:, stray]) > 0)
            owners = np.repeat(moving, size)
            for i in list(moving):
                own, before = trials[:, stray & (owners == i)], norm(u[:, i])
                if own.size:
                    most_inward = np.argsort(u[:, i] @ own, kind="stable")[: int(_BEST * size)]
                    u[:, i] = own[:, most_inward].mean(axis=1)
                if norm(u[:, i]) > before - _PROGRESS:
                    moving.remove(i)
        return u


def _served_from(betas: np.ndarray) -> np.ndarray:
    """How far from the origin, towards a centre at distance β, its served half-space begins: never round the origin."""
    return np.maximum(betas - _SERVED_DEPTH, betas / 2)


def _far_apart(u: np.ndarray, count: int) -> list[int]:
    """Indices of the point nearest the origin, and then of those in the directions least like any chosen so far."""
    radii = norm(u, axis=0)
    directions = u / radii
    chosen = [int(radii.argmin())]
    while len(chosen) < min(count, len(radii)):
        likeness = (directions[:, chosen].T @ directions).max(axis=0)
        chosen.append(int(likeness.argmin()))
    return chosen
