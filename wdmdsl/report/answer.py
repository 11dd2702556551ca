"""The answer in words: what to buy, what it costs, and how sure that is."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from wdmdsl.checker import unmet
from wdmdsl.ir import METRICS, Condition, Outcome, Plan, Scenario
from wdmdsl.report.wording import (
    counted,
    duration,
    listed,
    measure,
    number,
    percent,
    percent_down,
    percent_up,
    sentence,
)

if TYPE_CHECKING:
    from wdmdsl.report.materials import Materials

#: A gap below this is the noise of floating point.
NO_GAP = 1e-9
_GOODS = ("transceiver", "converter", "regenerator")
_AUDITED = "It passed the audit, a check of every rule that shares no code with the solvers."


def headline(plan: Plan, materials: Materials | None) -> str:
    if plan.status == "infeasible":
        return "No plan exists: the scenario is proven infeasible."
    if not plan.found:
        return "No plan was found. One may still exist."
    if not materials:
        return "There is nothing to buy: the plan has no lightpaths."
    counts: Counter[str] = Counter(dict.fromkeys(_GOODS, 0))
    for (device, kind), count in materials.to_buy.items():
        counts["transceiver" if kind else device[:-1]] += count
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
            yield "Allow more time with --time-limit, or loosen a `require`."
        return
    if materials:
        yield _carriage(scenario, plan, materials)
    for stage, outcome in enumerate(plan.objective):
        yield _optimality(outcome, first=stage == 0)
    cost = plan.metrics["cost"]
    like_for_like = plan.traffic_scale == 1 and not plan.metrics["blocking"] > NO_GAP
    if direct_cost and like_for_like and cost < direct_cost * (1 - NO_GAP):
        yield (
            f"It saves {percent_down(1 - cost / direct_cost)} against direct lightpaths for every "
            f"demand, which would cost {measure('cost', direct_cost)}."
        )
    yield from details
    yield _AUDITED
    for condition in unmet(scenario.expects, plan.metrics):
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
        traffic = f"{percent(1 - metrics['blocking'], 5)} of the traffic, which is {traffic}"
    ports = listed([counted(int(counts.sum()), port) for port, counts in materials.ports.items()])
    text = f"{ports} make {'up to ' * timed}{lightpaths}, carrying {traffic}"
    if slots > 1:
        text += f" in the busiest of {number(slots)} slots"
    if plan.traffic_scale != 1:
        text += f", {number(plan.traffic_scale, 4)} times the traffic as written"
    if timed:
        text += (
            f". The plan needs {counted(metrics['reconfigurations'], 'lightpath set-up')} in all"
        )
    return f"{text}."


def _optimality(outcome: Outcome, first: bool) -> str:
    name, gap = outcome.metric, outcome.gap
    if gap is None or outcome.bound is None:
        return f"No bound on {name} is proven, so a better plan may exist."
    rivals = "no plan" if first else "no plan that is as good in the earlier objectives"
    bound = measure(name, outcome.bound)
    if name == "cost":
        limit = f"{rivals} can cost less than {bound}"
    elif name in METRICS and METRICS[name].unit == "count" and name.endswith("s"):
        limit = f"{rivals} can have fewer than {bound} {name.replace('_', ' ')}"
    else:
        beyond = "below" if outcome.sense == "minimize" else "above"
        limit = f"{rivals} can have {name} {beyond} {bound}"
    subject = "The plan is" if first else f"In {name} it is"
    if gap <= NO_GAP:
        return f"{subject} proven optimal: {limit}."
    return f"{subject} at most {percent_up(gap)} from optimal: {limit}."
