"""What `exact` handles."""

from collections.abc import Iterator

from wdmdsl.ir import Diagnostic, Scenario
from wdmdsl.strategies.features import FEATURES
from wdmdsl.strategies.strategy import Strategy, deferred

_ALWAYS = {"cost", "transceivers", "lightpaths", "reconfigurations", "carried", "blocking"}
_PER_UNIT_CARRIED = {"hops", "single_hop", "delay"}


def _linear_metrics(scenario: Scenario) -> set[str]:
    linear = _ALWAYS | {"throughput"}
    if not (scenario.allows_blocking or scenario.scales_traffic):
        linear |= _PER_UNIT_CARRIED - ({"delay"} if scenario.has_fibers else set())
    return linear


def _objections(scenario: Scenario) -> Iterator[Diagnostic]:
    linear = _linear_metrics(scenario)
    for group in ("objectives", "requires"):
        for index, total in enumerate(getattr(scenario, group)):
            if group == "requires" and total.label == "congestion" and "<" in total.relation:
                continue  # It is a ceiling on utilisation.
            for metric in sorted({term.metric for term in total.terms} - linear):
                message = f"the exact model has no linear form of `{metric}` for this scenario"
                mend = "use the strategy `auto`, or check it with `expect`"
                yield scenario.error(f"{group}.{index}", "unsupported", message, mend)


EXACT = Strategy(
    name="exact",
    summary="one MILP in SCIP: proves the optimum of small scenarios",
    solve=deferred("wdmdsl.strategies.exact.solve"),
    handles=set(FEATURES) - {"fibers"},
    objectives=_ALWAYS | _PER_UNIT_CARRIED | {"throughput"},
    objections=_objections,
)
STRATEGIES = (EXACT,)
