"""The claim that `wdm stress` agrees with the plans that are made to survive."""

from wdmdsl.ir import Link, Scenario, Survive
from wdmdsl.resilience.effort import Effort
from wdmdsl.resilience.trial import Trial
from wdmdsl.strategies.exact.declaration import EXACT
from wdmdsl.verify.edits import changed
from wdmdsl.verify.oracle import optimum
from wdmdsl.verify.property import Property, chance, insist, premise


def _in_a_ring(scenario: Scenario) -> tuple[Link, ...]:
    """Its links and those that close a ring, since a bridge leaves nothing to survive."""
    names = [node.name for node in scenario.nodes if node.in_service]
    ring = [*zip(names, [*names[1:], names[0]], strict=True)] * (len(names) > 2)
    joined = {(link.source, link.target) for link in scenario.link_index.links}
    missing = (ends for pair in ring for ends in (pair, pair[::-1]) if ends not in joined)
    like = scenario.links[0].model_copy(update={"name": None, "risks": ()})
    added = (like.model_copy(update={"source": a, "target": b}) for a, b in missing)
    return *scenario.links, *added


def _protected(scenario: Scenario) -> Scenario:
    """All its traffic and services, against each link, with nothing excused."""
    drawn = chance(scenario).choice(["reroute", "reroute", "dedicated", "shared"])
    by = scenario.survive.by if scenario.survive else str(drawn)
    services = (k.model_copy(update={"survive": k.survive or "shared"}) for k in scenario.services)
    return changed(
        scenario,
        links=_in_a_ring(scenario),
        survive=Survive.model_validate({"failures": ["links"], "by": by}),
        services=[*services],
        policy=scenario.policy.model_copy(update={"coverage": 1}),
    )


def no_loss(scenario: Scenario) -> None:
    """Without the plan's routes, `wdm stress` has to find its own."""
    premise(scenario.links and scenario.has_demand, "nothing can fail")
    premise(not (scenario.allows_blocking or scenario.scales_traffic), "not all is to be carried")
    scenario = _protected(scenario)
    plan = premise(optimum(scenario).design, "there is no plan")
    bare = plan.model_copy(update={"routes": (), "restoration": None})
    told, untold = (Trial(scenario, design, Effort()) for design in (plan, bare))
    for failure in told.failures:
        lost = told.worst(failure).share
        insist(not lost, f"when {failure.name} fails, it finds {lost:.4%} lost")
        lost = untold.worst(failure).least
        insist(not lost, f"without the routes, it proves {lost:.4%} lost when {failure.name} fails")


PROPERTIES = (
    Property(
        "stress",
        "`wdm stress` finds no loss in a plan made to survive",
        no_loss,
        EXACT.handles,
        ("cost", "transceivers"),
    ),
)
