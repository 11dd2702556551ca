"""What the impairment-aware algorithms handle."""

from collections.abc import Iterator, Mapping
from functools import partial

from wdmdsl.ir import Diagnostic, Scenario
from wdmdsl.ir.settings import Value
from wdmdsl.strategies.published.options import MOST, not_among, out_of_range
from wdmdsl.strategies.strategy import Strategy, deferred

_CHOICES = {"order": ("shortest", "longest"), "method": ("segmentation", "three_step", "iterative")}
_RANGES = {"paths": (1, MOST), "orders": (1, MOST)}


def _objections(name: str, scenario: Scenario) -> Iterator[Diagnostic]:
    by_reach_alone = name == "translucent" and scenario.solve.options.get("method") != "iterative"
    needs = {
        "`policy { grooming = false }`": not scenario.policy.grooming,
        "a `fibers` block": scenario.has_fibers,
        "one fibre a link": all(link.fibers == 1 for link in scenario.links),
        "`regenerator`": name != "translucent" or scenario.regenerator,
        "`quality`": scenario.quality or by_reach_alone,
    }
    mend = "write that, or use the strategy `auto`"
    for what in (what for what, present in needs.items() if not present):
        message = f"the strategy `{name}` needs {what}"
        yield scenario.error("solve.strategy", "unsupported", message, mend)
    yield from not_among(scenario, _CHOICES)
    yield from out_of_range(scenario, _RANGES)


def _strategy(name: str, summary: str, options: Mapping[str, Value], *more: str) -> Strategy:
    return Strategy(
        name=name,
        summary=summary,
        solve=deferred(f"wdmdsl.strategies.published.impairments.{name}"),
        handles={"links", "reach", "fibers", "no_grooming", "quality", "utilization", *more},
        objectives={"carried", "blocking", "cost", "transceivers", "regenerators"},
        options=options,
        objections=partial(_objections, name),
    )


STRATEGIES = (
    _strategy("global_search", "thesis 3.4.4: three BILPs rearrange all lightpaths", {"paths": 4}),
    _strategy(
        "sequential",
        "thesis 3.4.5: each lightpath in turn takes the channel with the best worst Q factor",
        {"order": "shortest", "paths": 10},
    ),
    _strategy("slerp", "thesis 3.4.6: first-fit in random orders", {"paths": 10, "orders": 10}),
    _strategy(
        "translucent",
        "thesis 3.6: routes, wavelengths and regenerators, one after the other",
        {"method": "three_step", "paths": 10},
        "regenerators",
        "stages",
    ),
)
