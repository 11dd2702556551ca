"""One network under search: the kernels' state for some of the slots."""

import math
from collections.abc import Sequence

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.jit import Stream
from wdmdsl.strategies.search.kernels import anneal, state, transfer
from wdmdsl.strategies.search.kernels.balance import balance
from wdmdsl.strategies.search.kernels.state import BIG, NONE, Flows, Lights, Records
from wdmdsl.strategies.search.problem import Layout, Problem
from wdmdsl.strategies.search.styles import ROUTING, Style

#: Units of work, in the run's sense, of one step that the kernels count.
WORK_PER_STEP = 2.5e-8
#: A demand counts as at least this, so that it overflows a pair that has no lightpath.
_SMALLEST_DEMAND = 1e-7
#: Long paths are cut short where all of them together would take more cells than this.
_MOST_CELLS = 40_000_000
_UNLIMITED = 2**30
_STEPS_PER_CALL = 1500
#: Balancing aims this far below capacity, so that it gets under it in few sweeps.
_BALANCE_MARGIN, _FINEST_MARGIN = 0.008, 1e-4
_BALANCE_TOLL, _SWEEPS = 0.02, 6


class Network:
    """Fresh arrays filled from a layout, which may come from other slots or stricter rules."""

    def __init__(
        self, problem: Problem, slots: Sequence[int] | Ints, layout: Layout, random: Stream
    ) -> None:
        self.problem, self.instance, self.rules = problem, problem.instance, problem.rules
        self.slots: Ints = np.array(slots, np.int64)
        self._orders = np.zeros(1, anneal.ORDERS)
        periods = len(self.slots) if self.rules.reconfigurable else 1
        count = np.broadcast_to(layout.up, (len(layout.up), periods)).copy()
        hops, cells_per_lane = self._adapted(layout), 6
        while True:
            self.flows = self._empty_flows(cells_per_lane, len(hops), random)
            self.lights = self._empty_lights(periods)
            self.tally = self.flows.tally[0]
            self._set(ROUTING)
            transfer.load(self.flows, self.lights, count, hops)
            if not self.tally["starved"]:
                break
            cells_per_lane *= 4
        self._counted = -4 * len(self.flows.lanes) - self.flows.volume.size // 4 - 10_000

    def _adapted(self, layout: Layout) -> Records:
        """The layout's routes, numbered for this network's layers."""
        pairs, hops = self.instance.nodes**2, layout.hops
        if layout.slots is None:
            layers = 1 if self.rules.fixed else len(self.slots)
            shift = np.repeat(np.arange(layers) * pairs, len(hops))
            hops = np.tile(hops, layers)
        else:
            layer = np.full(self.instance.slots, NONE)
            layer[self.slots] = np.arange(len(self.slots))
            old = hops["demand"] // pairs
            new = layer[layout.slots][old]
            hops, shift = hops[new != NONE], ((new - old) * pairs)[new != NONE]
        hops["demand"] += shift
        hops["lane"] += shift
        return hops

    def _empty_flows(self, cells_per_lane: int, loaded: int, random: Stream) -> Flows:
        instance, nodes = self.instance, self.instance.nodes
        fewest = instance.fewest_hops[0]
        demand = instance.demand[self.slots] * (self.rules.scale * (fewest <= instance.hop_limit))
        demand = np.where(demand > 0, np.maximum(demand, _SMALLEST_DEMAND), 0)
        volume = demand.reshape(len(demand), -1).T if self.rules.fixed else demand.reshape(-1, 1)
        volume, layers = np.ascontiguousarray(volume), len(volume) // nodes**2
        layer = np.zeros((nodes, nodes), state.LANE)
        layer["tail"], layer["head"] = np.indices((nodes, nodes))
        layer["riders"] = layer["first"] = NONE
        layer["allowed"], layer["weight"] = instance.pairs, 1
        layer["km"] = np.nan_to_num(instance.graph.distance, posinf=0)
        lanes = np.tile(layer.ravel().view(np.uint8), layers).view(state.LANE)
        lanes["layer"] = np.repeat(np.arange(layers), nodes**2)
        lanes["size"], lanes["total"] = volume.max(axis=1), volume.sum(axis=1)
        tally = np.zeros(1, state.TALLY)
        affordable = max(4, 2 * _MOST_CELLS // (instance.slots * nodes**2))
        needed = int(fewest[np.isfinite(fewest)].max())
        hop_limit = min(instance.hop_limit, max(affordable, needed + 2))
        tally["nodes"], tally["free"], tally["hop_limit"] = nodes, NONE, hop_limit
        tally["unsplittable"] = self.rules.unsplittable
        return Flows(
            tally=tally,
            lanes=lanes,
            cells=np.empty(cells_per_lane * (len(lanes) + 50_000) + 2 * loaded, state.CELL),
            volume=volume,
            spare=np.zeros_like(volume),
            price=np.zeros(volume.shape),
            bits=np.zeros((layers, 4, nodes, (nodes + 63) // 64), np.uint64),
            overfull=np.zeros((layers, nodes**2 + 1), np.int32),
            journal=np.empty((2, len(lanes)), np.int32),
            trail=np.zeros((hop_limit + 5, nodes + 1), np.int64),
            label=np.zeros((2, nodes)),
            random=random,
        )

    def _empty_lights(self, periods: int) -> Lights:
        instance, scenario = self.instance, self.instance.scenario
        kinds, nodes = len(instance.size), instance.nodes
        links = scenario.links if scenario.needs_routes else ()
        ports = 2 * kinds * nodes
        peaks = np.zeros(ports + 2 + len(links), state.PEAK)
        peaks["at_peak"] = periods
        peaks["price"][:ports] = np.tile(np.repeat(instance.price / 2, nodes), 2)
        on_links = peaks[ports + 2 :]
        on_links["price"] = [link.fiber_cost for link in links]
        on_links["lit"] = [link.lit for link in links]
        on_links["wavelengths"] = [link.wavelengths or _UNLIMITED for link in links]
        on_links["limit"] = self.problem.link_limits
        ends = np.zeros((periods, 2, nodes), state.NODE)
        if not scenario.allows_blocking:
            need = instance.node_traffic.swapaxes(0, 1) * self.rules.scale
            ends["need"] = need if periods > 1 else need.max(axis=0)
        books = np.zeros(1, state.BOOKS)
        books["kinds"], books["nodes"], books["periodic"] = kinds, nodes, scenario.policy.periodic
        books["excess"] = np.maximum(ends["need"], 1)[ends["need"] > state.EPSILON].sum()
        return Lights(
            books=books,
            options=self.problem.catalog.options,
            first_option=self.problem.catalog.first_option,
            route=self.problem.catalog.route,
            up=np.zeros((len(self.problem.catalog.options), periods), np.int32),
            series=np.zeros((len(peaks), periods), np.int32),
            peaks=peaks,
            ends=ends,
            sockets=np.minimum(instance.ports, _UNLIMITED).astype(np.int32),
            meters=np.zeros(len(state.METERS)),
            gauges=self.problem.gauges.copy(),
            changes=np.zeros(24 * periods, state.CHANGE),
        )

    def _set(self, style: Style) -> None:
        self.style, tally = style, self.tally
        tally["mode"] = state.SOFT if style.stiffness else state.HARD
        tally["jump"], tally["toll"] = style.jump, style.toll / len(self.slots)
        for name in ("stiffness", "margin", "floor", "chunk", "invite", "hope", "haste"):
            tally[name] = getattr(style, name)

    def restyle(self, style: Style, kept: float = 0.0) -> None:
        self._set(style)
        self.lights.gauges[state.PULL, : state.LIMIT] = style.pull * self.problem.pull
        layers = 1 if self.rules.reconfigurable else len(self.flows.overfull)
        if self.rules.reconfigurable and not self.rules.fixed:
            self.tally["toll"] = style.toll
        transfer.reweigh(self.flows, kept, style.weight / layers**style.shared)
        self.tally["work"] += len(self.flows.lanes) // 2

    def work(self, task: int, work: float, temperature: float = 0.0, **orders: float) -> bool:
        """Run the kernel for that much work. Returns whether the task reached its end."""
        style = self.style
        orders = {"record": BIG, "lane": NONE, "allowance": self.rules.allowance} | orders
        orders |= {"task": task, "work": work / WORK_PER_STEP, "temperature": temperature}
        orders |= {
            name: getattr(style, name)
            for name in ("reroutes", "focus", "flatten", "drop", "grudge")
        }
        self._orders[0] = tuple(orders.get(name, 0) for name in anneal.ORDERS.names or ())
        done = anneal.search(self.flows, self.lights, self._orders)
        self._tend()
        if done or task == anneal.ANNEAL:
            self.tally["failures"] = 0
        return done

    def balance(self, layer: int, patience: float = 0.8) -> bool:
        """Try to route one layer without overflow, while each effort leaves under `patience` of it."""
        pairs = self.instance.nodes**2
        self.flows.price[layer * pairs : (layer + 1) * pairs] = 0
        before, toll, margin = math.inf, _BALANCE_TOLL, _BALANCE_MARGIN
        while self.flows.overfull[layer, 0]:
            left = balance(self.flows, layer, _SWEEPS, toll, margin)
            self._tend()
            if left > patience * before:
                # The margin that is aimed for may itself be what does not fit.
                if left > margin * pairs / 8 or margin < _FINEST_MARGIN:
                    return False
                toll, margin, left = toll / 3, margin / 8, math.inf
            before = left
        return True

    def _tend(self) -> None:
        """Count the call, and see to it that there are cells to spare."""
        cells = self.flows.cells
        self.tally["work"] += _STEPS_PER_CALL
        if self.tally["starved"] or self.tally["fresh"] + self.instance.nodes**3 > len(cells):
            grown = np.empty(2 * len(cells) + self.instance.nodes**3, state.CELL)
            grown[: self.tally["fresh"]] = cells[: self.tally["fresh"]]
            self.flows, self.tally["starved"] = self.flows._replace(cells=grown), False

    def work_done(self) -> float:
        """Since the last time that this was asked."""
        steps, self._counted = int(self.tally["work"]) - self._counted, int(self.tally["work"])
        return steps * WORK_PER_STEP

    def overflow(self) -> Floats:
        """By layer."""
        over = np.maximum(-self.flows.lanes["slack"], 0) * (self.flows.lanes["listed"] > 0)
        return np.asarray(over.reshape(len(self.flows.overfull), -1).sum(axis=1))

    @property
    def readings(self) -> Floats:
        meters = self.lights.meters
        meters[state.RIDDEN :] = self.tally["ridden"], self.tally["direct"], self.tally["km"]
        return self.lights.gauges[:, : state.LIMIT] @ meters

    @property
    def goal(self) -> float:
        return float(self.readings[state.GOAL])

    @property
    def within_limits(self) -> bool:
        """Whether all is well, apart from overflow and from the limit on the goal."""
        over = self.readings > self.lights.gauges[:, state.LIMIT]
        return bool(self.lights.books[0]["excess"] < 0.5 and not over[state.GOAL + 1 :].any())

    @property
    def fits(self) -> bool:
        return bool(not self.tally["overfull"] or self.tally["overflow"] <= self.rules.allowance)

    def layout(self) -> Layout:
        hops = np.empty(int(self.tally["fresh"]), state.HOP)
        written = transfer.store(self.flows.lanes, self.flows.cells, hops)
        self.tally["work"] += written // 2
        slots = None if self.rules.fixed else self.slots
        return Layout(self.lights.up.copy(), hops[:written], slots)
