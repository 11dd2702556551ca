"""The inequalities that a search has met, as arrays over the pairs that have candidates."""

from collections.abc import Iterable

import numpy as np

from wdmdsl.ir import Bools, Floats, Ints
from wdmdsl.models.cuts import whole
from wdmdsl.strategies.survival.kernels.annealing import Rows
from wdmdsl.strategies.survival.problem import Problem
from wdmdsl.strategies.survival.separation import Inequality

#: What a row may lack in single precision, and still count as met.
MET = 1e-4
_MOST, _FEWEST, _MOST_ENTRIES = 1_500, 500, 12_000_000
#: One that is no cut asks for this much more, or its like would be found again and again.
_AHEAD = 0.006
#: An inequality is in use while it has less than this to spare.
_TIGHT = 0.5


class Pool:
    """A row is one of them in one state. When it is full, the longest slack make room.

    Rows only guide a search, so walkers share them without a lock.
    """

    def __init__(self, problem: Problem) -> None:
        self._candidates, sizes = problem.candidates, problem.instance.size
        pairs = len(self._candidates.ends)
        most = max(min(_MOST, _MOST_ENTRIES // max(pairs, 1)), _FEWEST)
        #: By pair and inequality, and by state and inequality.
        self.lengths = np.zeros((pairs, most), np.float32)
        self._needs = np.zeros((len(problem.states), most), np.float32)
        self._seen, self._whole = np.zeros(most, np.int64), np.zeros(most, bool)
        self.size, self._turn, self._whole_sizes = 0, 0, bool((sizes == np.rint(sizes)).all())

    def add(self, inequalities: Iterable[Inequality]) -> bool:
        """Returns whether there were any."""
        (source, target), symmetric = self._candidates.ends.T, self._candidates.symmetric
        added = False
        for each in inequalities:
            lengths = each.lengths[source, target] + each.lengths[target, source] * symmetric
            needs, scale = each.needs * (1 + _AHEAD) + 2 * MET * (each.needs > 0), 1 + symmetric
            if each.whole:  # However small a need is, it takes a whole lightpath.
                needs = whole(each.needs) if self._whole_sizes else each.needs.clip(each.needs > 0)
                scale = 1
            place = int(self._seen.argmin())
            self._seen[place], self._whole[place] = self._turn + 1, each.whole
            self.lengths[:, place], self._needs[:, place] = lengths / scale, needs / scale
            self.size, added = max(self.size, place + 1), True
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
        """By state, up to one: how near to breaking the rows are that it makes the tightest."""
        short = self.short(count)
        worst = (short >= short.max(axis=0) - 10 * MET) & (short > short[0] + 10 * MET)
        near = np.exp(2 * short.clip(max=0) / _TIGHT) * worst
        found = near[:, ~self._whole[: short.shape[1]]].sum(axis=1)
        return np.asarray(found / max(found.max(), 1e-9))

    def tightest(self, count: Ints, pairs: Ints, touched: Bools, most: int) -> Rows:
        """The rows for changes on those pairs, which are down only in the `touched` states.

        Of rows that are the same to such changes, only the tightest is of use.
        """
        short, self._turn = self.short(count), self._turn + 1
        lengths, states = self.lengths[pairs, : short.shape[1]], np.flatnonzero(touched)
        self._seen[: short.shape[1]][short.max(axis=0) > -_TIGHT] = self._turn
        short = np.vstack([short[~touched].max(axis=0), short[states]])
        keys = (1 + np.random.default_rng(0).random(len(pairs))) @ lengths
        order = np.argsort(keys, kind="stable")
        first = np.flatnonzero(np.diff(keys[order], prepend=0) > 1e-9)
        short = np.maximum.reduceat(short[:, order], first, axis=1)
        lengths = lengths[:, order[first]]
        used = np.isin(pairs, self._candidates.pair_of[count > 0])
        worth = (short / lengths[used].max(axis=0, initial=1e-3)).ravel()
        chosen = (
            np.argpartition(-worth, most)[:most] if most < len(worth) else np.arange(len(worth))
        )
        state, each = np.divmod(chosen := np.sort(chosen), short.shape[1])
        return Rows(
            np.ascontiguousarray(lengths[:, each]),
            np.searchsorted(np.r_[0, states][state], np.arange(len(touched) + 1)),
            short.ravel()[chosen],
            *np.zeros((2, len(chosen)), np.float32),
        )
