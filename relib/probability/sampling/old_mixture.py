"""A Gaussian mixture that is fitted to failing points, to serve as an importance density."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, logsumexp, softmax

from ..limit_states.search import dot


class _Cluster(NamedTuple):
    mean: np.ndarray
    axes: np.ndarray
    scales: np.ndarray


class Mixture:
    """Unit normals on the design points, a tight and a wide normal on each cluster, and two round all the points.

    The tight ones make the estimate cheap; the others keep its weights bounded (Hesterberg 1995).
    """

    def __init__(self, centres: np.ndarray, points: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> None:
        n = len(points)
        self.centres, self.clusters, shares = centres, [], []
        labels = _cluster_labels(points, weights, rng)
        for label in np.unique(labels):
            cluster = _fitted(points[:, labels == label], weights[labels == label])
            self.clusters += [cluster, cluster._replace(scales=np.maximum(cluster.scales, 1))]
            share = 0.9 * weights[labels == label].sum() / weights.sum() + 0.1 / (labels.max() + 1)
            shares += [0.35 * share, 0.25 * share]
        spread = np.sqrt(max(1, np.average(dot(points, points), weights=weights) / n))
        self.clusters += [_round(points, weights), _Cluster(np.zeros((n, 1)), np.eye(n), np.full((n, 1), spread))]
        on_centres = []
        if centres.size:
            on_centres = 0.3 * softmax(log_ndtr(-np.sqrt(dot(centres, centres)))) + 0.05 / centres.shape[1]
        self.shares = np.array([*shares, 0.1 + n / 300, 0.05, *on_centres])
        self.shares /= self.shares.sum()

    def sample(self, size: int, rng: np.random.Generator) -> np.ndarray:
        counts = rng.multinomial(size, self.shares)
        u = rng.standard_normal((len(self.centres), size))
        edges = [0, *counts.cumsum()]
        for (mean, axes, scales), a, b in zip(self.clusters, edges, edges[1:]):
            u[:, a:b] = mean + axes @ (scales * axes.T) @ u[:, a:b]  # symmetric, so the axes' signs cannot matter
        u[:, edges[len(self.clusters)] :] += np.repeat(self.centres, counts[len(self.clusters) :], axis=1)
        return u

    def weights(self, u: np.ndarray) -> np.ndarray:
        """The standard normal density over the mixture's."""
        square, rows = dot(u, u), []
        for mean, axes, scales in self.clusters:
            z = axes.T @ (u - mean) / scales
            rows.append((square - dot(z, z)) / 2 - np.log(scales).sum())
        ratios = np.vstack([*rows, self.centres.T @ u - dot(self.centres, self.centres)[:, None] / 2])
        return np.exp(-logsumexp(ratios + np.log(self.shares)[:, None], axis=0))


def _effective_size(weights: np.ndarray) -> float:
    return 1 / ((weights / weights.sum()) ** 2).sum()


def _cluster_labels(points: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Weighted k-means from k-means++ seeds, with as many clusters as the points can support."""
    count = int(np.clip(_effective_size(weights) / (20 + 8 * len(points)), 1, 16))
    means, distance = points[:, :0], np.ones(len(weights))
    for _ in range(count):
        if not (odds := weights * distance).any():
            break
        means = np.column_stack([means, points[:, rng.choice(len(odds), p=odds / odds.sum())]])
        new = ((points - means[:, -1:]) ** 2).sum(axis=0)
        distance = new if means.shape[1] == 1 else np.minimum(distance, new)
    for _ in range(10):
        labels = (dot(means, means)[:, None] / 2 - means.T @ points).argmin(axis=0)
        members = (labels == np.unique(labels)[:, None]) * weights
        means = points @ members.T / members.sum(axis=1)
    return labels


def _round(points: np.ndarray, weights: np.ndarray) -> _Cluster:
    """One variance for all directions: in many dimensions, the only fit that few points can support."""
    n = len(points)
    mean = np.average(points, axis=1, weights=weights)[:, None]
    variance = np.median(np.average((points - mean) ** 2, axis=1, weights=weights))
    return _Cluster(mean, np.eye(n), np.full((n, 1), np.sqrt(max(variance, 0.3))))


def _fitted(points: np.ndarray, weights: np.ndarray) -> _Cluster:
    """Weighted moments. Variances that sampling noise could explain (Marchenko and Pastur's band) are pooled."""
    n, size = len(points), _effective_size(weights)
    mean = np.average(points, axis=1, weights=weights)[:, None]
    if size < 5 + 2 * n:
        return _round(points, weights)
    variances, axes = np.linalg.eigh((points - mean) * weights @ (points - mean).T / weights.sum())
    variances = np.maximum(variances, 1e-12)
    noise = abs(np.sqrt(variances / np.median(variances)) - 1) < 1.3 * np.sqrt(n / size)
    if noise.any():
        variances[noise] = variances[noise].mean()
    return _Cluster(mean, axes, np.sqrt(variances * (1 + 0.5 / n))[:, None])
