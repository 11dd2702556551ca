"""The mixes of lightpaths out of a set of nodes that still hold its traffic after a failure.

If k failures between them take every link out of the set, one of them takes a k-th of the capacity,
and a k-th of the lightpaths of any size or more, rounded up.
"""

import numpy as np

from wdmdsl.ir import Bools, Floats
from wdmdsl.models.covers import mixes_under
from wdmdsl.models.cuts import for_certain, leaving
from wdmdsl.models.instance import Instance
from wdmdsl.models.survival.states import NORMAL, States

#: Rows weigh a lightpath from one, whatever its size, up to its size.
_BLENDS = np.array([0, 1 / 6, 1 / 3, 1 / 2, 2 / 3, 1])
_MOST_MIXES = 400


class Spare:
    """Capacity and traffic are counted in `unit`s of the instance's own."""

    def __init__(self, instance: Instance, unit: float = 1.0) -> None:
        self._instance, self._states, self._unit = instance, States(instance), unit
        self.size, failures = instance.size / unit, self._states.failures
        #: By end and link: a state in which the link is down. That of a node is for its far end.
        self._taken = np.full((2, len(instance.graph.tail)), NORMAL)
        for state, failure in sorted(enumerate(failures), key=lambda each: each[1].kind == "links"):
            for end, nodes in enumerate((instance.graph.head, instance.graph.tail)):
                far = [
                    link
                    for link in failure.links
                    if failure.kind != "nodes" or nodes[link] in failure.nodes
                ]
                self._taken[end, far] = state
        blends = _BLENDS[: len(_BLENDS) if len(self.size) > 1 else 1, None]
        weights = 1 + blends * (self.size / self.size.min() - 1)
        #: By row and type.
        self.weights: Floats = weights / weights.max(axis=1, keepdims=True)
        self._mixes, self._listed = mixes_under(self.size, np.inf, _MOST_MIXES)

    def across(self, inside: Bools, *, entering: bool = False) -> tuple[Floats, Floats]:
        """By set: that k, and the least that must cross after any of them; zero without a k."""
        graph, states = self._instance.graph, self._states
        out = ~inside if entering else inside
        crossing = out[:, graph.tail] & ~out[:, graph.head] & graph.usable
        down = np.zeros((len(inside), len(states)), bool)
        sets, links = np.nonzero(crossing)
        down[sets, self._taken[int(entering), links]] = True
        load = leaving(out, states.rerouted).max(axis=0)
        after, peak = load.copy(), states.rerouted.max(axis=0)
        for state in np.flatnonzero(down.any(axis=0)).tolist():
            if not (owed := states.owed(state)).all():
                own = down[:, state]
                after[own] = np.minimum(
                    after[own], load[own] - leaving(out[own], [peak * ~owed])[0]
                )
        after = (
            np.where(down[:, NORMAL] | (after < 1e-9 * load), 0, after) / states.room / self._unit
        )
        return down.sum(axis=1).clip(2).astype(float), after

    def uptime(self) -> Floats:
        """By source and target: the most share of the link failures that a lightpath outlasts.

        Only failures count after which all traffic must still be carried, on no fuller lightpaths.
        """
        states, graph = self._states, self._instance.graph
        whole = states.share == 1 and states.room == 1
        counted = [
            s
            for s, each in enumerate(states.failures)
            if whole and each.kind == "links" and states.owed(s).all()
        ]
        lost = graph.shortest_paths(states.down[counted].sum(axis=0) / (len(counted) + 1))[0]
        return np.asarray(1 - np.nan_to_num(lost, posinf=0))

    def holds(self, mixes: Floats, ways: Floats, after: Floats) -> Bools:
        """By set and mix."""
        capacity, lost = mixes @ self.size, (mixes @ self.size) / ways[:, None]
        for size in np.unique(self.size):
            lost = np.maximum(
                lost, size * np.ceil((mixes @ (self.size >= size)) / ways[:, None] - 1e-9)
            )
        if (self._instance.size == np.rint(self._instance.size)).all():
            lost = np.ceil(lost * self._unit - 1e-6) / self._unit
        left = capacity - lost
        return np.asarray(
            (left >= for_certain(after)[:, None]) & ((left > 1e-9) | (after == 0)[:, None])
        )

    def enough(self, ways: Floats, after: Floats) -> Floats:
        """Any mix of this capacity holds."""
        return np.asarray((after + self.size.max()) * ways / (ways - 1) * (after > 0))

    def limits(self, inside: Bools) -> Floats:
        """By row of `weights` and set: what the lightpaths out of the set weigh at least."""
        ways, after = self.across(inside)
        holds = self.holds(self._mixes, ways, after)
        beyond = np.maximum(self._listed, for_certain(after) * ways / (ways - 1))
        listed = [np.where(holds, self._mixes @ each, np.inf).min(axis=1) for each in self.weights]
        return np.array(listed).clip(max=(self.weights / self.size).min(axis=1)[:, None] * beyond)
