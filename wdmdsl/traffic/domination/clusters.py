"""Reducing a sequence to a few matrices that bound it from above and below (thesis B.3)."""

import warnings
from dataclasses import dataclass

import numpy as np

from wdmdsl.ir import Floats, Ints, refusal
from wdmdsl.traffic.domination.hull import hull_dominates, shortfall
from wdmdsl.traffic.domination.support import Kind

#: K-means has settled long before this on traffic traces.
_ROUNDS = 30


@dataclass(frozen=True, eq=False)
class Clusters:
    """Three sets with one matrix a cluster, and the cluster of each original slot in `labels`.

    `upper` dominates the original set, which dominates `lower`. Matrix by matrix,
    `lower + excess` dominates `upper`.
    """

    upper: Floats
    lower: Floats
    excess: Floats
    labels: Ints

    def loss(self, rate: float) -> int:
        """At most how many more lightpaths of that rate `upper` needs than the original set.

        It is the size of a design for `excess` (Proposition B.3.1), and holds for static
        lightpaths with variable, splittable routing.
        """
        if not rate > 0:
            raise refusal("value", f"`rate` cannot be {rate}", "give a rate above zero")
        return int(np.ceil(self.excess.max(axis=0) / rate).sum())


def _k_means(matrices: Floats, count: int, seed: int) -> Ints:
    from scipy.cluster.vq import kmeans2

    points = matrices.reshape(len(matrices), -1) / (matrices.max(initial=0) or 1)
    distinct, labels = np.unique(points, axis=0, return_inverse=True)
    if len(distinct) > count:
        with warnings.catch_warnings(action="ignore"):  # An empty cluster is simply left out.
            _, nearest = kmeans2(points, count, _ROUNDS, minit="++", seed=seed % 2**32)
        labels = nearest.astype(np.int64)
    _, first, labels = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[labels]  # Numbered in the order of the sequence.


def clustered(matrices: Floats, count: int, kind: Kind, seed: int) -> Clusters:
    """The four steps of B.3.4, for total or weak domination."""
    labels = _k_means(matrices, count, seed)
    upper = np.stack([matrices[labels == label].mean(axis=0) for label in np.unique(labels)])
    # A centroid only ever grows, so what the set dominates once it dominates for good.
    for slot in np.argsort(-matrices.sum(axis=(1, 2)), kind="stable"):
        demand, own = matrices[slot], labels[slot]
        if not (demand <= upper[own]).all() and not hull_dominates(upper, demand, kind):
            upper[own] += shortfall(upper[own, None], demand, kind).extra
    # Every mixture of the originals is a lower bound. The best leaves the least excess.
    lower, excess = zip(*(shortfall(matrices, matrix, kind) for matrix in upper), strict=True)
    return Clusters(upper, np.stack(lower), np.stack(excess), labels)
