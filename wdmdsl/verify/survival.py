"""Claims about networks that reroute after a failure, and about `coverage`."""

from typing import Any

from wdmdsl.ir import Scenario, Survive
from wdmdsl.models.reduction import EQUIPMENT_METRICS
from wdmdsl.strategies.exact.declaration import EXACT
from wdmdsl.verify.edits import changed, with_policy
from wdmdsl.verify.oracle import optimum
from wdmdsl.verify.property import Property, at_most, audited, chance, insist, premise

#: A block that asks for less, and one that asks for more.
_MORE: tuple[tuple[dict[str, Any] | None, dict[str, Any]], ...] = (
    (None, {}),
    ({"failures": ("links",)}, {"failures": ("links", "nodes", "risks")}),
    ({"failures": ("nodes",)}, {"failures": ("links", "nodes")}),
    ({"share": 0.5, "by": "reroute"}, {"share": 1, "by": "reroute"}),
)


def _is_monotone(scenario: Scenario) -> bool:
    limits = all("<" in each.relation for each in scenario.requires)
    return limits and scenario.wanted_metrics <= EQUIPMENT_METRICS


def surviving_more(scenario: Scenario) -> None:
    premise(scenario.links and scenario.traffic.gbps.any(), "nothing can be lost")
    premise(_is_monotone(scenario), "a metric depends on the traffic")
    own = dict(scenario.survive or Survive(cut_off="excused"))
    blocks = _MORE[chance(scenario).integers(len(_MORE))]
    # Without a block, a protected service would outlast the default failures.
    premise(blocks[0] or not any(each.survive for each in scenario.services), "services differ")
    less, more = (
        changed(scenario, survive=block and own | block) for block in (blocks[0], blocks[1] or own)
    )
    cheap, dear = optimum(less), optimum(more)
    insist(
        at_most(cheap.value, dear.value),
        f"surviving more turns the optimum from {cheap} into {dear}",
    )
    premise(dear.design, "there is no plan")


def covering_less(scenario: Scenario) -> None:
    slots = len(scenario.traffic.slots)
    premise(slots > 1 and scenario.traffic.gbps.any(), "no slot can be given up")
    premise(_is_monotone(scenario), "a metric depends on the traffic")
    kept = int(chance(scenario).integers(1, slots))
    less, more = (with_policy(scenario, coverage=each / slots) for each in (kept, kept + 1))
    cheap, dear = optimum(less), optimum(more)
    insist(
        at_most(cheap.value, dear.value),
        f"a lower coverage turns the optimum from {dear} into {cheap}",
    )
    audited(less, premise(dear.design, "there is no plan"), "at a lower coverage, the plan")


PROPERTIES = tuple(
    Property(
        name, claim, check, EXACT.handles, [m for m in EXACT.objectives if m in EQUIPMENT_METRICS]
    )
    for name, claim, check in (
        ("surviving", "surviving more never costs less", surviving_more),
        ("coverage", "a lower coverage never costs more", covering_less),
    )
)
