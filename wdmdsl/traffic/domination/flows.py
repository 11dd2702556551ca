"""The flow rows that every program of this package is built on, (B.7) and (B.8)."""

import math
from collections import defaultdict

import numpy as np

from wdmdsl.graphs import Pair, Path, decompose
from wdmdsl.ir import Bools, Floats, Ints
from wdmdsl.lp import Budget, Linear, Model, Solution
from wdmdsl.lp.highs import LinearProgram

#: Loads and capacities count as equal within this share of the largest entry.
TOLERANCE = 1e-10
#: Programs are scaled to this largest entry, which puts the solvers' errors below `TOLERANCE`.
_LARGEST = 1e4
#: Flow below this, on that scale, is the solver's noise.
_NOISE = 1e-9
#: Work of building a program and reading its solution: in all, and for each variable.
_SETUP_WORK, _LP_VARIABLE_WORK, _MILP_VARIABLE_WORK = 1e-3, 3e-6, 1e-4


def scale_for(*matrices: Floats) -> float:
    """A power of two, so that scaling rounds nothing."""
    largest = max(float(matrix.max(initial=0)) for matrix in matrices)
    return 2.0 ** math.floor(min(math.log2(_LARGEST) - math.log2(largest or 1), 1000))


def setup_work(variables: float, *, unsplittable: bool = False) -> float:
    """The least that a program of this size costs, whatever the solver then does."""
    return _SETUP_WORK + variables * (_MILP_VARIABLE_WORK if unsplittable else _LP_VARIABLE_WORK)


def solve(model: Model, budget: Budget, seed: int = 0) -> Solution:
    matrix = model.matrix()
    integer = bool(matrix.integer.any())
    budget.spend(setup_work(len(matrix.cost), unsplittable=integer))
    if not integer:
        return LinearProgram(matrix).solve(budget)
    from wdmdsl.lp import scip

    return scip.solve(matrix, budget, seed=seed)


class MatrixFlow:
    """One matrix routed over the `usable` pairs, with its load added to the rows `capacity`.

    Splittable traffic is one commodity a source. Unsplittable traffic is one a demand, and
    `usable` may then be indexed by demand too.
    """

    def __init__(
        self, model: Model, demand: Floats, capacity: Ints, usable: Bools, *, unsplittable: bool
    ) -> None:
        nodes = len(demand)
        if unsplittable:
            self._source, target = np.nonzero(demand)
            self._need, volume = np.eye(nodes)[target], demand[self._source, target]
        else:
            self._source = np.flatnonzero(demand.any(axis=1))
            self._need, volume = demand[self._source], np.ones(len(self._source))
        self._unsplittable = unsplittable
        away = np.arange(nodes) != self._source[:, None]
        most, present = 1 if unsplittable else np.inf, usable & away[:, None, :]
        shape = len(volume), nodes, nodes
        self._flow = model.variables("flow", shape, upper=most, integer=unsplittable, where=present)
        kept = model.rows("kept", away.shape, lower=self._need, upper=self._need, where=away)
        model.add(kept[:, None, :], self._flow)
        model.add(kept[:, :, None], self._flow, -1)
        model.add(capacity, self._flow, volume[:, None, None])
        #: The load of all pairs together.
        self.total = Linear.of(self._flow, volume[:, None, None])

    def paths(self, solution: Solution) -> dict[Pair, dict[Path, float]]:
        """The amount on each path. A demand within the solver's tolerance may have none."""
        found: dict[Pair, dict[Path, float]] = {}
        values = solution(self._flow)
        for source, flow, need in zip(self._source.tolist(), values, self._need, strict=True):
            arcs: dict[int, dict[int, float]] = defaultdict(dict)
            for start, end in np.argwhere(flow > (0.5 if self._unsplittable else _NOISE)).tolist():
                arcs[start][end] = 1.0 if self._unsplittable else float(flow[start, end])
            for target in np.flatnonzero(need).tolist():
                paths = decompose(arcs, source, target, float(need[target]), _NOISE)
                found[source, target] = dict(paths)
        return found
