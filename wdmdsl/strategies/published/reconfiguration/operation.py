"""A network in operation: its lightpaths, the traffic on them, and what it was in each period."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from wdmdsl.checker import audit
from wdmdsl.graphs import Pair, Path, breadth_first
from wdmdsl.ir import Design, Floats, Ints
from wdmdsl.models import designs
from wdmdsl.models.designs import Flow
from wdmdsl.models.instance import SLACK, Instance
from wdmdsl.optical.connection import Connection
from wdmdsl.strategies.published.reconfiguration.lightpaths import LightpathSet
from wdmdsl.strategies.runtime.run import Run


class Operation:
    """Traffic is in units of one lightpath. Parallel lightpaths share their load."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.lightpaths = instance, LightpathSet(instance)
        self.routes: dict[Pair, dict[Path, float]] = defaultdict(dict)
        #: The paths that cross each pair's lightpaths.
        self.riding: dict[Pair, set[Path]] = defaultdict(set)
        self.load: Floats = np.zeros(self.lightpaths.count.shape)
        self.carried: Floats = np.zeros_like(self.load)
        for paths in instance.today.routes.values():
            for path, gbps in paths.items():
                self.send(path, min(gbps / instance.unit_gbps, self.room(path)))

    def room(self, path: Path, fill: float = 1.0) -> float:
        """What more it can take before one of its hops is that full."""
        spare = min(fill * self.lightpaths.count[hop] - self.load[hop] for hop in pairwise(path))
        return float(max(spare, 0))

    def send(self, path: Path, amount: float) -> None:
        """A negative amount takes traffic off the path."""
        paths = self.routes[path[0], path[-1]]
        paths[path] = paths.get(path, 0) + amount
        for hop in pairwise(path):
            (self.riding[hop].add if paths[path] > 0 else self.riding[hop].discard)(path)
        if paths[path] <= 0:
            del paths[path]
        self.load[path[:-1], path[1:]] += amount
        self.carried[path[0], path[-1]] = sum(paths.values())

    def fewest_hops(self, pair: Pair, usable: Callable[[int, int], object]) -> Path | None:
        return breadth_first(lambda _: (pair[1], *range(self.instance.nodes)), *pair, usable=usable)

    def send_over_spare(self, pair: Pair, amount: float, fill: float = 1.0) -> float:
        """On the paths of fewest hops that have room. Returns what found none."""
        while amount > 0:
            spare = fill * self.lightpaths.count - self.load > SLACK
            if (path := self.fewest_hops(pair, spare.item)) is None:
                break
            self.send(path, part := min(amount, self.room(path, fill)))
            amount -= part
        return amount

    def wanting(self, demand: Floats) -> Iterator[tuple[Pair, float]]:
        """The demands that are not yet carried in full, the largest lack first."""
        lack = demand - self.carried
        lacking = (lack > SLACK) | ((demand > 0) & (lack == demand))
        for source, target in sorted(np.argwhere(lacking).tolist(), key=lambda p: -lack[*p]):
            yield (source, target), float(lack[source, target])


def run_periods(run: Run, advance: Callable[[Operation, int], object]) -> None:
    """Offer the plan that results if `advance` takes the network into each slot in turn."""
    instance, scenario = run.instance, run.instance.scenario
    network, flows = Operation(instance), []
    series: dict[Connection, Ints] = defaultdict(lambda: np.zeros(instance.slots, np.int64))
    for slot, demand in enumerate(instance.demand):
        advance(network, slot)
        if run.stopped:
            return
        for (source, target), lack in network.wanting(demand):
            run.ledger.excuse = (
                f"`{scenario.solve.strategy}` found no room for "
                f"{lack * instance.unit_gbps:.6g} Gbps from `{scenario.names[source]}` "
                f"to `{scenario.names[target]}` in slot {scenario.traffic.slots[slot]}"
            )
            return
        up = Counter(running for listed in network.lightpaths.up.values() for running in listed)
        for running, count in up.items():
            series[running][slot] = count
        for pair, paths in network.routes.items():
            if demand[pair] and (total := sum(paths.values())):
                flows += [Flow(p, round(part / total, 13), (slot,)) for p, part in paths.items()]
    lightpaths = tuple(
        instance.graph.lightpath(running._replace(slots=slots))
        for running, counts in series.items()
        for slots in designs.schedules(counts)
    )
    design = Design(lightpaths=lightpaths, routes=designs.routes(instance.scenario, flows))
    # Today's network may pass a limit on ports, and neither heuristic shrinks one for that.
    crowded = instance.today.exists and np.isfinite(instance.ports).any()
    faults = audit(scenario, design).violations if crowded else ()
    if over := next((fault for fault in faults if fault.rule == "ports"), None):
        run.ledger.excuse = f"in the plan found, {over.message}"
    else:
        run.offer(design)
