"""Step 3 of GARF: bridging the gaps and levelling the bumps of each lightpath's activity.

The k-th lightpath of a pair is active whenever the pair has k or more. A gap is then a run of
slots with fewer lightpaths than the slots on both sides, and a bump a run with more.
"""

import numpy as np

from wdmdsl.graphs import Pair
from wdmdsl.ir import Floats, Ints
from wdmdsl.lp import Budget
from wdmdsl.strategies.published.multihour import activity
from wdmdsl.strategies.published.multihour.topology import Topology

GAP, BUMP = -1, 1
#: Work of looking for runs: in all, and for each count that is read.
_CALL_WORK, _COUNT_WORK = 1e-4, 2e-8


def runs(count: Ints, first: int, slots: int, shape: int) -> Ints:
    """Gaps or bumps within some slots of the period: size, first slot, source and target."""
    window = count[np.arange(first - 1, first + slots + 1) % len(count)]
    change = np.sign(np.diff(window, axis=0)).transpose(1, 2, 0)
    source, target, slot = np.nonzero(change)
    sign = change[source, target, slot]
    same_pair = (source[:-1] == source[1:]) & (target[:-1] == target[1:])
    at = np.flatnonzero(same_pair & (sign[:-1] == shape) & (sign[1:] == -shape))
    found = np.stack([slot[at + 1] - slot[at], first + slot[at], source[at], target[at]], axis=1)
    return found[np.lexsort((found[:, 1], found[:, 0]))]


class _Activity:
    def __init__(self, slots: list[Topology], budget: Budget) -> None:
        self.count, self._budget = np.stack([topology.count for topology in slots]), budget
        self._load = np.stack([topology.load for topology in slots])
        self._slots = [Topology(*rows, budget) for rows in zip(self.count, self._load, strict=True)]
        self._in_use = activity.active(self.count)

    def runs(self, first: int, slots: int, shape: int) -> Ints:
        self._budget.spend(_CALL_WORK + _COUNT_WORK * slots * self.count[0].size)
        return runs(self.count, first, slots, shape)

    def _span(self, first: int, size: int) -> Ints:
        return np.arange(first, first + size) % len(self.count)

    def _shift_ports(self, pair: Pair, span: Ints, change: int) -> None:
        for side, node in enumerate(pair):
            self._in_use[side, node, span] += change

    def is_gap(self, pair: Pair, first: int, size: int) -> bool:
        series = self.count[self._span(first - 1, size + 2), *pair]
        return bool(min(series[0], series[-1]) > series[1:-1].max())

    def has_free_ports(self, pair: Pair, first: int, size: int) -> bool:
        rows = self._in_use[(0, 1), pair]
        return bool((rows[:, self._span(first, size)].max(axis=1) < rows.max(axis=1)).all())

    def bridge(self, pair: Pair, first: int, size: int) -> None:
        span = self._span(first, size)
        self.count[span, *pair] += 1
        self._shift_ports(pair, span, 1)

    def level(self, pair: Pair, first: int, size: int) -> bool:
        """Take a lightpath down for the whole bump, if its traffic fits elsewhere in each slot."""
        before: dict[int, Floats] = {}
        for slot in (index % len(self.count) for index in range(first, first + size)):
            load = self._load[slot].copy()
            if not self._slots[slot].remove(pair):
                for changed, load in before.items():
                    self.count[changed, *pair] += 1
                    self._load[changed] = load
                return False
            before[slot] = load
        self._shift_ports(pair, self._span(first, size), -1)
        return True

    def level_within(self, first: int, size: int) -> None:
        """Levelling a bump can lay a lower one bare, so this goes on until none gives way."""
        levelled = True
        while levelled:
            levelled = False
            for length, start, source, target in self.runs(first, size, BUMP).tolist():
                if not self._budget.stopped and self.level((source, target), start, length):
                    levelled = True


def flatten(slots: list[Topology], r: int, budget: Budget) -> Ints:
    """Bridge gaps from the smallest up: those of `r` slots or less even at the cost of ports."""
    schedule, period, size = _Activity(slots, budget), len(slots), 0
    while not budget.stopped:
        gaps = schedule.runs(0, 2 * period, GAP)
        gaps = gaps[(gaps[:, 0] > size) & (gaps[:, 1] < period)]
        if not len(gaps):
            break
        size = int(gaps[0, 0])
        for _, first, source, target in gaps[gaps[:, 0] == size].tolist():
            gap = (source, target), first, size
            while not budget.stopped and schedule.is_gap(*gap):
                if size > r and not schedule.has_free_ports(*gap):
                    break
                schedule.bridge(*gap)
                schedule.level_within(first, size)
    return schedule.count
