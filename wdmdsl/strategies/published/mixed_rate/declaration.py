"""What `mixed_rate` handles."""

from collections.abc import Iterator

from wdmdsl.ir import Diagnostic, Scenario
from wdmdsl.strategies.published.options import MOST, not_among, out_of_range
from wdmdsl.strategies.strategy import Strategy, deferred

#: The costs (3.26), the costs (3.27), or the second only where the first blocks traffic.
COSTS = ("per_gbps", "fastest", "either")


def _objections(scenario: Scenario) -> Iterator[Diagnostic]:
    if not scenario.has_fibers:
        message = "the strategy `mixed_rate` assigns wavelengths, and the scenario has none"
        mend = "add links and a block such as `fibers { wavelengths = 80 }`"
        yield scenario.error("solve.strategy", "unsupported", message, mend)
    yield from not_among(scenario, {"costs": COSTS})
    yield from out_of_range(scenario, {"paths": (1, MOST)})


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
