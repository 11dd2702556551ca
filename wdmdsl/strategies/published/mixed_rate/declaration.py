"""What `mixed_rate` handles."""

from collections.abc import Iterator

from wdmdsl.ir import Diagnostic, Scenario
from wdmdsl.strategies.strategy import Strategy, deferred

#: The costs (3.26), the costs (3.27), or the second only where the first blocks traffic.
COSTS = ("per_gbps", "fastest", "either")


def _objections(scenario: Scenario) -> Iterator[Diagnostic]:
    if not scenario.has_fibers:
        message = "the strategy `mixed_rate` assigns wavelengths, and the scenario has none"
        mend = "add links and a block such as `fibers { wavelengths = 80 }`"
        yield scenario.error("solve.strategy", "unsupported", message, mend)
    options = MIXED_RATE.settings(scenario)
    if options["costs"] not in COSTS:
        message = f"the option `costs` cannot be `{options['costs']}`"
        yield scenario.error("solve.options.costs", "option", message, f"use {', '.join(COSTS)}")
    if int(options["paths"]) < 1:
        message = "the option `paths` must be at least 1"
        yield scenario.error("solve.options.paths", "option", message)


MIXED_RATE = Strategy(
    name="mixed_rate",
    summary="thesis 3.5.4: lightpaths for the largest demand, then maximum flows, in turns",
    solve=deferred("wdmdsl.strategies.published.mixed_rate.heuristic"),
    handles={"links", "reach", "mixed_rates", "fibers", "guards", "utilization"},
    objectives={"cost", "transceivers", "carried", "blocking", "throughput"},
    options={"costs": "either", "paths": 100},
    objections=_objections,
)
STRATEGIES = (MIXED_RATE,)
