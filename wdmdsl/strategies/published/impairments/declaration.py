"""What the impairment-aware algorithms handle."""

from collections.abc import Callable, Iterator, Mapping

from wdmdsl.ir import Diagnostic, Scenario
from wdmdsl.strategies.strategy import Strategy, Value, deferred

_CHOICES = {"order": ("shortest", "longest"), "method": ("segmentation", "three_step", "iterative")}
_AUTO = "use the strategy `auto`"


def _objections(name: str) -> Callable[[Scenario], Iterator[Diagnostic]]:
    def find(scenario: Scenario) -> Iterator[Diagnostic]:
        options = scenario.solve.options
        needs = {
            "`policy { grooming = false }`": not scenario.policy.grooming,
            "a `fibers` block": scenario.has_fibers,
            "one fibre a link": all(link.fibers == 1 for link in scenario.links),
            "`regenerator`": name != "translucent" or scenario.regenerator,
            "`quality`": scenario.quality
            or (name == "translucent" and options.get("method") != "iterative"),
        }
        for what in (what for what, present in needs.items() if not present):
            message = f"the strategy `{name}` needs {what}"
            yield scenario.error(
                "solve.strategy", "unsupported", message, f"write that, or {_AUTO}"
            )
        for option, value in options.items():
            known = _CHOICES.get(option)
            if (value not in known) if known else float(value) < 1:
                mend = f"use {', '.join(known)}" if known else "it must be at least 1"
                message = f"the option `{option}` cannot be {value}"
                yield scenario.error(f"solve.options.{option}", "option", message, mend)

    return find


def _strategy(name: str, summary: str, options: Mapping[str, Value], *more: str) -> Strategy:
    return Strategy(
        name=name,
        summary=summary,
        solve=deferred(f"wdmdsl.strategies.published.impairments.{name}"),
        handles={"links", "reach", "fibers", "no_grooming", "quality", "utilization", *more},
        objectives={"carried", "blocking", "cost", "transceivers", "regenerators"},
        options=options,
        objections=_objections(name),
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
