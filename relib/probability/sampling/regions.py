"""Looking for every failure region that matters, so that the sampler can put a cluster on each.

A region is known by its centre c, its nearest point to the origin in standard normal space. A cluster there *covers*
the half-space beyond c, and a little short of it. The search scatters points widely over what is not yet covered, and
follows those that fail towards the origin, until none gives a new centre. Arrays of points are (variable, point).
"""

import numpy as np
from numpy.linalg import norm
from scipy.special import log_ndtr, softmax

from ..limit_states.evaluation import LimitState
from ..limit_states.search import tangent_plane
from ..variables.standard import tail_mean
from .mixture import Gaussian

# Distances are in standard deviations.
_COVERED_DEPTH = 1.0  # how far short of its centre's tangent plane a cluster still draws enough points
_SIDEWAYS = 1.5  # a cluster that is this far from a design point has ten times the variance there
_REACH = 12  # the scan reaches to √(β² + 12): a plane there holds under 0.3% of the probability of one at β
_NEGLIGIBLE = 20  # a centre beyond √(β² + 20) gets no cluster: under 0.005%
_INSIDE_EDGE = 0.1  # a point moved out of covered space is put this far short of its edge
_FARTHEST = 37  # Φ(−37) is near the least number that a float can hold
_SCAN_POINTS = 1024  # a branch that needs four rare things at once draws about one in 100 of them
_SCAN_SPREADS = (0.35, 0.65)  # times the reach: about one point in 35 crosses a plane that far out, in any dimension
_FIRST_STARTS, _MOST_STARTS = 4, 32  # failing points followed at once: few at first, since most end in one place
_MOST_CENTRES = 200
_MOST_EVALUATIONS = 2000  # for each variable, with five variables added for the costs that do not grow with them
_EVEN_SHARE = 0.15  # of the points go equally to all centres, since Φ(−β) only guesses at what a region holds

# Following g's slope. FORM's own search is ten thousand times finer than a cluster needs, and costs twice as much.
_DIFFERENCE = 0.05  # a long step, which a rounded or noisy g does not upset
_MOST_STEPS = 8  # Hasofer and Lind's steps settle in fewer, where they settle at all
_SETTLED = 0.2  # the last step's length: near enough for a cluster, which is refitted in any case

# Descending with no slope
_SHRINKINGS = np.array([1, 0.85, 0.7])  # tried on a start point, together with setting its smaller coordinates to zero
_MOST_SIZES = 128  # numbers of coordinates to keep that are tried, or memory would grow as n²
_TRIALS, _TRIALS_PER_VARIABLE = 30, 6  # for one move of one point: enough that the mean of the best errs by under 1
_BEST = 0.2  # the share of the trials that set the move
_PROGRESS = 0.25  # a point has arrived when a move brings it less than this much nearer to the origin


class Regions:
    """The failure regions found so far, for one case of g."""

    def __init__(self, g: LimitState, rng: np.random.Generator) -> None:
        self.g, self.rng = g, rng
        self.centres = np.empty((g.dimension, 0))
        self.betas = np.empty(0)  # the centres' distances from the origin
        self.clusters: list[Gaussian] = []
        self.count = 0  # of the regions that matter; other centres are remote, or only extend a region's cover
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
            mean = tail_mean(beta)
            cluster = Gaussian(mean * axis, axis[None], np.sqrt([1 - mean * (mean - beta)]), 1.0)
        self.centres, self.betas = np.column_stack([self.centres, centre]), np.append(self.betas, beta)
        self.clusters.append(cluster)
        self.count += int(counts)

    def explore(self, beta: float, failures: np.ndarray | None = None) -> None:
        """Look for whatever could matter beside a Pf of Φ(−β). Begin with `failures`, if some are at hand."""
        g = self.g
        self._limit = g.evaluations + min(g.remaining / 3, _MOST_EVALUATIONS * (g.dimension + 5))
        wanted, empty_scans = _FIRST_STARTS, 0
        self.complete = True
        if failures is not None:
            self._follow(failures, wanted, beta)
        while len(self.clusters) < _MOST_CENTRES and self._affords(_SCAN_POINTS + 2 * g.dimension):
            known = self.count
            failures = self._scan(np.sqrt(beta**2 + _REACH))
            self._follow(failures, wanted, beta)
            if self.count > known:
                wanted, empty_scans = min(2 * wanted, _MOST_STARTS), 0
                continue
            # One scan that finds nothing will do, unless there are several regions, or failures far from all of them.
            empty_scans += 1
            if empty_scans == 2 or (self.count <= 1 and (self._depths(failures) > -_COVERED_DEPTH).all()):
                return
        self.complete = False

    def _affords(self, evaluations: int) -> bool:
        """Whether the search may spend this much more. If not, it is incomplete."""
        if self.g.evaluations + evaluations > self._limit:
            self.complete = False
            return False
        return True

    def _depths(self, u: np.ndarray) -> np.ndarray:
        """How far each point lies inside the covered space: negative for a point that no cluster covers."""
        along = (self.centres / self.betas).T @ u
        return (along - _covered_from(self.betas)[:, None]).max(axis=0, initial=-np.inf)

    def _are_new(self, points: np.ndarray) -> np.ndarray:
        """Whether each design point needs a cluster of its own. One that is covered may still lie far to one side."""
        distances = norm(points[:, None] - self.centres[:, :, None], axis=0)
        return (distances > _SIDEWAYS).all(axis=0) | (self._depths(points) < 0)

    def _scan(self, reach: float) -> np.ndarray:
        """The failing points among widened normals, and at both ends of each axis.

        Points in covered space are moved to its edge first, or known regions would hide the others.
        """
        n = self.g.dimension
        u = self.rng.standard_normal((n, _SCAN_POINTS)) * (reach * self.rng.uniform(*_SCAN_SPREADS, _SCAN_POINTS))
        for axis, edge in zip((self.centres / self.betas).T, _covered_from(self.betas)):
            u -= np.outer(axis, np.maximum(axis @ u - edge + _INSIDE_EDGE, 0))
        ends = reach * np.hstack([np.eye(n), -np.eye(n)])
        u = np.hstack([u.clip(-reach, reach), ends])
        fails = ~(self.g(u) > 0)
        self._cover_curved_sides(ends[:, fails[_SCAN_POINTS:]])
        return u[:, fails]

    def _cover_curved_sides(self, ends: np.ndarray) -> None:
        """Put a cluster on each failing end of an axis that shows a known region to bend towards the origin.

        Such an end is covered, so it is not followed. But it fails short of every tangent plane, and far to one side,
        where the region's own cluster would meet it only by a rare and heavy term.
        """
        for end in ends.T:
            point = end[:, None]
            short_of_planes = (end @ self.centres < self.betas**2).all()
            if short_of_planes and self._depths(point)[0] >= 0 and self._are_new(point)[0]:
                self.add(end, smooth=False, counts=False)

    def _follow(self, failures: np.ndarray, wanted: int, beta: float) -> None:
        """Follow some of the uncovered `failures` inwards, and put clusters where they end."""
        starts = failures[:, self._depths(failures) < 0]
        if not starts.size:
            return
        starts = self._sparse(starts[:, _far_apart(starts, wanted)])
        self._keep(self.design_points(starts), beta, smooth=True)
        # No slope leads to a region behind an `if`, or where g is undefined, or to a side that bends inwards.
        self._keep(self._descended(starts[:, self._depths(starts) < 0]), beta, smooth=False)

    def _keep(self, centres: np.ndarray, beta: float, *, smooth: bool) -> None:
        """Add those centres that are new and not negligible, the nearest first."""
        for centre in sorted(centres.T, key=norm):
            depth, excess = self._depths(centre[:, None])[0], centre @ centre - beta**2
            new = depth < 0 or (smooth and self._are_new(centre[:, None])[0])
            if new and excess < _NEGLIGIBLE and centre.any():
                apart = smooth or depth < -_COVERED_DEPTH
                self.add(centre, smooth=smooth, counts=apart and excess < _REACH)

    def design_points(self, u: np.ndarray) -> np.ndarray:
        """Where Hasofer and Lind's steps from the points u settle. Those that near a known centre are given up."""
        n = len(u)
        stencil = _DIFFERENCE * np.eye(n, n + 1, 1)  # the point itself, and a step along each axis
        settled = np.empty((n, 0))
        for _ in range(_MOST_STEPS):
            if not u.size or not self._affords((n + 1) * u.shape[1]):
                break
            values = self.g(u[:, None] + stencil[:, :, None])
            alpha, beta = tangent_plane(u, values[0], (values[1:] - values[0]) / _DIFFERENCE)
            nearest = -beta * alpha
            new = (0 < beta) & (beta < _FARTHEST) & self._are_new(nearest)
            arrived = norm(nearest - u, axis=0) < _SETTLED
            settled, u = np.hstack([settled, nearest[:, new & arrived]]), nearest[:, new & ~arrived]
        return settled

    def _sparse(self, u: np.ndarray) -> np.ndarray:
        """Each uncovered failure, shrunk and with its smaller coordinates at zero, as far as it stays one.

        A branch of g mostly turns on a few variables. The scan's noise in all the others goes in this one step.
        """
        n, count = u.shape
        sizes = np.arange(0, n, 1 + n // _MOST_SIZES)  # of the coordinates kept, less one
        if not self._affords(len(sizes) * count * len(_SHRINKINGS)):
            return u
        ranks = np.argsort(np.argsort(-abs(u), axis=0, kind="stable"), axis=0)
        kept = np.where(ranks[:, None] <= sizes[:, None], u[:, None], 0)  # (variable, how many kept, point)
        trials = np.hstack([factor * kept for factor in _SHRINKINGS])
        fails = self._fails_uncovered(trials.reshape(n, -1)).reshape(-1, count)
        radii = np.where(fails, norm(trials, axis=0), np.inf)
        return np.where(fails.any(axis=0), trials[:, radii.argmin(axis=0), range(count)], u)

    def _fails_uncovered(self, u: np.ndarray) -> np.ndarray:
        """Whether each point is not covered, and fails."""
        wanted = self._depths(u) < 0
        wanted[wanted] = ~(self.g(u[:, wanted]) > 0)
        return wanted

    def _descended(self, u: np.ndarray) -> np.ndarray:
        """Uncovered failures, moved towards the origin with no slope, by an evolution strategy (Rechenberg 1973).

        Each scatters trials, and moves to the mean of the most inward uncovered failures among them.
        """
        n, u = len(u), u.copy()
        size = _TRIALS + _TRIALS_PER_VARIABLE * n
        moving = list(range(u.shape[1]))
        while moving and self._affords(size * len(moving)):
            trials = np.repeat(u[:, moving], size, axis=1) + self.rng.standard_normal((n, size * len(moving)))
            fails = self._fails_uncovered(trials)
            owners = np.repeat(moving, size)
            for i in list(moving):
                own, before = trials[:, fails & (owners == i)], norm(u[:, i])
                if own.size:
                    most_inward = np.argsort(u[:, i] @ own, kind="stable")[: int(_BEST * size)]
                    u[:, i] = min(u[:, i], own[:, most_inward].mean(axis=1), key=norm)
                if norm(u[:, i]) > before - _PROGRESS:
                    moving.remove(i)
        return u


def _covered_from(betas: np.ndarray) -> np.ndarray:
    """How far out, towards a centre at distance β, its covered half-space begins. The origin is never covered."""
    return np.maximum(betas - _COVERED_DEPTH, betas / 2)


def _far_apart(u: np.ndarray, count: int) -> list[int]:
    """Indices of the point nearest the origin, and then of those in the directions least like any chosen so far."""
    radii = norm(u, axis=0)
    directions = u / radii
    chosen = [int(radii.argmin())]
    while len(chosen) < min(count, len(radii)):
        likeness = (directions[:, chosen].T @ directions).max(axis=0)
        chosen.append(int(likeness.argmin()))
    return chosen
