"""Traffic domination (thesis 4.4.2 and annex B): which matrices make others redundant."""

from wdmdsl.traffic.domination.clusters import Clusters
from wdmdsl.traffic.domination.interface import cluster, dominates, dominating_matrix, non_dominated

__all__ = ["Clusters", "cluster", "dominates", "dominating_matrix", "non_dominated"]
