"""What a failure takes down, and what it excuses."""

from collections.abc import Iterable

import numpy as np

from wdmdsl.ir import Bools, Hop, Scenario
from wdmdsl.ir.failures import failures
from wdmdsl.ir.links import LinkIndex


class Failures:
    """Each is known by its place in `listed`."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._index = scenario, LinkIndex(scenario.links)
        self.listed = failures(scenario)
        #: By failure and link.
        self._down = np.zeros((len(self.listed), len(scenario.links)), bool)
        for row, failure in zip(self._down, self.listed, strict=True):
            row[list(failure.links)] = True

    def taking(self, hops: Iterable[Hop]) -> Bools:
        """For each failure, whether it breaks a route. Every hop must have a link."""
        return np.asarray(self._down[:, [*map(self._index.number, hops)]].any(axis=1))

    def excused(self, number: int) -> Bools:
        """By source and target: what has a failed end, and what is cut off if that is excused."""
        scenario, survive = self._scenario, self._scenario.survive
        failed = np.isin(np.arange(len(scenario.nodes)), list(self.listed[number].nodes))
        excused: Bools = failed[:, None] | failed
        return (
            excused | self.cut_off(number) if survive and survive.cut_off == "excused" else excused
        )

    def cut_off(self, number: int | None) -> Bools:
        """By source and target: whether no links lead there after a failure, or with none."""
        node = self._scenario.node_numbers
        joined = np.eye(len(node), dtype=np.float32)
        lost = np.zeros(self._down.shape[1], bool) if number is None else self._down[number]
        for link, down in zip(self._scenario.links, lost, strict=True):
            joined[node[link.source], node[link.target]] += not down
        for _ in range(len(node).bit_length()):
            joined = np.minimum(joined @ joined, 1)
        return np.asarray(joined == 0)
