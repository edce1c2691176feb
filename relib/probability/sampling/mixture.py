"""The density that importance sampling draws from: a mixture of normals, and how it learns from weighted points.

Everything is in standard normal space, and arrays of points are shaped (variable, point).
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

# How the points are shared out. Only the first part aims at a small variance. The others keep the weights bounded
# where the fit is poor: each is a defensive part, in the sense of Hesterberg (1995).
_FITTED_SHARE = 0.72  # the clusters, as fitted
_WIDENED_SHARE = 0.2  # the same made wider, for the sides of a surface that bends towards the origin
_START_SHARE = 0.05  # plain normals where the clusters started, in case the fit wanders off
_BROAD_SHARE = 0.03  # one wide normal on the origin, which reaches everywhere
_WIDENING = 1.5  # over √n, the variance added: it leaves a third of the points useful, whatever n is
_FEW_VARIABLES = 4  # with fewer, no part is made wider than with this many, or g would meet absurd values
_STACKED = 24  # parts evaluated at once: more would fall out of the cache

_EMPHASIS = 1.5  # on heavy terms in a fit: 1 would minimise the cross-entropy, and 2 the variance, but noisily
_LEARNT_SHARE = 0.75  # of a cluster's new share, at most, comes from the round, in case it had no luck
_POINTS_TO_FIT = 15  # with fewer effective points, a cluster's moments are mostly noise
_POINTS_PER_VARIABLE = 4  # what a whole covariance matrix needs
_NOISE_MARGIN = 1.3  # on Marchenko and Pastur's band, whose edges are sharp only with very many variables
_LEAST_SCALE = 1e-6  # identical points must not make a density infinite
_HEAVY = 20  # a point with this many times the mean weight lies where the mixture is too thin
_MOST_HEAVY = 8  # new clusters in one refit
_CHANCE_OFFSET = 1.5  # most coordinates of a point lie this near to its cluster's centre by chance alone


class Gaussian(NamedTuple):
    """A normal density: standard deviations `scales` along a few orthonormal `axes`, and `spread` along all others."""

    centre: np.ndarray  # (variable,)
    axes: np.ndarray  # (axis, variable)
    scales: np.ndarray  # (axis,)
    spread: float

    @classmethod
    def round(cls, centre: np.ndarray, spread: float = 1.0) -> Self:
        """The same standard deviation in every direction."""
        return cls(centre, np.empty((0, len(centre))), np.empty(0), spread)

    def widened(self) -> "Gaussian":
        """This density with no narrow axis, and wider all round. With many variables, much wider would miss."""
        factor = np.sqrt(1 + _WIDENING / np.sqrt(max(len(self.centre), _FEW_VARIABLES)))
        wide = self.scales > self.spread
        return Gaussian(self.centre, self.axes[wide], factor * self.scales[wide], factor * self.spread)

    def plain(self) -> "Gaussian":
        """A round density on the same centre, no narrower than the standard normal, whose tails it must cover."""
        return Gaussian.round(self.centre, max(self.spread, 1.0))

    def place(self, z: np.ndarray) -> None:
        """Stretch and move standard normal points, in place, so that they have this density."""
        if self.scales.size:
            z += (self.axes.T * (self.scales / self.spread - 1)).dot(self.axes @ z)
        if self.spread != 1:
            z *= self.spread
        z += self.centre[:, None]


class _Stack:
    """Several normal densities, set out as matrices so that all are evaluated in one pass over the points."""

    def __init__(self, normals: Sequence[Gaussian]) -> None:
        centres = np.array([normal.centre for normal in normals])
        spreads = np.array([normal.spread for normal in normals])
        scales = np.concatenate([normal.scales for normal in normals])
        owners = np.repeat(range(len(normals)), [len(normal.scales) for normal in normals])  # of each axis
        axes = np.concatenate([normal.axes for normal in normals])

        # For a round normal, ln(density/φ) = |u|²/2 − |u − c|²/2s² − n·ln s. These are its terms in |u|², u and 1.
        per_square = (1 - spreads**-2) / 2
        per_u = centres / spreads[:, None] ** 2
        constant = -(per_u * centres).sum(axis=1) / 2 - centres.shape[1] * np.log(spreads)

        # Along each of its own axes, a normal has that axis's scale in place of s.
        per_axis = np.zeros((len(normals), len(scales)))
        per_axis[owners, np.arange(len(scales))] = (spreads[owners] ** -2 - scales**-2) / 2
        constant -= np.bincount(owners, np.log(scales / spreads[owners]), len(normals))

        self.axes, self.centres_along = axes, (axes * centres[owners]).sum(axis=1, keepdims=True)
        self.per_u, self.per_squares = per_u, np.column_stack([per_axis, per_square])
        self.constant = constant[:, None]

    def log_ratios(self, u: np.ndarray) -> np.ndarray:
        """ln of each density over the standard normal's, as (normal, point)."""
        squares = np.empty((len(self.axes) + 1, u.shape[1]))
        along, whole = squares[:-1], squares[-1]
        np.square(self.axes @ u - self.centres_along, out=along)
        np.einsum("ij,ij->j", u, u, out=whole)
        logs = self.per_u @ u
        logs += self.per_squares @ squares
        logs += self.constant
        return logs


class Mixture:
    """Normal `clusters` where the integrand is large, in proportion to `shares`, and defensive parts round them."""

    def __init__(self, clusters: Sequence[Gaussian], shares: np.ndarray, start: "Mixture | None" = None) -> None:
        self.clusters, self.shares = list(clusters), shares / shares.sum()
        self.start = start or self
        self.dimension = len(clusters[0].centre)
        parts = [
            (_FITTED_SHARE * self.shares, self.clusters),
            (_WIDENED_SHARE * self.shares, [cluster.widened() for cluster in self.clusters]),
            (_START_SHARE * self.start.shares, [cluster.plain() for cluster in self.start.clusters]),
            (np.array([_BROAD_SHARE]), [self.broad()]),
        ]
        self._odds = np.concatenate([odds for odds, _ in parts])
        self._normals = [normal for _, normals in parts for normal in normals]

    @cached_property
    def _stacks(self) -> list[tuple[np.ndarray, _Stack]]:
        """The parts' odds and densities, a few at a time."""
        groups = [slice(first, first + _STACKED) for first in range(0, len(self._normals), _STACKED)]
        return [(self._odds[group], _Stack(self._normals[group])) for group in groups]

    @classmethod
    def around(cls, centres: np.ndarray, shares: np.ndarray) -> Self:
        """Unit normals on `centres` (variable, centre), in proportion to the positive `shares`."""
        return cls([Gaussian.round(centre) for centre in centres.T], np.asarray(shares, dtype=float))

    def broad(self) -> Gaussian:
        """A normal on the origin whose typical point lies as far out as the clusters' points do."""
        reach = self.shares @ [cluster.centre @ cluster.centre for cluster in self.clusters]
        return Gaussian.round(np.zeros(self.dimension), np.sqrt(1 + reach / max(self.dimension, _FEW_VARIABLES)))

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """`size` independent points."""
        u, start = rng.standard_normal((self.dimension, size)), 0
        for normal, count in zip(self._normals, rng.multinomial(size, self._odds)):
            if count:
                normal.place(u[:, start : start + count])
                start += count
        return u

    def weights(self, u: np.ndarray) -> np.ndarray:
        """The importance weights φ(u)/q(u), where φ is the standard normal density and q the mixture's.

        A place that q visits a thousand times more often than φ would must count a thousandth as much. The whole
        mixture is in q, whichever part drew the point, so a weight is large only where *every* part is thin.
        """
        q_over_phi = np.zeros(u.shape[1])
        with np.errstate(over="ignore"):  # so far out, the weight is rightly 0
            for odds, stack in self._stacks:
                logs = stack.log_ratios(u)
                q_over_phi += odds @ np.exp(logs, out=logs)
        return 1 / q_over_phi

    def refitted(self, u: np.ndarray, terms: np.ndarray, mean: float) -> "Mixture":
        """A mixture nearer to the ideal one, f·φ, from points u with positive `terms` f·φ/q, which estimate `mean`.

        This is one step of expectation–maximisation for the cross-entropy method (Kurtz and Song 2013).
        """
        # 1. Share each point among the clusters, by how likely each was to draw it.
        logs = _Stack([cluster.widened() for cluster in self.clusters]).log_ratios(u)
        responsibilities = self.shares[:, None] * np.exp(logs - logs.max(axis=0))
        responsibilities /= responsibilities.sum(axis=0)

        # 2. Fit each cluster to its points. The heaviest few are capped, or they alone would decide the fit.
        heaviest = np.argsort(terms, kind="stable")[-_MOST_HEAVY:]
        capped = np.minimum(terms, terms[heaviest[0]]) ** _EMPHASIS
        owned = responsibilities * (capped / capped.sum())
        clusters = [fitted(cluster, u, weights) for cluster, weights in zip(self.clusters, owned)]
        shares = list(self._learnt_shares(owned))

        # 3. Give each heavy point a cluster of its own, leaving out the coordinates that are only noise.
        for point in heaviest[terms[heaviest] > _HEAVY * mean]:
            nearest = clusters[responsibilities[:, point].argmax()].centre
            centre = np.where(abs(u[:, point] - nearest) > _CHANCE_OFFSET, u[:, point], nearest)
            clusters.append(Gaussian.round(centre))
            shares.append(terms[point] / terms.sum())
        return Mixture(clusters, np.array(shares), self.start)

    def _learnt_shares(self, owned: np.ndarray) -> np.ndarray:
        """The shares, moved towards the weight that each cluster `owned`: less far where few points bear on it."""
        seen = owned.sum(axis=1)
        points = np.maximum(seen, self.shares) / (owned.sum(axis=0) ** 2).sum()  # of the effective number
        return self.shares + _LEARNT_SHARE * points / (points + _POINTS_TO_FIT) * (seen - self.shares)


def fitted(old: Gaussian, u: np.ndarray, weights: np.ndarray, worth: float = 1.0) -> Gaussian:
    """The normal with the weighted points' moments, as far as they can be told from noise; otherwise `old`.

    `worth` is below 1 for points that are not independent.
    """
    if not weights.sum() > 0:
        return old
    weights = weights / weights.sum()
    n, effective = len(u), worth / (weights @ weights)  # Kish's effective number of points
    if effective < _POINTS_TO_FIT:
        return old
    mean = u @ weights
    offsets = u - mean[:, None]
    total_variance = np.einsum("ij,ij->j", offsets, offsets) @ weights

    # With many variables most of a move is noise, so it is shortened, as in James and Stein's estimator.
    move, noise = mean - old.centre, total_variance / effective
    centre = old.centre + move * (1 - noise / (move @ move)) if move @ move > noise else old.centre

    if effective > _POINTS_PER_VARIABLE * n:
        axes = _distinct_axes((offsets * weights) @ offsets.T, effective)
    elif centre.any():
        axes = centre[None] / np.linalg.norm(centre)  # a tail is thinnest along the line from the origin
    else:
        axes = np.empty((0, n))
    variances = (axes @ (u - centre[:, None])) ** 2 @ weights
    others = n - len(axes)
    rest = (total_variance - ((axes @ offsets) ** 2 @ weights).sum()) / others if others else 1.0
    return Gaussian(centre, axes, np.sqrt(variances).clip(_LEAST_SCALE), np.sqrt(max(rest, _LEAST_SCALE**2)))


def _distinct_axes(covariance: np.ndarray, points: float) -> np.ndarray:
    """The principal axes whose variance differs from the median by more than noise (Marchenko and Pastur's band)."""
    variances, axes = np.linalg.eigh(covariance)
    scales = np.sqrt(variances.clip(0))
    typical = scales[len(scales) // 2]
    return axes.T[abs(scales - typical) > _NOISE_MARGIN * np.sqrt(len(scales) / points) * typical]
