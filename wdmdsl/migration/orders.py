"""The work orders of a plan: from today's network, and from each period to the next."""

from collections import Counter
from collections.abc import Iterator

from wdmdsl.ir import Existing, Item, Plan, Running, Scenario
from wdmdsl.migration.loads import Ends, PlannedLoads, loads_today
from wdmdsl.migration.sequence import Sequencer
from wdmdsl.migration.steps import WorkOrder, WorkStep

_Up = Counter[Running]


class _Installed:
    """The equipment that is installed and the fibres that are lit. Neither ever shrinks."""

    def __init__(self, today: Existing, lit: Counter[Ends]) -> None:
        self.stock, self._lit = today.installed(), lit
        self._fibers = {channel[:3] for each in today.lightpaths for channel in each.channels}

    def equip_for(self, networks: list[_Up]) -> list[WorkStep]:
        """Add what any of the networks needs."""
        needed: Counter[Item] = Counter()
        used: set[tuple[str, str, int]] = set()
        for network in networks:
            needed |= Counter(item for running in network.elements() for item in running.items())
            used |= {channel[:3] for running in network for channel in running.channels}
        lacking = needed - self.stock
        steps = [WorkStep("install", item=item, quantity=n) for item, n in lacking.items()]
        steps.sort(key=lambda step: (step.nodes, str(step.item)))
        dark = (fiber for fiber in sorted(used - self._fibers) if fiber[2] >= self._lit[fiber[:2]])
        steps += [WorkStep("light", fiber=fiber) for fiber in dark]
        self.stock, self._fibers = self.stock | needed, self._fibers | used
        return steps


def _networks(plan: Plan, slots: int) -> list[_Up]:
    """The lightpaths of each slot; only one network if they are all static."""
    if all(entry.slots is None for entry in plan.lightpaths):
        slots = 1
    networks: list[_Up] = [Counter() for _ in range(slots)]
    for entry in plan.lightpaths:
        running = Running.of(entry)
        for slot in range(slots) if entry.slots is None else entry.slots:
            networks[slot][running] += 1
    return networks


def work_orders(
    today: Existing | None,
    plan: Plan,
    scenario: Scenario | None = None,
    lit: Counter[Ends] | None = None,
) -> Iterator[WorkOrder]:
    """Equipment is installed when it is first needed, and none is bought for the move itself.

    The plan's scenario adds guards, limits on ports, outages and loads. Without it every lightpath
    is taken to be full, and the slots to be a cycle, of which only the first is moved to.
    """
    start, slots = today or Existing(), _slots(plan, scenario)
    links = scenario.links if scenario else ()
    lit = (lit or Counter()) | Counter({(link.source, link.target): link.lit for link in links})
    installed, networks = _Installed(start, lit), _networks(plan, len(slots))
    cycle = scenario is None or scenario.policy.periodic
    planned = PlannedLoads(plan, scenario) if scenario and not cycle else None
    old = Counter(running.model_copy(update={"pinned": False}) for running in start.lightpaths)
    loads = loads_today(start, scenario) if scenario else {}
    for slot, new in enumerate(networks[:1] if cycle else networks):
        steps = installed.equip_for(networks if cycle else [new])
        if today or slot:
            steps = Sequencer(old, new, installed.stock, scenario, loads).appended_to(steps)
            yield WorkOrder(slots[slot], tuple(steps), (old & new).total(), from_today=not slot)
        old, loads = new, planned.in_slot(slot) if planned else {}


def _slots(plan: Plan, scenario: Scenario | None) -> tuple[str, ...]:
    """A plan file need not name its slots."""
    if scenario:
        return scenario.traffic.slots
    count = 1 + max((slot for entry in plan.lightpaths for slot in entry.slots or ()), default=0)
    return (*plan.slots, *(str(slot + 1) for slot in range(len(plan.slots), count)))
