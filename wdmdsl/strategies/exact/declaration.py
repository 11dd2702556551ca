"""What `exact` handles."""

from collections.abc import Iterator

from wdmdsl.ir import Diagnostic, Scenario
from wdmdsl.strategies.features import FEATURES
from wdmdsl.strategies.strategy import Strategy, deferred

_ALWAYS = {"cost", "transceivers", "lightpaths", "reconfigurations", "carried", "blocking"}
_OPTICAL = {"wavelengths", "channels", "max_link_load", "fibers", "converters", "regenerators"}
_OPTICAL |= {"channel_changes"}
#: These are linear only if all traffic is carried, as it is written.
_OF_ALL_TRAFFIC = {"hops", "single_hop", "delay", "routing_changes"}


def _linear_metrics(scenario: Scenario) -> set[str]:
    linear = _ALWAYS | _OPTICAL | {"throughput"}
    if not (scenario.allows_blocking or scenario.scales_traffic):
        linear |= _OF_ALL_TRAFFIC - ({"delay"} if scenario.needs_routes else set())
    return linear


def _objections(scenario: Scenario) -> Iterator[Diagnostic]:
    if scenario.quality and scenario.quality.estimate == "dynamic":
        message = "the exact model has no linear form of what neighbours do to a signal"
        mend = "write `estimate = static`, or use the strategy `auto`"
        yield scenario.error("quality", "unsupported", message, mend)
    linear = _linear_metrics(scenario)
    for group in ("objectives", "requires"):
        for index, total in enumerate(getattr(scenario, group)):
            if group == "requires" and total.sole_metric == "congestion" and "<" in total.relation:
                continue  # It is a ceiling on utilisation.
            for metric in sorted({term.metric for term in total.terms} - linear):
                message = f"the exact model has no linear form of `{metric}` for this scenario"
                mend = "use the strategy `auto`, or check it with `expect`"
                yield scenario.error(f"{group}.{index}", "unsupported", message, mend)


EXACT = Strategy(
    name="exact",
    summary="one MILP in SCIP: proves the optimum of small scenarios",
    solve=deferred("wdmdsl.strategies.exact.solve"),
    handles=set(FEATURES),
    objectives=_ALWAYS | _OPTICAL | _OF_ALL_TRAFFIC | {"throughput"},
    objections=_objections,
)
STRATEGIES = (EXACT,)
