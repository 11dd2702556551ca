"""Routing in whole units or on single paths: greedily, and by a MILP where that is small."""

from collections.abc import Iterator

import numpy as np

from wdmdsl.graphs import breadth_first
from wdmdsl.ir import Floats, Ints
from wdmdsl.lp.budget import Portion
from wdmdsl.lp.model import Linear, Model
from wdmdsl.resilience.effort import Effort
from wdmdsl.resilience.network import Case
from wdmdsl.resilience.paths import Paths, Routing
from wdmdsl.resilience.validity import WHOLE, lacking, parts, usable

#: A MILP has at most so many paths times slots. To prove anything it must have all paths.
_MOST_CELLS = 1500
#: The work for one MILP and for all: of those that have every path, and of those that do not.
_EACH_WORK, _ALL_WORK, _EACH_PARTIAL_WORK, _ALL_PARTIAL_WORK = 1.0, 15.0, 0.15, 2.0
#: The work of a search for one path, for each arc.
_ARC_WORK = 1e-6


class Integral:
    def __init__(self, paths: Paths, effort: Effort) -> None:
        self._paths, self._network, self._effort = paths, paths.network, effort
        self._budget = Portion(effort, 0.25, _ALL_WORK)
        #: Limited effort is better spent on more failures.
        self._partial = Portion(self._budget, most=_ALL_PARTIAL_WORK * (effort.remaining == np.inf))
        self._single = self._network.policy.flows == "unsplittable"
        self._onward: list[dict[int, int]] = [{} for _ in range(self._network.size)]
        for tail, head in self._network.arcs.tolist():
            self._onward[tail][head] = int(self._network.edge[tail, head])

    def filled(self, routing: Routing, case: Case) -> Routing:
        """A valid routing, with what it lacks put where there is room, large demands first."""
        paths, counts = self._paths, parts(self._network, case)
        room = case.capacity - paths.load(routing, case.offered)
        shares = dict(zip(routing.paths.tolist(), routing.shares.tolist(), strict=True))
        only = {int(paths.demand[path]): path for path in shares}
        missing, sizes = lacking(paths, routing), case.offered.sum(axis=1)

        def move(path: int, share: float) -> None:
            room[paths.edges[path, : paths.hops[path]]] -= share * case.offered[demand]
            shares[path] = shares.get(path, 0) + share
            missing[demand] -= share

        for demand in sorted(np.flatnonzero(missing * sizes).tolist(), key=lambda d: -sizes[d]):
            before = 0.0
            if self._single and demand in only:
                move(only[demand], -(before := shares[only[demand]]))
            while missing[demand] > WHOLE:
                self._effort.claim(_ARC_WORK * (len(self._network.arcs) + 100))
                offered = case.offered[demand]
                fits = (room[:, offered > 0] / offered[offered > 0]).min(axis=1)
                if counts is not None:
                    fits = np.floor(fits * counts[demand] + WHOLE) / counts[demand]
                levels = [missing[demand] - WHOLE, before + WHOLE]
                path = next((p for k in levels if (p := self._path(demand, fits, k)) >= 0), -1)
                if path >= 0:
                    move(path, min(missing[demand], *paths.least(np.array([path]), fits)))
                elif before:
                    move(only[demand], before)
                if path < 0 or self._single:
                    break
        found = Routing(np.array([*shares], np.int64), np.array([*shares.values()], float))
        return found.where(found.shares > 0)

    def _path(self, demand: int, fits: Floats, least: float) -> int:
        """One with room for that share of the demand, or -1."""
        roomy, (source, target) = (fits >= least).tolist(), self._network.demands[demand].tolist()
        walk = breadth_first(
            lambda node: [head for head, edge in self._onward[node].items() if roomy[edge]],
            source,
            target,
            self._network.policy.hop_limit or np.inf,
        )
        return int(self._paths.through([walk])[0]) if walk else -1

    def _walks(self, case: Case) -> Iterator[tuple[int, ...]]:
        """Every path without a loop from the source of a demand."""
        lit, limit = case.capacity.max(axis=1) > 0, self._network.policy.hop_limit or np.inf
        sources = np.unique(self._network.demands[case.offered.any(axis=1), 0]).tolist()
        stack: list[tuple[int, ...]] = [(source,) for source in sources]
        while stack:
            walk = stack.pop()
            yield walk
            ends = self._onward[walk[-1]].items() if len(walk) <= limit else ()
            stack += [(*walk, head) for head, edge in ends if lit[edge] and head not in walk]

    def _every_path(self, case: Case, most: int) -> Ints | None:
        walks, demand = [], self._network.demand
        for count, walk in enumerate(self._walks(case)):
            if demand[walk[0], walk[-1]] >= 0:
                walks.append(walk)
            if len(walks) > most or count > 10 * most:
                return None
        return np.unique(self._paths.through(walks))

    def best(self, case: Case, known: Ints, *, concurrent: bool = False) -> tuple[Routing, float]:
        """The routing that carries the most Gbps, or the largest multiple of every demand, with
        a proven limit on that. If there are too many paths, only the `known` ones are tried."""
        most = _MOST_CELLS // case.offered.shape[1]
        if self._budget.stopped or np.count_nonzero(case.offered.any(axis=1)) > most:
            return Routing(), np.inf
        from wdmdsl.lp import scip

        every = self._every_path(case, most)
        listed = np.unique(known) if every is None else every
        listed = usable(self._paths, Routing(listed, np.ones(len(listed))), case).paths
        budget = Portion(self._budget, most=_EACH_WORK)
        if every is None and not concurrent:
            budget = Portion(self._partial, most=_EACH_PARTIAL_WORK)
        if budget.stopped or not 0 < len(listed) <= most:
            return Routing(), np.inf
        model, amounts, sizes = self._model(case, listed, concurrent=concurrent)
        solution = scip.solve(model.matrix(), budget)
        limit = np.inf if every is None else -solution.bound
        if solution.point is None:
            return Routing(), limit
        found = Routing(listed, solution(amounts) * sizes)
        return found.where(found.shares > WHOLE / 2), limit

    def _model(self, case: Case, listed: Ints, *, concurrent: bool) -> tuple[Model, Ints, Floats]:
        """With the variable of each path, and the share of its demand that 1 stands for."""
        model, demands, counts = Model(), self._paths.demand[listed], parts(self._network, case)
        sizes = np.ones(len(listed)) if counts is None else 1 / counts[demands]
        amounts = model.variables("amount", (len(listed),), integer=counts is not None)
        wanted, gbps = case.offered.any(axis=1), case.offered[demands] * sizes[:, None]
        unit = float(gbps.max())
        rows = model.rows("capacity", case.capacity.shape, upper=case.capacity / unit)
        path, edge = self._paths.crossings(listed).nonzero()
        model.add(rows[edge], amounts[path, None], gbps[path] / unit)
        if concurrent:
            multiple, rows = (
                model.variables("multiple"),
                model.rows("demand", wanted.shape, lower=0),
            )
            model.add(rows[wanted], multiple, -1)
            model.objective = Linear.of(multiple, -1)
        else:
            rows = model.rows("demand", wanted.shape, upper=1)
            model.objective = Linear.of(amounts, -gbps.sum(axis=1))
        model.add(rows[demands], amounts, sizes)
        if self._single:
            widest = self._paths.least(listed, case.capacity.max(axis=1)) / gbps.max(axis=1)
            most = widest if concurrent else np.minimum(widest, 1 / sizes)
            taken = model.variables("taken", (len(listed),), upper=1, integer=True)
            model.relate("on", (len(listed),), amounts, "<=", taken, times=most)
            model.add(model.rows("single", wanted.shape, upper=1)[demands], taken)
        return model, amounts, sizes
