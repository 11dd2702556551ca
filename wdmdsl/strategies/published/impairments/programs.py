"""The binary programs of the global search, (3.9) to (3.11), and its degradation matrix (3.8)."""

from functools import cache

import numpy as np

from wdmdsl.ir import Bools, Floats, Ints
from wdmdsl.lp import ABSENT, Linear, Model, scip
from wdmdsl.optical.quality.model import decibels
from wdmdsl.strategies.published.impairments.problem import RwaProblem, Segment

#: The thesis found no degradation that matters between wavelengths farther apart.
_NEAR = 2


class Candidates:
    """The set S_IA. A virtual topology is an array of truth values by route and wavelength."""

    def __init__(self, problem: RwaProblem) -> None:
        self._problem = problem
        found = problem.transparent_routes()
        self.routes = [route for routes in found.values() for route in routes]
        self._pair = np.repeat(np.arange(len(found)), [len(routes) for routes in found.values()])
        self._crosses, self._touches = problem.incidence(self.routes)
        self.valid = problem.usable(self.routes)
        stretches = [problem.stretches.over(route) for route in self.routes]
        #: Q*, with nothing else lit.
        self.alone_db: Floats = np.array([decibels(problem.stretches.q(s)) for s in stretches])
        self.degradation = cache(self._degradation)

    def segments(self, topology: Bools) -> list[Segment]:
        return [Segment(self.routes[route], wave) for route, wave in np.argwhere(topology).tolist()]

    def _degradation(self, route: int) -> Floats:
        """The dB that a lightpath loses to one other, by its distance in wavelengths and route."""
        problem, model = self._problem, self._problem.graph.model
        assert model is not None
        alone = problem.stretches.over(self.routes[route])
        found = np.zeros((_NEAR + 1, len(self.routes)))
        for apart in range(min(_NEAR + 1, model.pair.shape[1]) * model.dynamic):
            if apart:
                shared = self._crosses @ (self._crosses[route] * model.pair[:, apart])
            else:
                shared = self._touches @ self._touches[route]
            amounts, index = np.unique(shared, return_inverse=True)
            disturbed = (alone._replace(**{"noise" if apart else "leaks": a}) for a in amounts)
            q_db = np.array([decibels(problem.stretches.q(stretch)) for stretch in disturbed])
            found[apart] = self.alone_db[route] - q_db[index]
        return found

    def harm(self, route: int, wave: int) -> Floats:
        """One row of the degradation matrix, by route and wavelength."""
        apart = np.abs(np.arange(self.valid.shape[1]) - wave)
        return np.asarray(self.degradation(route)[apart.clip(max=_NEAR)].T * (apart <= _NEAR))

    def clashing(self, topology: Bools) -> Bools:
        return np.asarray(self._crosses @ (self._crosses.T @ topology) > 0)

    def model(self, free: Bools, kept: Bools) -> tuple[Model, Ints]:
        """The rows (c1) and (c2), over the choices that are `free` beside those that are `kept`."""
        model, demand = Model(), np.array(list(self._problem.demand.values()))
        chosen = model.variables("x", free.shape, upper=1, integer=True, where=free)
        route, link = np.nonzero(self._crosses)
        clash = model.rows("clash", (self._crosses.shape[1], free.shape[1]), upper=1)
        model.add(clash[link], chosen[route])
        left = demand - np.bincount(self._pair, kept.sum(axis=1), len(demand))
        model.add(model.rows("demand", demand.shape, upper=left)[self._pair, None], chosen)
        return model, chosen

    def first_fit(self) -> Bools:
        """A topology for the solver to start from, with the shortest lightpaths first."""
        topology = np.zeros_like(self.valid)
        taken = np.zeros((self._crosses.shape[1], self.valid.shape[1]))
        left = list(self._problem.demand.values())
        for route in np.argsort(self._crosses.sum(axis=1), kind="stable").tolist():
            links, pair = list(self.routes[route]), self._pair[route]
            waves = np.flatnonzero(self.valid[route] & ~taken[links].any(axis=0))[: left[pair]]
            topology[route, waves], taken[np.ix_(links, waves)] = True, 1
            left[pair] -= len(waves)
        return topology

    def solve(
        self,
        model: Model,
        chosen: Ints,
        costs: Floats | float,
        share: float,
        start: Bools | None = None,
    ) -> Bools | None:
        """The best solution within that share of the run, which is no worse than `start`."""
        run, model.objective = self._problem.run, Linear.of(chosen, costs)
        point = None if start is None else start[chosen != ABSENT].astype(float)
        solution = scip.solve(model.matrix(), run, share=share, seed=run.seed, start=point)
        return start if solution.point is None else solution(chosen) > 0.5
