"""A bound for networks that survive: an LP over rounded inequalities, in which every route is priced.

It knows nothing of wavelengths and ports, splits demands freely, and ignores signal quality.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np
from scipy import sparse

from wdmdsl.bounds.spare import Spare
from wdmdsl.ir import METRICS, Bools, Floats, Ints
from wdmdsl.lp import Budget, Matrix
from wdmdsl.lp.highs import LinearProgram
from wdmdsl.models.cuts import for_certain, rounded
from wdmdsl.models.survival.states import NORMAL
from wdmdsl.strategies.survival.candidates import Capacities
from wdmdsl.strategies.survival.pricing import Columns, Pricing
from wdmdsl.strategies.survival.problem import Problem
from wdmdsl.strategies.survival.separation import Inequality, Separator
import os
T = lambda name, value: float(os.environ.get(name, value))

#: Rows and columns that a round adds, and rounds between two clear-outs.
_ROWS, _COLUMNS, _KEPT_FOR = 80, 100, 5
_ALL_SETS, _MOST_CUTS, _VIOLATED = 2_100, 4_000, 1e-3


class Row(NamedTuple):
    """`Σ lengths[pair] × weights[type] × lightpaths that are up in the state ≥ least`."""

    state: int
    lengths: Floats
    weights: Floats
    least: float


class _Cuts:
    """Sets of nodes. Each has its rounded rows in every state, and those that their sum implies."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._known = problem, set[bytes]()
        self._lengths, self._variants = list[Floats](), list[tuple[Floats, Floats]]()
        self._spare = Spare(problem.instance)

    def add(self, each: Inequality) -> None:
        if len(self._known) >= _MOST_CUTS or (key := np.packbits(each.lengths > 0).tobytes()) in self._known:
            return
        self._known.add(key)
        instance, graph = self._problem.instance, self._problem.instance.graph
        found = [rounded(instance.size, each.needs, divisor) for divisor in np.unique(instance.size)]
        inside, only = each.lengths.any(axis=1), np.arange(len(each.needs)) == NORMAL
        only &= np.array_equal(each.lengths > 0, np.outer(inside, ~inside))
        for weights, limit in zip(*self._spare.rows(inside[None]), strict=True):
            found.append((np.tile(weights / weights.max(), (len(only), 1)), limit / weights.max() * only))
        self._lengths.append(both_ways(self._problem, each.lengths).astype(np.float32))
        self._variants.append((np.array([w for w, _ in found]), np.array([limit for _, limit in found])))

    def violated(self, columns: Columns, count: Floats, most: int) -> Iterator[Row]:
        """The worst row of each of the worst sets."""
        used = np.flatnonzero(count > 1e-9)
        crossing = np.array([lengths[columns.pair[used]] for lengths in self._lengths])
        given = columns.alive[:, used] * count[used]
        kinds = range(len(self._problem.instance.size))
        there = np.stack([crossing @ (given * (columns.kind[used] == k)).T.astype(np.float32) for k in kinds], axis=2)
        weights, limits = map(np.array, zip(*self._variants, strict=True))
        lack = (limits - np.einsum("cvsk,csk->cvs", weights, there)) / np.sqrt(limits.clip(1))
        worst = lack.reshape(len(lack), -1).argmax(axis=1)
        depth = lack.reshape(len(lack), -1).max(axis=1)
        for cut in np.argsort(-depth / np.sqrt(crossing.sum(axis=1) + 1), kind="stable")[:most]:
            variant, state = divmod(int(worst[cut]), lack.shape[2])
            if depth[cut] > _VIOLATED:
                yield Row(state, self._lengths[cut], weights[cut, variant, state], limits[cut, variant, state])


def both_ways(problem: Problem, lengths: Floats) -> Floats:
    """What a lightpath counts for, with its twin if it has one, by `source × nodes + target`."""
    return np.asarray(lengths + lengths.T * problem.candidates.symmetric).ravel()


def coefficients(rows: list[Row], columns: Columns) -> Floats:
    found = [r.lengths[columns.pair] * r.weights[columns.kind] * columns.alive[r.state] for r in rows]
    return np.array(found).reshape(len(rows), len(columns.pair))


def as_matrix(rows: list[Row], columns: Columns) -> Matrix:
    zero, least = np.zeros(len(columns.pair)), np.array([row.least for row in rows])
    table = sparse.csr_array(coefficients(rows, columns))
    return Matrix(columns.price, 0, zero, zero + np.inf, zero == 0, table, least, least + np.inf)


class Relaxation:
    """`rows` are those that have mattered lately."""

    def __init__(self, problem: Problem, pricing: Pricing, budget: Budget) -> None:
        self._problem, self._pricing, self._budget = problem, pricing, budget
        self._separator = Separator(problem.instance, problem.states, budget, relaxed=True)
        self._cuts, self.rows = _Cuts(problem), list[Row]()
        self._random = np.random.default_rng(0)
        for each in self._first_sets():
            self._cuts.add(each)

    def _first_sets(self) -> Iterator[Inequality]:
        instance, separator = self._problem.instance, self._separator
        nodes, graph = np.arange(instance.nodes), instance.graph
        sets: Iterable[tuple[int, ...]] = [*zip(nodes), *zip(graph.tail, graph.head, strict=True)]
        if 2 ** (len(nodes) - separator.mirrored) <= _ALL_SETS:
            sets = (s for size in range(1, len(nodes) // 2 + 1) for s in combinations(nodes, size))
        for inside in (np.isin(nodes, each) for each in sets):
            yield from map(separator.cut, (inside, ~inside)[: 2 - separator.mirrored])

    def _capacities(self, columns: Columns, count: Floats) -> Capacities:
        used, instance = np.flatnonzero(count > 1e-9), self._problem.instance
        pairs, place = np.unique(columns.pair[used], return_inverse=True)
        amount = np.zeros((len(pairs), len(columns.alive)))
        np.add.at(amount, place, (columns.alive[:, used].clip(0) * (count * instance.size[columns.kind])[used]).T)
        return Capacities(pairs, np.stack(np.divmod(pairs, instance.nodes), axis=1), amount.T)

    def violated(self, columns: Columns, count: Floats, *, thorough: bool) -> list[Row]:
        """Sets that are nearly full may break a rounded row, so less capacity is tried too."""
        separator, capacities = self._separator, self._capacities(columns, count)
        everywhere = np.arange(self._problem.instance.nodes)
        for share in (1, self._random.uniform(0.6, 1)):
            separator.load(capacities._replace(amount=capacities.amount * share))
            for each in separator.cuts(everywhere, 40):
                self._cuts.add(each)
        found = list(self._cuts.violated(columns, count, _ROWS))
        if len(found) < _ROWS / 2 and thorough or separator.hop_limit == 1:
            separator.load(capacities._replace(amount=capacities.amount * (1 + _VIOLATED)))
            more = _ROWS if separator.hop_limit == 1 else 8
            for each in filter(lambda each: each.proven, islice(separator.inequalities(), more)):
                if each.whole:
                    self._cuts.add(each)
                else:
                    lengths = both_ways(self._problem, each.lengths)
                    lack = each.needs - capacities.amount @ lengths[capacities.pairs]
                    state = int(lack.argmax())
                    found.append(Row(state, lengths, self._problem.instance.size, float(for_certain(each.needs[state]))))
            found = found or list(self._cuts.violated(columns, count, _ROWS))
        return found

    def bounds(self, columns: Columns) -> Iterator[float]:
        """From those columns on, until nothing is left to add."""
        count, program, turn, first = np.zeros(len(columns.pair)), None, 0, len(columns.pair)
        fresh = self._cuts.violated(columns, count, 3 * self._problem.instance.nodes)
        self.rows += fresh
        while not self._budget.stopped:
            program = program or LinearProgram(as_matrix(self.rows, columns), dense=True)
            if (solution := program.solve(self._budget)).point is None:
                return
            count, duals, turn = solution.point, program.duals().clip(0), turn + 1
            worth = self._worth(duals)
            ratio, new = self._pricing.best(worth, _COLUMNS)
            yield float(duals @ [row.least for row in self.rows]) / ratio
            if T("V", 0) and turn % 20 == 0: print(turn, round(solution.bound, 2), round(ratio, 3), len(self.rows), len(count), (count > 0).sum(), len(self._cuts._known))
            rows = self.violated(columns, count, thorough=ratio < 1.1)
            if not rows and ratio < 1 + _VIOLATED / 10:
                return
            if turn % _KEPT_FOR == 0:
                table = coefficients(self.rows, columns)
                least = np.array([row.least for row in self.rows])
                useful = (duals @ table > 0.93 * columns.price) | (count > 0) | (np.arange(len(count)) < first)
                slack = np.flatnonzero((table @ count > least * 1.02 + 0.02) & (duals <= 0))
                program.remove(slack, np.flatnonzero(~useful))
                self.rows = [row for number, row in enumerate(self.rows) if number not in set(slack.tolist())]
                columns = columns.taken(useful)
            program.add_variables(sparse.csc_array(coefficients(self.rows, new)), new.price)
            columns = columns.joined(new)
            if rows:
                more = as_matrix(rows, columns)
                program.add_rows(more.rows, more.row_lower, more.row_upper)
            self.rows += rows

    def _worth(self, duals: Floats) -> dict[int, Floats]:
        """By state, and then by type and pair."""
        worth: dict[int, Floats] = defaultdict(float)  # type: ignore[arg-type]
        for row, dual in zip(self.rows, duals.tolist(), strict=True):
            if dual > 0:
                worth[row.state] = worth[row.state] + np.outer(dual * row.weights, row.lengths)
        return worth
