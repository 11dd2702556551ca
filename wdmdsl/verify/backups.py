"""The claim about the two kinds of backup."""

from wdmdsl.ir import Objective, Scenario, Survive, Term
from wdmdsl.strategies.exact.declaration import EXACT
from wdmdsl.verify.edits import changed
from wdmdsl.verify.oracle import optimum
from wdmdsl.verify.property import Property, at_most, audited, insist, premise


def _protected(scenario: Scenario, by: str) -> Scenario:
    """Its traffic and all its services, on the fewest channels."""
    survive = scenario.survive or Survive(cut_off="excused")
    return changed(
        scenario,
        survive=survive.model_copy(update={"by": by, "share": None}),
        services=[each.model_copy(update={"survive": by}) for each in scenario.services],
        objectives=[Objective(terms=(Term(metric="channels"),))],
        requires=[each for each in scenario.requires if "<" in each.relation],
    )


def sharing(scenario: Scenario) -> None:
    premise(scenario.has_fibers and scenario.has_demand, "there are no channels to share")
    may_share = _protected(scenario, "shared")
    dedicated, shared = optimum(_protected(scenario, "dedicated")), optimum(may_share)
    message = f"sharing turns the fewest channels from {dedicated} into {shared}"
    insist(at_most(shared.value, dedicated.value), message)
    plan = premise(dedicated.design, "there is no plan")
    audited(may_share, plan, "with `shared`, the plan for `dedicated`")


PROPERTIES = (
    Property(
        "sharing",
        "`shared` never needs more channels than `dedicated`",
        sharing,
        EXACT.handles,
        ("channels",),
    ),
)
