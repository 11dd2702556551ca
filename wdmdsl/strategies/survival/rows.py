"""The rows of the relaxation, and a store of the inequalities that they are made from."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple
from zlib import crc32

import numpy as np
from scipy import sparse

from wdmdsl.bounds.spare import Spare
from wdmdsl.ir import Bools, Floats
from wdmdsl.lp import Matrix
from wdmdsl.models.cuts import for_certain, rounded
from wdmdsl.models.survival.states import NORMAL
from wdmdsl.strategies.survival.pricing import Columns
from wdmdsl.strategies.survival.problem import Problem
from wdmdsl.strategies.survival.separation import Inequality

#: A row is violated if it lacks this share of its need, or of the root of that.
VIOLATED = 1e-3
_MOST_ENTRIES, _MOST_STORED, _NEAR = 20_000_000, 2_500, 0.05


class Row(NamedTuple):
    """`Σ lengths[pair] × weights[type] × lightpaths that are up in the state ≥ least`."""

    state: int
    lengths: Floats
    weights: Floats
    least: float


def coefficients(rows: Sequence[Row], columns: Columns) -> Floats:
    found = (
        r.lengths[columns.pair] * r.weights[columns.kind] * columns.alive[r.state] for r in rows
    )
    return np.array([*found]).reshape(len(rows), len(columns.pair))


def as_matrix(rows: Sequence[Row], columns: Columns) -> Matrix:
    zero, least = np.zeros(len(columns.pair)), np.array([row.least for row in rows])
    table = sparse.csr_array(coefficients(rows, columns))
    return Matrix(columns.price, 0, zero, zero + np.inf, zero == 0, table, least, least + np.inf)


class Store:
    """Each inequality has a row in every state. Those of a cut are rounded, once for each size of
    lightpath, and it has those of `Spare` too. When it is full, the longest slack make room."""

    def __init__(self, problem: Problem) -> None:
        self._instance, self._symmetric = problem.instance, problem.candidates.symmetric
        self._spare, self._divisors = Spare(problem.instance), np.unique(problem.instance.size)
        pairs, states, kinds = problem.instance.nodes**2, len(problem.states), len(self._spare.size)
        most = max(min(_MOST_STORED, _MOST_ENTRIES // pairs), 3 * problem.instance.nodes)
        self._keys, self._size, self._turn = np.zeros(most, np.int64), 0, 1
        self._seen = np.zeros(most, np.int64)
        self._lengths = np.zeros((pairs, most), np.float32)
        self._weights = np.zeros((most, len(self._divisors), states, kinds))
        self._least = np.zeros((most, len(self._divisors), states))
        self._spare_least = np.zeros((most, len(self._spare.weights)))

    def add(self, inequalities: Sequence[Inequality]) -> None:
        cuts: dict[int, Bools] = {}
        for each in inequalities:
            if (key := crc32(each.lengths.tobytes()) + 1) in self._keys or not each.proven:
                continue
            place = int(self._seen.argmin())
            self._keys[place], self._seen[place], self._spare_least[place] = key, self._turn, 0
            self._size = max(self._size, place + 1)
            cuts.pop(place, None)
            # Single precision must not shorten a length.
            lengths = (each.lengths + each.lengths.T * self._symmetric).ravel()
            self._lengths[:, place] = lengths * (1 if each.whole else 1 + 1e-6)
            size, inside = self._instance.size, np.asarray(each.lengths.any(axis=1))
            for variant, divisor in enumerate(self._divisors):
                row = (
                    rounded(size, each.needs, divisor)
                    if each.whole
                    else (size, for_certain(each.needs))
                )
                self._weights[place, variant], self._least[place, variant] = row
            if np.array_equal(each.lengths, np.outer(inside, ~inside)):
                cuts[place] = inside
        if cuts:
            self._spare_least[[*cuts]] = self._spare.limits(np.array([*cuts.values()])).T

    def violated(self, columns: Columns, count: Floats, most: int) -> Iterator[Row]:
        """The worst row of each of the worst inequalities."""
        used, size = np.flatnonzero(count > 1e-9), self._size
        lengths, given = (
            self._lengths[columns.pair[used], :size].T,
            columns.alive[:, used] * count[used],
        )
        kinds = np.arange(len(self._instance.size))[:, None, None]
        there = lengths @ (given * (columns.kind[used] == kinds)).astype(np.float32).swapaxes(1, 2)
        least, weights = self._least[:size], self._weights[:size]
        lack = least - sum(weights[..., kind] * each[:, None] for kind, each in enumerate(there))
        spare = self._spare_least[:size] - there[:, :, NORMAL].T @ self._spare.weights.T
        least = np.hstack([least.reshape(size, -1), self._spare_least[:size]])
        depth = np.hstack([lack.reshape(size, -1), spare]) / np.sqrt(least.clip(1))
        worst, depth = depth.argmax(axis=1), depth.max(axis=1)
        self._turn += 1
        self._seen[:size][depth > -_NEAR] = self._turn
        order = np.argsort(-depth / np.sqrt(lengths.sum(axis=1) + 1), kind="stable")
        for place in order[depth[order] > VIOLATED][:most]:
            variant, state = divmod(int(worst[place]), lack.shape[2])
            if variant < lack.shape[1]:
                own = weights[place, variant, state]
            else:
                state, own = NORMAL, self._spare.weights[worst[place] - lack[0].size]
            yield Row(state, self._lengths[:, place].astype(float), own, least[place, worst[place]])
