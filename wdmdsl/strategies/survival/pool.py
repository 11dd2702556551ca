"""The inequalities that a search has met, as arrays over the pairs that have candidates."""

from collections.abc import Iterable

import numpy as np

from wdmdsl.ir import Bools, Floats, Ints
from wdmdsl.models.cuts import whole
from wdmdsl.strategies.survival.problem import Problem
from wdmdsl.strategies.survival.kernels.annealing import Rows
from wdmdsl.strategies.survival.separation import Inequality
import os
T = lambda name, value: float(os.environ.get(name, value))

_MOST, _MOST_ENTRIES = int(T("POOL", 1500)), 12_000_000
#: One that is no cut asks for this much more, or its like would be found again and again.
_AHEAD = T("AHEAD", 0.002)
#: An inequality is in use while it has less than this to spare.
_TIGHT = 0.5


class Pool:
    """When it is full, those that have been slack for longest make room.

    A row is one of them in one state.
    """

    def __init__(self, problem: Problem) -> None:
        candidates, sizes = problem.candidates, problem.instance.size
        self._candidates, pairs = candidates, len(candidates.ends)
        most = max(min(_MOST, _MOST_ENTRIES // max(pairs, 1)), 500)
        #: By pair and inequality, and by state and inequality.
        self.lengths = np.zeros((pairs, most), np.float32)
        self._needs = np.zeros((len(candidates.alive), most), np.float32)
        self._seen, self.size, self._turn = np.zeros(most, np.int64), 0, 0
        self._whole = np.zeros(most, bool)
        self._whole_sizes = bool((sizes == np.rint(sizes)).all())

    def add(self, inequalities: Iterable[Inequality]) -> int:
        """Returns how many they were."""
        (source, target), symmetric, added = self._candidates.ends.T, self._candidates.symmetric, 0
        for each in inequalities:
            lengths = each.lengths[source, target] + each.lengths[target, source] * symmetric
            needs, scale = each.needs * (1 + _AHEAD), 1 + (symmetric and not each.whole)
            if each.whole:
                needs = whole(each.needs) if self._whole_sizes else each.needs.clip(each.needs > 0)
            place = self.size if self.size < len(self._seen) else int(self._seen.argmin())
            self.lengths[:, place], self._needs[:, place] = lengths / scale, needs / scale
            self._whole[place] = each.whole
            self._seen[place], self.size, added = self._turn + 1, max(self.size, place + 1), added + 1
        return added

    def short(self, count: Ints) -> Floats:
        """What each row lacks, by state and inequality."""
        (pairs, _, capacity), size = self._candidates.capacities(count), self.size
        given = capacity.astype(np.float32) @ self.lengths[pairs, :size]
        return np.asarray(self._needs[:, :size] - given)

    def admit(self, count: Ints) -> None:
        """These lightpaths are known to do, so no row may ask for more."""
        short = self.short(count)
        self._needs[:, : short.shape[1]] -= short.clip(0)

    def suspicion(self, count: Ints) -> Floats:
        """By state: how near its rows are to breaking, where they are the tightest of their kind."""
        short = self.short(count)
        near = np.exp(short.clip(max=0) / T("SOFT", 0.3))
        worst = (short >= short.max(axis=0) - 1e-3) & (short > short[0] + 1e-3)
        found = np.asarray((near * worst)[:, ~self._whole[: short.shape[1]]].sum(axis=1))
        return found / max(found.max(), 1e-9)

    def tightest(self, count: Ints, pairs: Ints, touched: Bools, most: int) -> Rows:
        """The rows for changes on those pairs, which are down only in the `touched` states.

        Of rows that are the same to such changes, only the tightest is of use.
        """
        short, self._turn = self.short(count), self._turn + 1
        lengths = self.lengths[pairs, : short.shape[1]]
        self._seen[: short.shape[1]][short.max(axis=0) > -_TIGHT] = self._turn
        states = np.flatnonzero(touched)
        short = np.vstack([short[~touched].max(axis=0, keepdims=True), short[states]])
        keys = np.sqrt(np.arange(2.0, len(pairs) + 2) * 1.37 + 0.1) ** 1.1 @ lengths
        order = np.argsort(keys, kind="stable")
        first = np.flatnonzero(np.diff(keys[order], prepend=0) > 1e-9)
        short, lengths = np.maximum.reduceat(short[:, order], first, axis=1), lengths[:, order[first]]
        used = np.isin(pairs, self._candidates.pair_of[count > 0])
        worth = (short / np.maximum(lengths[used].max(axis=0, initial=0), 1e-3)).ravel()
        chosen = np.sort(np.argpartition(-worth, most)[:most]) if most < len(worth) else np.arange(len(worth))
        state, each = np.divmod(chosen, short.shape[1])
        return Rows(
            np.ascontiguousarray(lengths[:, each]),
            np.searchsorted(np.r_[0, states][state], np.arange(len(touched) + 1)),
            short.ravel()[chosen],
            *np.zeros((2, len(chosen)), np.float32),
        )
