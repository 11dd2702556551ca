"""A bound for networks that survive: an LP over rounded inequalities, with every route priced.

It knows nothing of wavelengths and ports, splits demands freely, and ignores signal quality.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, compress

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from wdmdsl.ir import Floats, Ints
from wdmdsl.lp import Budget, Solution, scip
from wdmdsl.lp.highs import LinearProgram
from wdmdsl.strategies.survival.candidates import Capacities
from wdmdsl.strategies.survival.pricing import Columns, Pricing
from wdmdsl.strategies.survival.problem import Problem
from wdmdsl.strategies.survival.rows import VIOLATED, Row, Store, as_matrix, coefficients
from wdmdsl.strategies.survival.separation import Inequality, Separator

#: Rows and columns that a round adds, and rounds between two clear-outs.
_ROWS, _COLUMNS, _KEPT_FOR = 80, 100, 3
#: All sets of nodes are stored while they are no more than this.
_ALL_SETS = 2_100
#: A row with this much to spare goes, as does a column that is worth less than this of its price.
_SLACK, _WORTH = 0.02, 0.95
_MORE_CASES, _WORK_PER_ENTRY = 10, 1.5e-8


class Relaxation:
    """`rows` are those that have mattered lately."""

    def __init__(self, problem: Problem, pricing: Pricing, budget: Budget) -> None:
        self._problem, self._pricing, self._budget = problem, pricing, budget
        self._separator = Separator(problem.instance, problem.states, budget, relaxed=True)
        self._store, self.rows = Store(problem), list[Row]()
        #: Routing every state takes no more than half of the time.
        self._random, self._resume_at = np.random.default_rng(0), np.inf
        self._store.add([*self._first_inequalities()])

    def _first_inequalities(self) -> Iterator[Inequality]:
        """Small sets of nodes, and the price of the cheapest capacity between any two."""
        instance, separator = self._problem.instance, self._separator
        nodes, graph = range(instance.nodes), instance.graph
        sets: Iterable[tuple[int, ...]] = [*zip(nodes), *zip(graph.tail, graph.head, strict=True)]
        if 2 ** (len(nodes) - separator.mirrored) <= _ALL_SETS:
            sets = (s for size in range(1, len(nodes) // 2 + 1) for s in combinations(nodes, size))
        for inside in (np.isin(nodes, each) for each in sets):
            yield from map(separator.cut, (inside, ~inside)[: 2 - separator.mirrored])
        rate = np.where(instance.allowed, (instance.price / instance.size)[:, None, None], np.inf)
        lengths = csgraph.shortest_path(rate.min(axis=0) + 1e-6)
        lengths = np.minimum(lengths, lengths[np.isfinite(lengths)].max())
        yield separator.inequality(lengths / lengths[lengths > 0].min(), whole=False)

    def _capacities(self, columns: Columns, count: Floats) -> Capacities:
        used, instance = np.flatnonzero(count > 1e-9), self._problem.instance
        pairs, place = np.unique(columns.pair[used], return_inverse=True)
        amount = np.zeros((len(pairs), len(columns.alive)))
        given = columns.alive[:, used].clip(0) * (count * instance.size[columns.kind])[used]
        np.add.at(amount, place, given.T)
        return Capacities(pairs, np.stack(np.divmod(pairs, instance.nodes), axis=1), amount.T)

    def violated(self, columns: Columns, count: Floats) -> list[Row]:
        """Sets that are nearly full may break a rounded row, so less capacity is tried too."""
        separator, capacities = self._separator, self._capacities(columns, count)
        everywhere = np.arange(self._problem.instance.nodes)
        for share in (self._random.uniform(0.6, 1), 1 + VIOLATED):
            separator.load(capacities._replace(amount=capacities.amount * share))
            self._store.add([*separator.cuts(everywhere, _ROWS // 2)])
        found, start = list(self._store.violated(columns, count, _ROWS)), self._budget.remaining
        if not found or start <= self._resume_at:
            self._store.add([*separator.inequalities(_MORE_CASES)])
            self._resume_at = 2 * self._budget.remaining - start
            found = list(self._store.violated(columns, count, _ROWS))
        return found

    def bounds(self, columns: Columns) -> Iterator[float]:
        """Until nothing is left to add. The first columns stay, and must meet every row."""
        count, first, turn = np.zeros(len(columns.pair)), len(columns.pair), 0
        self.rows += self._store.violated(columns, count, 3 * self._problem.instance.nodes)
        program = LinearProgram(as_matrix(self.rows, columns), dense=True)
        while (solution := program.solve(self._budget)).point is not None:
            count, duals, turn = solution.point, program.duals().clip(0), turn + 1
            ratio, new = self._pricing.best(self._worth(duals), _COLUMNS)
            least = np.array([row.least for row in self.rows])
            yield float(duals @ least) / ratio
            if not (rows := self.violated(columns, count)) and ratio < 1 + VIOLATED / 10:
                return
            if turn % _KEPT_FOR == 0:
                table = coefficients(self.rows, columns)
                useful = (duals @ table > _WORTH * columns.price) | (np.arange(len(count)) < first)
                tight = (table @ count < (least + 1) * (1 + _SLACK) - 1) | (duals > 0)
                program.remove(np.flatnonzero(~tight), np.flatnonzero(~useful))
                self.rows, columns = list(compress(self.rows, tight)), columns.taken(useful)
            program.add_variables(sparse.csc_array(coefficients(self.rows, new)), new.price)
            more = as_matrix(rows, columns := columns.joined(new))
            program.add_rows(more.rows, more.row_lower, more.row_upper)
            self.rows += rows
            self._budget.spend(
                0.02
                + _WORK_PER_ENTRY * len(self.rows) * (len(count) + self._problem.instance.nodes**2)
            )

    def _worth(self, duals: Floats) -> dict[int, Floats]:
        """By state, and then by type and pair."""
        worth: dict[int, Floats] = {}
        for row, dual in compress(zip(self.rows, duals.tolist(), strict=True), duals > 0):
            worth[row.state] = worth.get(row.state, 0) + np.outer(dual * row.weights, row.lengths)
        return worth

    def branch(self, cutoff: Callable[[], float], tell: Callable[[float], None]) -> Ints | None:
        """Branch and bound over the candidates, which must be complete, with ever more rows.

        `tell` hears of each bound. Returns their counts if the optimum breaks no row.
        """
        candidates = self._problem.candidates
        columns = self._pricing.columns(candidates.lightpaths, candidates.alive)

        def listen(news: Solution) -> None:
            tell(news.bound)

        while True:
            matrix = as_matrix(self.rows, columns)
            listen(found := scip.solve(matrix, self._budget, cutoff=cutoff(), listen=listen))
            if found.status != "optimal":
                return None
            count = found.whole(np.arange(len(columns.pair)))
            if not (rows := self.violated(columns, count.astype(float))):
                return count
            self.rows += rows
