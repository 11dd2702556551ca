"""The sequential algorithms, thesis 3.4.5."""

import numpy as np

from wdmdsl.ir import Ints
from wdmdsl.optical.meter import Meter
from wdmdsl.optical.paths import Links
from wdmdsl.strategies.published.impairments.problem import Chain, RwaProblem, Segment, take
from wdmdsl.strategies.runtime.run import Run


class _LitSegments:
    def __init__(self, problem: RwaProblem) -> None:
        self._problem, self._occupancy = problem, problem.graph.occupancy()
        self._meter = Meter(problem.graph)
        self._lit: Ints = self._meter.table([], 0)
        self.chains: list[Chain] = []

    def _worst_with(self, segment: Segment) -> float:
        table = self._meter.table(*segment)
        self._meter.add(table)
        worst = float(self._meter.q_db([self._lit, table]).min())
        self._meter.remove(table)
        self._problem.spend_on_measuring(len(self._lit))
        return round(worst, 9)

    def set_up(self, routes: list[Links]) -> bool:
        """On the free route and wavelength that leave the worst of all Q factors highest."""
        best, highest = None, self._problem.threshold_db
        for route in routes:
            free = self._occupancy.along(route)
            for wave in range(free.bit_length()):
                if free >> wave & 1 and (worst := self._worst_with(Segment(route, wave))) > highest:
                    best, highest = Segment(route, wave), worst
        if best is not None:
            table = self._meter.table(*best)
            self._meter.add(table)
            self._lit = np.concatenate([self._lit, table])
            take(self._occupancy, best)
            self.chains.append((best,))
        return best is not None


def solve(run: Run) -> None:
    problem = RwaProblem(run)
    routes, network = problem.transparent_routes(), _LitSegments(problem)
    pairs = list(problem.demand)
    shuffled = [pairs[k] for k in np.random.default_rng(run.seed).permutation(len(pairs))]
    km, longest = problem.graph.distance, run.options["order"] == "longest"
    shuffled.sort(key=lambda pair: float(km[pair] * problem.demand[pair]), reverse=longest)
    for pair in shuffled:
        for _ in range(problem.demand[pair]):
            if run.stopped or not network.set_up(routes[pair]):
                break
    problem.offer(network.chains)
