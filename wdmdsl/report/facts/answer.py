"""The answer in words: what to buy, what it costs, and how sure that is."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from wdmdsl.checker import unmet
from wdmdsl.ir import METRICS, Condition, Outcome, Plan, Scenario
from wdmdsl.report.wording import (
    NO_GAP,
    arrow,
    counted,
    duration,
    listed,
    measure,
    measure_bound,
    number,
    percent_down,
    percent_up,
    sentence,
)

if TYPE_CHECKING:
    from wdmdsl.report.facts.bill import Materials

_DEVICES = ("converter", "regenerator")
_AUDITED = "It passed the audit, a check of every rule that shares no code with the solvers."


def headline(plan: Plan, materials: Materials | None) -> str:
    if plan.status == "infeasible":
        return "No plan exists: the scenario is proven infeasible."
    if not plan.found:
        return "No plan was found. One may still exist."
    if not materials:
        return "There is nothing to buy: the plan has no lightpaths."
    ports = sum(map(materials.count_to_buy, materials.ports))
    counts = {"transceiver": ports} | {name: materials.count_to_buy(name) for name in _DEVICES}
    goods = listed([counted(count, noun) for noun, count in counts.items() if count])
    deeds = [f"buy {goods}"] * bool(goods)
    if fibers := materials.fibers_to_light.total():
        deeds.append(f"light {counted(fibers, 'fibre')}")
    if not deeds:
        return "There is nothing to buy: the installed equipment is enough."
    return sentence(f"{', and '.join(deeds)}, at a cost of {measure('cost', plan.metrics['cost'])}")


def findings(
    scenario: Scenario,
    plan: Plan,
    materials: Materials | None,
    details: list[str],
    direct_cost: float | None,
) -> Iterator[str]:
    """The sentences under the headline, for a plan that passed the audit or was not found."""
    if not plan.found:
        if plan.reason:
            yield sentence(plan.reason)
        if plan.status == "unknown":
            loosen = ", or loosen a `require`" if scenario.requires else ""
            yield f"Allow more time with --time-limit{loosen}."
        return
    if materials:
        yield _carriage(scenario, plan, materials)
        yield from _new_ports(scenario, materials)
    elif scenario.traffic.gbps.any():
        yield "None of the traffic is carried."
    yield from _outages(scenario)
    for stage, outcome in enumerate(plan.objective):
        yield _optimality(outcome, stage, len(plan.objective))
    yield from _saving(scenario, plan, direct_cost)
    yield from details
    yield _AUDITED
    for condition in unmet(scenario, scenario.expects, plan.metrics):
        yield disappointment(condition, plan.metrics)
    if plan.run and plan.run.stopped_by == "interrupt":
        yield f"The run was interrupted after {duration(plan.run.seconds)}; this is its best plan."


def disappointment(condition: Condition, metrics: dict[str, float]) -> str:
    value = measure(condition.label, condition.value(metrics))
    return f"The expectation {condition} does not hold: it is {value}."


def _carriage(scenario: Scenario, plan: Plan, materials: Materials) -> str:
    metrics, slots = plan.metrics, len(scenario.traffic.slots)
    timed = any(lightpath.slots is not None for lightpath in plan.lightpaths)
    timed &= metrics["reconfigurations"] > 0
    lightpaths = counted(metrics["lightpaths"], "lightpath")
    if "wavelengths" in metrics:
        lightpaths += f" on {counted(metrics['wavelengths'], 'wavelength')}"
    traffic = f"{number(metrics['throughput'], 4)} Gbps"
    if metrics["blocking"] > NO_GAP:
        traffic = f"{percent_down(1 - metrics['blocking'])} of a traffic of {traffic}"
    ports = listed([counted(int(counts.sum()), port) for port, counts in materials.ports.items()])
    text = f"{ports} make {'up to ' * timed}{lightpaths}, carrying {traffic}"
    if slots > 1:
        text += f" in the busiest of {number(slots)} slots"
    if plan.traffic_scale != 1:
        text += f", {number(plan.traffic_scale, 4)} times the traffic as written"
    if timed:
        text += f". That takes {counted(metrics['reconfigurations'], 'lightpath set-up')} in all"
    return f"{text}."


def _new_ports(scenario: Scenario, materials: Materials) -> Iterator[str]:
    new = [counted(n, port) for port in materials.ports if (n := materials.count_to_buy(port))]
    if scenario.existing and new:
        yield f"Beyond what is installed, it needs {listed(new)}."


def _outages(scenario: Scenario) -> Iterator[str]:
    down = [node.name for node in scenario.nodes if not node.in_service]
    cut = dict.fromkeys(
        (link.source, link.target)
        for link in scenario.cut_links
        if link.source not in down and link.target not in down
    )
    lost = [f"node {name}" for name in down]
    for source, target in cut:
        if (target, source) not in cut:
            lost.append(f"link {arrow(source, target)}")
        elif source < target:
            lost.append(f"link {source} – {target}")
    if lost:
        yield f"Out of service, and planned around: {listed(lost)}."


def _optimality(outcome: Outcome, stage: int, stages: int) -> str:
    """With several stages, a claim about one must not read as a claim about the whole plan."""
    name, gap = outcome.metric, outcome.gap
    if gap is None or outcome.bound is None:
        return f"No bound on {name} is proven, so a better plan may exist."
    if gap > NO_GAP and outcome.bound == 0 and outcome.sense == "minimize":
        return f"No bound on {name} above zero is proven, so a better plan may exist."
    rivals = "no plan that is as good in the earlier objectives" if stage else "no plan"
    respect = "carried traffic" if name == "carried" else name.replace("_", " ")
    subject = "The plan is" if stages == 1 else f"In {respect} the plan is"
    claim = "proven optimal" if gap <= NO_GAP else f"at most {percent_up(gap)} from optimal"
    if outcome.bound == 0 and gap <= NO_GAP:
        return f"{subject} {claim}, at {measure(name, 0)}."
    bound = measure_bound(name, outcome.bound, outcome.sense)
    return f"{subject} {claim}: {rivals} can {_beat(outcome, bound)}."


def _beat(outcome: Outcome, bound: str) -> str:
    name = outcome.metric
    if name == "cost":
        return f"cost less than {bound}"
    if name == "carried":
        return f"carry more than {bound}"
    if name in METRICS and METRICS[name].unit == "count" and name.endswith("s"):
        return f"have fewer than {bound} {name.replace('_', ' ')}"
    return f"have {name} {'below' if outcome.sense == 'minimize' else 'above'} {bound}"


def _saving(scenario: Scenario, plan: Plan, direct_cost: float | None) -> Iterator[str]:
    """`direct_cost` is the price of transceivers, and of nothing else that they might need."""
    cost = plan.metrics["cost"]
    like_for_like = plan.traffic_scale == 1 and plan.metrics["blocking"] <= NO_GAP
    if not (direct_cost and like_for_like and cost < direct_cost * (1 - NO_GAP)):
        return
    devices = (scenario.converter, scenario.regenerator)
    more = any(link.fiber_cost for link in scenario.links) or any(d and d.cost for d in devices)
    yield (
        f"It saves {'at least ' * more}{percent_down(1 - cost / direct_cost)} against direct "
        f"lightpaths for every demand, {'whose transceivers alone' if more else 'which'} "
        f"would cost {measure('cost', direct_cost)}."
    )
