"""What `greedy` and `adaptive` handle."""

from collections.abc import Iterator
from dataclasses import replace

from wdmdsl.ir import Diagnostic, Scenario
from wdmdsl.strategies.published.options import out_of_range
from wdmdsl.strategies.strategy import Strategy, deferred

_PACKAGE = "wdmdsl.strategies.published.reconfiguration"
_MOST_STEPS = 10_000


def _objections(scenario: Scenario) -> Iterator[Diagnostic]:
    if scenario.policy.lightpaths == "static" and len(scenario.traffic.slots) > 1:
        message = f"the strategy `{scenario.solve.strategy}` changes lightpaths between slots"
        mend = "write `policy { lightpaths = reconfigurable }`, or use the strategy `auto`"
        yield scenario.error("policy.lightpaths", "unsupported", message, mend)


def _with_watermarks(scenario: Scenario) -> Iterator[Diagnostic]:
    yield from _objections(scenario)
    if any(isinstance(value, str) for value in scenario.solve.options.values()):
        return  # That is reported as an option of the wrong kind.
    options = ADAPTIVE.settings(scenario)
    if not 0 <= float(options["low"]) < float(options["high"]) <= 1:
        message = "the watermarks must be in order: 0 <= `low` < `high` <= 100%"
        yield scenario.error("solve.strategy", "option", message, "write `low = 20%, high = 90%`")
    yield from out_of_range(scenario, {"steps": (1, _MOST_STEPS)})


GREEDY = Strategy(
    name="greedy",
    summary="Huiban and Mateus 5.1: direct lightpaths while they fit, period after period",
    solve=deferred(f"{_PACKAGE}.greedy"),
    handles={"slots", "reconfigurable", "aperiodic", "utilization", "ports", "links", "reach"}
    | {"fibers", "fiber_cost", "existing", "pinned", "outage", "stages", "require"},
    objectives={"channels", "max_link_load", "hops", "channel_changes", "routing_changes"}
    | {"cost", "transceivers", "lightpaths", "reconfigurations"},
    objections=_objections,
)
ADAPTIVE = replace(
    GREEDY,
    name="adaptive",
    summary="Huiban and Mateus 5.2: add and remove lightpaths as loads pass two watermarks",
    solve=deferred(f"{_PACKAGE}.adaptive"),
    options={"high": 0.9, "low": 0.2, "steps": 10},
    objections=_with_watermarks,
)
STRATEGIES = (GREEDY, ADAPTIVE)
