"""Finding sets of nodes whose rounded cut-set rows a fractional solution breaks."""

from itertools import combinations
from math import comb

import numpy as np

from wdmdsl.ir import Bools, Floats
from wdmdsl.models.cuts import cut_loads, leaving, rounded
from wdmdsl.models.formulation import Formulation

#: Sets are tried from the smallest up, for as long as slots × sets × nodes² stays under this.
_MOST_EFFORT = 1e9
_MOST_SETS = 5_000
_LEAST_VIOLATION = 0.02


class Separator:
    """All sets of a small network, and of a larger one the small sets and their complements."""

    def __init__(self, form: Formulation) -> None:
        nodes = form.instance.nodes
        most = min(_MOST_SETS, _MOST_EFFORT / (form.instance.slots * nodes**2)) / 2
        members: list[tuple[int, ...]] = []
        for size in range(2, nodes // 2 + 1):
            if len(members) + comb(nodes, size) > most:
                break
            members += combinations(range(nodes), size)
        inside = np.zeros((len(members), nodes), bool)
        for row, chosen in zip(inside, members, strict=True):
            row[list(chosen)] = True
        self._inside = np.unique(np.concatenate([inside, ~inside]), axis=0)
        self._sizes = form.instance.size
        self._load = cut_loads(form, self._inside)[0]

    def violated(self, count: Floats, most: int) -> Bools:
        """The sets, by node, that static counts by type, source and target break the most."""
        crossing, violation = leaving(self._inside, count), np.zeros(len(self._inside))
        for divisor in np.unique(self._sizes):
            weights, limit = rounded(self._sizes, self._load, divisor)
            violation = np.maximum(violation, limit - (weights * crossing.T).sum(axis=1))
        worst = np.argsort(-violation, kind="stable")[:most]
        return self._inside[worst[violation[worst] > _LEAST_VIOLATION]]
