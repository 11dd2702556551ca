"""An order of set-ups and tear-downs that makes before it breaks, wherever that can be done.

A lightpath is set up as soon as its channels and its equipment are free. One is torn down early
only to free them, and without harm if what is left between its ends holds their traffic.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from wdmdsl.ir import Item, Running, Scenario
from wdmdsl.ir.occupancy import Block, Occupancy
from wdmdsl.migration.loads import Ends, PairLoads
from wdmdsl.migration.steps import WorkStep

#: Loads are sums of shares that were rounded.
_TOLERANCE = 1e-6
#: When nothing can go on, this many waiting lightpaths are compared for the least harm.
_COMPARED = 40


class Obstacle(NamedTuple):
    """`resource` must be given up by one of `holders`."""

    resource: Hashable
    holders: list[Running]
    words: str


class Sequencer:
    """`loads` are the Gbps between nodes before the move. A pair without one is full."""

    def __init__(
        self,
        old: Counter[Running],
        new: Counter[Running],
        stock: Counter[Item],
        scenario: Scenario | None,
        loads: PairLoads,
    ) -> None:
        self._going, self._coming = old - new, new - old
        self._rates = {k.name: k.rate_gbps for k in scenario.transceivers} if scenario else {}
        self._kinds = list(self._rates)
        self._occupancy = Occupancy((), scenario.guard_channels if scenario else [[0]])
        #: Two plans can be compared without a scenario, so fibres go by their names in a plan.
        self._fibers: dict[tuple[str, str, int], int] = {}
        self._free: dict[Hashable, int] = dict(stock.items())
        for node in scenario.nodes if scenario else ():
            for device in ("transmitters", "receivers"):
                if (limit := getattr(node, device)) is not None:
                    self._free[node.name, device] = limit
        self._holders: dict[Hashable, Counter[Running]] = defaultdict(Counter)
        self._capacity: dict[Ends, float] = defaultdict(float)
        for running in old.elements():
            self._switch(running, 1)
        self._is_lost = scenario.outage_test() if scenario else lambda _: False
        self._loads = dict(self._capacity) | loads
        self._steps: list[WorkStep] = []
        #: The tear-downs that have cut traffic off, by pair, until it is carried again.
        self._broken: dict[Ends, list[int]] = defaultdict(list)
        self._waiting: dict[Hashable, dict[Running, None]] = defaultdict(dict)

    def _rate(self, running: Running) -> float:
        return self._rates.get(running.transceiver, 1.0)

    def _equipment(self, running: Running) -> list[Hashable]:
        sockets = [item[:2] for item in running.items()[:2] if item[:2] in self._free]
        return [*running.items(), *sockets]

    def _blocks(self, running: Running) -> Iterator[Block]:
        kind = self._kinds.index(running.transceiver) if running.transceiver in self._rates else 0
        for channel in running.channels:
            number = self._fibers.setdefault(channel[:3], len(self._fibers))
            yield Block(number, *channel[2:], kind=kind, owner=running)

    def _switch(self, running: Running, sign: int) -> None:
        (self._occupancy.add if sign > 0 else self._occupancy.remove)(self._blocks(running))
        self._capacity[running.ends] += sign * self._rate(running)
        for resource in self._equipment(running):
            self._free[resource] = self._free.get(resource, 0) - sign
        for resource in (*self._equipment(running), running.ends):
            self._holders[resource][running] += sign

    def _leaving(self, resource: Hashable) -> list[Running]:
        return [r for r, n in self._holders.get(resource, {}).items() if n and self._going[r]]

    def _obstacles(self, running: Running) -> Iterator[Obstacle]:
        blocks = self._blocks(running)
        for (start, end, fiber, _), block in zip(running.channels, blocks, strict=True):
            for other in self._occupancy.conflicts(block):
                if self._going[other.owner]:
                    words = f"wavelength {other.first} of fibre {fiber} on {start} → {end}"
                    yield Obstacle((start, end, fiber, other.first), [other.owner], words)
        for resource in self._equipment(running):
            if self._free.get(resource, 0) <= 0 and (holders := self._leaving(resource)):
                assert isinstance(resource, tuple)
                what = "a" if isinstance(resource, Item) else "room for a"
                yield Obstacle(resource, holders, f"{what} {resource[1][:-1]} at {resource[0]}")

    def _is_spare(self, running: Running) -> bool:
        rate, load = self._rate(running), self._loads.get(running.ends, 0)
        return self._capacity[running.ends] - rate >= load * (1 - _TOLERANCE) - _TOLERANCE * rate

    def _tear_down(self, running: Running, wanted: str | None = None) -> list[Running]:
        """Returns the lightpaths that were waiting for something of it."""
        if wanted and not self._is_spare(running):
            self._broken[running.ends].append(len(self._steps))
            self._steps.append(WorkStep("tear down", old=running, wanted=wanted))
        else:
            self._steps.append(WorkStep("tear down", old=running))
        self._going[running] -= 1
        self._switch(running, -1)
        resources = (*self._equipment(running), *running.channels)
        return [other for resource in resources for other in self._waiting.pop(resource, ())]

    def _set_up(self, running: Running) -> list[Running]:
        """If it can take over from one between the same nodes, that is a move."""
        self._coming[running] -= 1
        if not self._coming[running]:
            del self._coming[running]
        self._switch(running, 1)
        # It may have made a lightpath spare that others wait for.
        ends, woken = running.ends, list(self._waiting.pop(running.ends, ()))
        if replaced := next(filter(self._is_spare, self._leaving(ends)), None):
            woken += self._tear_down(replaced)
            self._steps.pop()
        self._steps.append(WorkStep("move" if replaced else "set up", new=running, old=replaced))
        if self._capacity[ends] >= self._loads.get(ends, 0) * (1 - _TOLERANCE):
            self._restore(self._broken.pop(ends, []))
        return woken

    def _restore(self, broken: list[int]) -> None:
        for place in broken:
            self._steps[place] = self._steps[place]._replace(restored_by=len(self._steps))

    def _proceed(self, queue: list[Running]) -> None:
        """Set up all that can be, with no traffic cut off."""
        queue = queue[::-1]
        while queue:
            running = queue.pop()
            while self._coming[running]:
                obstacles = list(self._obstacles(running))
                spare = [next(filter(self._is_spare, found.holders), None) for found in obstacles]
                if not all(spare):
                    for obstacle in obstacles:
                        for key in (obstacle.resource, *(each.ends for each in obstacle.holders)):
                            self._waiting[key][running] = None
                    break
                queue += self._tear_down(spare[0]) if spare and spare[0] else self._set_up(running)

    def _force(self) -> list[Running]:
        """Make way for one lightpath: one that mends a break, or else one that breaks least."""
        mending = [r for r in self._coming if r.ends in self._broken]
        candidates = (mending or list(self._coming))[:_COMPARED]

        def harm(running: Running) -> tuple[int, bool]:
            """Fewest breaks first, and then one that it mends itself."""
            held = (obstacle.holders for obstacle in self._obstacles(running))
            harmful = [holders for holders in held if not any(map(self._is_spare, holders))]
            victims = {min(holders, key=lambda r: r.ends != running.ends) for holders in harmful}
            return len(victims), all(victim.ends != running.ends for victim in victims)

        chosen, woken = min(candidates, key=harm), []
        while obstacle := next(self._obstacles(chosen), None):
            holders = obstacle.holders
            victim = min(holders, key=lambda r: (not self._is_spare(r), r.ends != chosen.ends))
            woken += self._tear_down(victim, obstacle.words)
        return [chosen, *woken]

    def appended_to(self, steps: list[WorkStep]) -> list[WorkStep]:
        """A copy of those steps, and then all that concern lightpaths."""
        self._steps = list(steps)
        for running in list(self._going.elements()):
            if self._is_lost(running):
                self._tear_down(running)
                self._steps[-1] = self._steps[-1]._replace(lost=True)
                # What it carried is cut off whatever the order.
                ends = running.ends
                self._loads[ends] = min(self._loads.get(ends, 0), self._capacity[ends])
        self._proceed(list(self._coming))
        while self._coming:
            self._proceed(self._force())
        if len(self._steps) > len(steps) or self._going.total():
            self._steps.append(WorkStep("reroute"))
        self._restore([place for broken in self._broken.values() for place in broken])
        for running in list(self._going.elements()):
            self._tear_down(running)
        return self._steps
