"""The LP of static lightpaths with fixed routes, which gains its paths and its slots as needed.

Each pair is full in a few slots of its own, so its prices are few and an ascent finds them badly.
The LP proves nothing by itself: its prices go to the Lagrangian, where any prices give a bound.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse

from wdmdsl.bounds.lagrangian import Lagrangian
from wdmdsl.graphs import Path
from wdmdsl.ir import Floats, Ints
from wdmdsl.lp import Budget, Linear, Model
from wdmdsl.lp.highs import LinearProgram
from wdmdsl.models.cuts import whole
from wdmdsl.models.instance import Instance

#: A load that passes its lightpaths by this much gets a row, and a path that saves it a column.
_OVERFLOW, _SAVING = 1e-4, 1e-5
#: A demand that no path of the LP can take pays this much for each lightpath of its peak.
_STRANDED = 1e3
#: With more nodes, or fewer lightpaths a pair, the ascent gets further in the same time.
_MOST_NODES, _LEAST_LOAD = 14, 0.5
#: The work of a round in Python, for each pair.
_ROUND_WORK = 1e-5


class _PathProgram:
    """Each demand has a share on its own pair, and columns for detours."""

    def __init__(self, instance: Instance) -> None:
        self._instance, nodes, model = instance, instance.nodes, Model()
        self._demand: Floats = instance.demand.reshape(instance.slots, -1)
        peak, allowed = instance.peak.ravel(), instance.pairs.ravel()
        self._count = model.variables("lightpaths", peak.shape, upper=np.where(allowed, np.inf, 0))
        own = model.variables("own", peak.shape, upper=allowed)
        stranded = model.variables("stranded", peak.shape)
        model.objective = Linear.of(self._count) + Linear.of(stranded, _STRANDED * (1 + peak))
        self._carried = model.rows("carried", peak.shape, lower=peak > 0)
        model.add(self._carried, own)
        model.add(self._carried, stranded)
        below, rest = np.divmod(peak, 1)
        if instance.unsplittable:
            rounding = model.rows("rounding", peak.shape, upper=0)
            model.add(rounding, own, whole(peak))
            model.add(rounding, self._count, -1)
        else:
            scale = np.clip(peak, 1e-6, 1)
            rounding = model.rows("rounding", peak.shape, upper=below * (1 - rest) / scale)
            model.add(rounding, own, peak / scale)
            model.add(rounding, self._count, -rest / scale)
        least = whole(instance.node_traffic.max(axis=1))
        self._ports = model.rows("ports", (2, nodes), lower=least)
        model.add(self._ports[0, :, None], self._count.reshape(nodes, nodes))
        model.add(self._ports[1], self._count.reshape(nodes, nodes))
        matrix = model.matrix()
        self._lp, (self._rows, self._columns) = LinearProgram(matrix, dense=True), matrix.rows.shape
        #: For each hop of each path: its column, its demand and its pair.
        self._hops: Ints = np.stack([own, np.arange(len(peak)), np.arange(len(peak))])
        #: For each row of capacity: its number, its slot and its pair.
        self._full: Ints = np.zeros((3, 0), np.int64)

    def _coefficients(self, full: Ints, hops: Ints) -> sparse.csr_array:
        row, hop = np.nonzero(full[2, :, None] == hops[2])
        volume = self._demand[full[1, row], hops[1, hop]]
        shape = self._rows, self._columns
        return sparse.csr_array((volume, (full[0, row], hops[0, hop])), shape=shape)

    def _add_slots(self, point: Floats) -> int:
        """The fullest slot of each pair that overflows."""
        column, demand, pair = self._hops
        shape = (len(self._count),) * 2
        load = sparse.csr_array((point[column], (pair, demand)), shape=shape) @ self._demand.T
        pairs = np.flatnonzero(load.max(axis=1) > point[self._count] + _OVERFLOW)
        first, self._rows = self._rows, self._rows + len(pairs)
        new = np.stack([np.arange(first, self._rows), load[pairs].argmax(axis=1), pairs])
        places = new[0], self._count[pairs]
        bought = sparse.csr_array((np.ones(len(pairs)), places), shape=(self._rows, self._columns))
        rows = (bought - self._coefficients(new, self._hops))[first:]
        self._lp.add_rows(rows, np.zeros(len(pairs)), np.full(len(pairs), np.inf))
        self._full = np.hstack([self._full, new])
        return len(pairs)

    def _add_paths(self, paths: list[Path]) -> None:
        nodes, first = self._instance.nodes, self._columns
        demands = np.array([path[0] * nodes + path[-1] for path in paths], np.int64)
        hops = [
            (first + number, demands[number], start * nodes + end)
            for number, path in enumerate(paths)
            for start, end in pairwise(path)
        ]
        new, self._columns = np.array(hops, np.int64).reshape(-1, 3).T, first + len(paths)
        places = self._carried[demands], np.arange(first, self._columns)
        serves = sparse.csr_array((np.ones(len(paths)), places), shape=(self._rows, self._columns))
        self._lp.add_variables((serves - self._coefficients(self._full, new)).tocsc()[:, first:])
        self._hops = np.hstack([self._hops, new])

    def bounds(self, budget: Budget) -> Iterator[float]:
        """One a round, in lightpaths."""
        while (point := self._lp.solve(budget).point) is not None:
            duals = self._lp.duals().clip(0)
            row, slot, pair = self._full[:, duals[self._full[0]] > 0]
            slots, place = np.unique(np.append(slot, 0), return_inverse=True)
            price = np.zeros((len(slots), len(self._count)))
            np.add.at(price, (place[:-1], pair), duals[row])
            lagrangian = Lagrangian(self._instance, np.ones(self._instance.allowed.shape), slots)
            paths = lagrangian.detours_under(price, duals[self._carried] - _SAVING)
            yield lagrangian.certify(price, duals[self._ports])
            budget.spend(2 * lagrangian.work + _ROUND_WORK * len(self._count))
            if not self._add_slots(point) and not paths:
                return
            self._add_paths(paths)


def suits(instance: Instance) -> bool:
    static = instance.fixed and not instance.reconfigurable and instance.carries_all
    quick = instance.nodes <= _MOST_NODES and instance.peak.mean() > _LEAST_LOAD
    return bool(static and quick and len(instance.size) == 1)


def fixed_route_bounds(instance: Instance, budget: Budget) -> Iterator[float]:
    return _PathProgram(instance).bounds(budget)
