"""Multicommodity flow as an LP over changes to a routing, added as their prices call for them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from wdmdsl.ir import Ints
from wdmdsl.lp.highs import LinearProgram
from wdmdsl.lp.model import Matrix
from wdmdsl.resilience.effort import Effort, ExhaustedError
from wdmdsl.resilience.network import Case
from wdmdsl.resilience.paths import Paths, Routing
from wdmdsl.resilience.shortest import Shortest, barred
from wdmdsl.resilience.validity import lacking

#: A change enters if it gains this much for each Gbps, which is more than the solver overlooks.
_GAIN = 3e-7
#: Makes the shortest path one of few hops where prices are zero.
_HOP_LENGTH = 1e-10
#: Prices call for far more demands than have to move, so a round admits only so many an edge.
_ADMITTED_BY_EDGE, _FEWEST_ADMITTED = 0.5, 100
#: The work of a round outside the solver, and of each demand and each arc of a search in it.
_ROUND_WORK, _DEMAND_WORK, _ARC_WORK = 1.5e-3, 1e-6, 5e-8
#: A program for many slots holds every demand, which pays only for few demands.
_MOST_DEMANDS_SHARING, _FEWEST_SLOTS_SHARING = 600, 30
#: An excess below this share of a mean demand is the solver's noise.
_NOISE = 1e-9


class Flow(NamedTuple):
    """`value` is the Gbps carried over all slots, or the load of the fullest edge by its room."""

    routing: Routing
    value: float


class Flows:
    """Solves case after case. Those of many slots on the same lightpaths share one program."""

    def __init__(self, paths: Paths, effort: Effort, *, concurrent: bool = False) -> None:
        self._paths, self._effort, self._concurrent = paths, effort, concurrent
        demands, slots = paths.network.offered.shape
        self._shares = demands <= _MOST_DEMANDS_SHARING and slots >= _FEWEST_SLOTS_SHARING
        self._capacity, self._shared = np.zeros(0), list[_Program]()

    def improving(self, case: Case, start: Routing) -> Iterator[Flow]:
        """Ever better flows, of which the last is optimal."""
        same = self._shares and np.array_equal(self._capacity, case.capacity)
        self._capacity = case.capacity
        if not same or case.offered.shape[1] > 1:
            self._shared = []
            return _Program(self._paths, case, start, self._effort, self._concurrent).improving()
        if not self._shared:
            self._shared = [_Program(self._paths, case, Routing(), self._effort, self._concurrent)]
        self._shared[0].turn_to(case, start.paths)
        return self._shared[0].improving()


class _Program:
    """Carries the most, or if `concurrent` carries everything with the least congestion.

    A variable is what a path gains, or what a path of `start` gives up, at its demand's peak. A
    demand has neither a row nor a variable until moving it would pay, which keeps the model small
    and most demands where they are. Under fixed routing the row of an edge in a slot is added once
    it is violated. `start` has usable paths only: it is valid, or if `concurrent` carries all.
    """

    def __init__(
        self, paths: Paths, case: Case, start: Routing, effort: Effort, concurrent: bool
    ) -> None:
        self._paths, self._case, self._start, self._effort = paths, case, start, effort
        self._concurrent, self._barred = concurrent, barred(case)
        peaks = case.offered.max(axis=1)
        self._unit = float(peaks[peaks > 0].mean())
        self._peaks, self._room = peaks / self._unit, case.capacity / self._unit
        #: By demand and slot: its traffic, by that at its peak.
        self._profile = case.offered / np.where(peaks > 0, peaks, 1)[:, None]
        self._is_timed = case.offered.shape[1] > 1
        self._gains = self._profile.mean(axis=1) * (not concurrent)
        self._lacking, self._load = (
            lacking(paths, start),
            paths.load(start, case.offered) / self._unit,
        )
        #: The row of each demand, or -1; and the row, the edge and the slot of each capacity.
        self._row, self._rows = np.full(len(peaks), -1), 0
        self._limits = np.zeros((3, 0), np.int64)
        #: The path of each variable after the first, which is the congestion, and its sign.
        self._columns, self._signs = np.zeros(0, np.int64), np.zeros(0)
        most, none = np.full(1, np.inf if concurrent else 0), np.zeros(0)
        empty = sparse.csr_array((0, 1))
        matrix = Matrix(np.ones(1), 0, np.zeros(1), most, np.zeros(1, bool), empty, none, none)
        self._lp = LinearProgram(matrix, growing=True)
        self._limit(np.arange(len(self._room)), (self._load - self._room).argmax(axis=1))

    def turn_to(self, case: Case, paths: Ints) -> None:
        """Another slot's traffic, for a program that started from no routing at all."""
        self._case, self._peaks = case, case.offered[:, 0] / self._unit
        self._gains = np.full(len(self._peaks), float(not self._concurrent))
        self._admit(np.arange(len(self._peaks)), paths)
        least = self._peaks if self._concurrent else self._peaks - np.inf
        self._lp.set_row_bounds(self._row, least, self._peaks)

    def _crossed(self, paths: Ints, edges: Ints, slots: Ints) -> "sparse.csr_array[np.float64]":
        """By path and capacity."""
        crossed = self._paths.crossings(paths)
        if self._is_timed:
            crossed = crossed[:, edges]
            owners = self._paths.demand[paths].repeat(np.diff(crossed.indptr))
            crossed.data = self._profile[owners, slots[crossed.indices]]
            crossed.eliminate_zeros()
        return crossed

    def _limit(self, edges: Ints, slots: Ints) -> None:
        room, load, count = self._room[edges, slots], self._load[edges, slots], len(edges)
        entries = -room * self._concurrent, np.zeros(count, np.int64), np.arange(count + 1)
        rows = sparse.csr_array(entries, (count, 1))
        if len(self._columns):
            crossed = self._crossed(self._columns, edges, slots).T @ sparse.diags_array(self._signs)
            rows = sparse.csr_array(sparse.hstack([rows, sparse.csr_array(crossed)]))
        self._lp.add_rows(rows, room - np.inf, -load if self._concurrent else (room - load).clip(0))
        self._limits = np.hstack([self._limits, [self._rows + np.arange(count), edges, slots]])
        self._rows += count

    def _limit_violated(self, flow: Flow) -> bool:
        """Add the row of the worst slot of each edge."""
        if not self._is_timed:
            return False
        room = self._room * (flow.value if self._concurrent else 1)
        excess = self._paths.load(flow.routing, self._case.offered) / self._unit - room
        excess[self._limits[1], self._limits[2]] = 0
        if len(edges := np.flatnonzero(excess.max(axis=1) > _NOISE)):
            self._limit(edges, excess[edges].argmax(axis=1))
        return bool(len(edges))

    def _admit(self, demands: Ints, paths: Ints) -> bool:
        """Give demands their rows, and paths their variables. Says whether any is new."""
        demands, demand = demands[self._row[demands] < 0], self._paths.demand
        self._row[demands] = self._rows + np.arange(len(demands))
        self._rows += len(demands)
        most = (self._lacking * self._peaks)[demands]
        least = most if self._concurrent else most - np.inf
        if len(demands):
            self._lp.add_rows(sparse.csr_array((len(demands), 1)), least, most)
        freed = self._start.where(np.isin(demand[self._start.paths], demands))
        paths = np.setdiff1d(paths, self._columns[self._signs > 0])
        signs = np.repeat([-1.0, 1.0], [len(freed.paths), len(paths)])
        upper = np.append(freed.shares * self._peaks[demand[freed.paths]], paths + np.inf)
        if not len(paths := np.append(freed.paths, paths)):
            return False
        crossed = self._crossed(paths, *self._limits[1:])
        starts, ends = crossed.indptr[:-1], crossed.indptr + np.arange(len(paths) + 1)
        rows = np.insert(self._limits[0, crossed.indices], starts, self._row[demand[paths]])
        entries = np.insert(crossed.data, starts, 1) * signs.repeat(np.diff(ends))
        columns = sparse.csc_array((entries, rows, ends), (self._rows, len(paths)))
        self._lp.add_variables(columns, -self._gains[demand[paths]] * signs, upper)
        self._columns, self._signs = np.append(self._columns, paths), np.append(self._signs, signs)
        return True

    def _flow(self) -> Flow:
        if (point := self._lp.solve(self._effort).point) is None:
            raise ExhaustedError
        peaks = self._peaks[self._paths.demand[self._columns]]
        made = (point[1:] != 0) & (peaks > 0)
        changes = Routing(self._columns[made], (point[1:] * self._signs)[made] / peaks[made])
        routing = self._start.plus(changes)
        routing = routing.where(routing.shares > _NOISE / 100)
        carried = self._paths.carried(routing) @ self._case.offered.sum(axis=1)
        return Flow(routing, float(point[0] if self._concurrent else carried))

    def _priced(self) -> tuple[Ints, Ints]:
        """The demands that would gain the most by moving or by being dropped, and their paths."""
        paths, duals, (rows, edges, slots) = self._paths, self._lp.duals(), self._limits
        prices, owners = np.maximum(-duals[rows], 0), paths.demand[self._start.paths]
        paid = np.append(prices, 0)[paths.edges[self._start.paths]].sum(axis=1)
        if self._is_timed:
            paid = self._crossed(self._start.paths, edges, slots) @ prices
            cells = sparse.csr_array((prices, (edges, slots)), self._room.shape)
            prices = (cells @ self._profile.T).T
        # What the last Gbps of each demand earns where it is.
        earned = np.where(self._lacking > 0, 0, np.inf)
        np.minimum.at(earned, owners, self._gains[owners] - paid)
        earned = np.where(self._row < 0, earned, -duals[self._row])
        shortest = Shortest(paths.network, self._barred + prices + _HOP_LENGTH)
        elsewhere = self._gains - shortest.distances
        best = elsewhere if self._concurrent else np.maximum(elsewhere, 0)
        gaining = np.flatnonzero((best - earned > _GAIN) & (self._peaks > 0))
        order = np.argsort((earned - best)[gaining] * self._peaks[gaining], kind="stable")
        demands = gaining[order[: max(int(_ADMITTED_BY_EDGE * len(self._room)), _FEWEST_ADMITTED)]]
        if not len(demands):
            return demands, demands
        moved = demands[elsewhere[demands] >= best[demands]]
        return demands, paths.add(moved, shortest.edges(moved))

    def improving(self) -> Iterator[Flow]:
        network, demands = self._paths.network, len(self._peaks)
        searches = demands if self._is_timed else network.size
        work = _ROUND_WORK + demands * _DEMAND_WORK + searches * len(network.arcs) * _ARC_WORK
        while True:
            self._effort.claim(work)
            if self._limit_violated(flow := self._flow()):
                continue
            yield flow
            if not self._admit(*self._priced()):
                return
