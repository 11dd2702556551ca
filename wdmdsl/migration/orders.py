"""The work orders of a plan: from today's network, and from each period to the next."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from wdmdsl.ir import Existing, Item, Plan, Running, Scenario
from wdmdsl.migration.sequence import Pair, Sequence
from wdmdsl.migration.steps import Step, WorkOrder


def _loads(flows: Iterator[tuple[tuple[str, ...], float]]) -> dict[Pair, float]:
    found: dict[Pair, float] = defaultdict(float)
    for path, gbps in flows:
        for hop in pairwise(path):
            found[hop] += gbps
    return found


def _flows(plan: Plan, scenario: Scenario, slot: int) -> Iterator[tuple[tuple[str, ...], float]]:
    node = {name: index for index, name in enumerate(scenario.names)}
    offered = scenario.traffic.gbps[slot] * plan.traffic_scale
    for route in plan.routes:
        if route.slots is None or slot in route.slots:
            yield route.path, route.share * float(offered[node[route.source], node[route.target]])


def work_orders(
    today: Existing | None,
    plan: Plan,
    scenario: Scenario | None = None,
    lit: Counter[Pair] | None = None,
) -> Iterator[WorkOrder]:
    """Equipment is installed when it is first needed, and none is bought for the move itself.

    The plan's scenario adds guards, limits on ports, outages and loads. Without it every lightpath
    is taken to be full, and the slots to be a cycle, of which only the first is moved to.
    """
    entries = [(Running.of(entry), entry.slots) for entry in plan.lightpaths]
    slots = plan.slots or ("1",)
    cycle = scenario is None or scenario.policy.periodic
    networks = [
        Counter(running for running, up in entries if up is None or slot in up)
        for slot in range(len(slots) if any(up is not None for _, up in entries) else 1)
    ]
    old = Counter(e.model_copy(update={"pinned": False}) for e in (today or Existing()).lightpaths)
    stock = today.installed if today else Counter()
    lit = (lit or Counter()) | Counter(
        {(k.source, k.target): k.lit for k in scenario.links} if scenario else {}
    )
    fibers = {channel[:3] for running in old for channel in running.channels}
    known = today and today.routes and scenario
    loads = _loads((r.path, r.rate_gbps) for r in today.routes) if today and known else None
    for slot, new in enumerate(networks[:1] if cycle else networks):
        needed: Counter[Item] = Counter()
        lighting: set[tuple[str, str, int]] = set()
        for network in networks if cycle else [new]:
            needed |= Counter(item for running in network.elements() for item in running.items)
            lighting |= {channel[:3] for running in network for channel in running.channels}
        steps = [Step("install", item=item, quantity=n) for item, n in (needed - stock).items()]
        steps.sort(key=lambda step: (step.nodes, str(step.item)))
        steps += [Step("light", fiber=f) for f in sorted(lighting - fibers) if f[2] >= lit[f[:2]]]
        stock, fibers = stock | needed, fibers | lighting
        if today or slot:
            steps = Sequence(old, new, stock, scenario, loads).after(steps)
            yield WorkOrder(slots[slot], tuple(steps), (old & new).total())
        old, loads = new, _loads(_flows(plan, scenario, slot)) if scenario else None
