"""Which slots are likely to decide a static design."""

import numpy as np

from wdmdsl.ir import Ints
from wdmdsl.models.instance import Instance

#: A slot that is a few percent under a peak still scores, and one further down hardly at all.
_SHARPNESS = 32


def ranked_slots(instance: Instance, *, rigid: bool = False) -> Ints:
    """First those in which the network and its nodes are at or near their peaks.

    Where routing cannot make up for it, by the policy or because it is taken as `rigid`, the
    peaks of single demands count too.
    """
    demand, nodes = instance.demand, instance.node_traffic
    totals = demand.sum(axis=(1, 2))
    near_peak = (nodes / nodes.max(axis=1, keepdims=True).clip(1e-12)) ** _SHARPNESS
    score = (totals / totals.max()) ** _SHARPNESS + near_peak.sum(axis=(0, 2)) / 4
    if rigid or instance.fixed or instance.unsplittable:
        peaks = np.bincount(demand.argmax(axis=0).ravel(), instance.peak.ravel(), len(demand))
        score += peaks / instance.peak.sum() * instance.nodes
    return np.argsort(-score, kind="stable")
