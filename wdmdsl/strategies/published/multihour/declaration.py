"""What the published multi-hour heuristics handle: the problems of thesis Table 4.3."""

from collections.abc import Callable, Iterator, Mapping

from wdmdsl.ir import Diagnostic, Scenario
from wdmdsl.ir.features import features
from wdmdsl.ir.settings import Value
from wdmdsl.strategies.published.options import MOST, out_of_range
from wdmdsl.strategies.strategy import Strategy, deferred

#: The papers take it that any two nodes can have a lightpath, which `_unjoined` checks.
_ALWAYS = {"slots", "links", "reach", "utilization", "stages"}
_EQUIPMENT = ("cost", "transceivers")
_RANGES = dict.fromkeys(("r", "tabu_size", "patience", "step", "least_step"), (0, MOST))
_RANGES["iterations"] = (1, MOST)
_TABU = {"tabu_size": 7, "patience": 20}
_PREFILTER = {"prefilter": True}
_KONDA_CHOW = {"stop_early": False}

_Objections = Callable[[str, Scenario], Iterator[Diagnostic]]


def _unjoined(name: str, scenario: Scenario) -> Iterator[Diagnostic]:
    if not scenario.links or not scenario.transceivers:
        return
    from wdmdsl.optical.graph import FiberGraph

    graph = FiberGraph(scenario)
    for source, row in enumerate(graph.reachable[0].tolist()):
        for target in (node for node, joined in enumerate(row) if not joined and node != source):
            linked = graph.distance[source, target] < float("inf")
            message = (
                f"the strategy `{name}` needs a lightpath to be possible between any two nodes, "
                f"and `{graph.names[source]}` to `{graph.names[target]}` "
                + ("is beyond reach" if linked else "has no route")
            )
            path = "transceivers.0" if linked else "links.0"
            yield scenario.error(path, "unsupported", message, "use the strategy `auto`")
            return


def _equipment_not_first(name: str, scenario: Scenario) -> Iterator[Diagnostic]:
    if not any(term.metric in _EQUIPMENT for term in scenario.objectives[0].terms):
        message = f"the strategy `{name}` needs `cost` or `transceivers` in the first objective"
        mend = "write `minimize transceivers then reconfigurations`, or use the strategy `auto`"
        yield scenario.error("objectives.0", "unsupported", message, mend)


def _static(name: str, scenario: Scenario) -> Iterator[Diagnostic]:
    if {"slots", "reconfigurable"} & set(features(scenario)) == {"slots"}:
        message = f"the strategy `{name}` does not handle static lightpaths"
        mend = "write `policy { lightpaths = reconfigurable }`, or use the strategy `ucmt`"
        yield scenario.error("solve.strategy", "unsupported", message, mend)


def _declare(
    name: str,
    summary: str,
    handles: set[str],
    options: Mapping[str, Value],
    *more: _Objections,
) -> Strategy:
    def objections(scenario: Scenario) -> Iterator[Diagnostic]:
        yield from out_of_range(scenario, _RANGES)
        for check in (_unjoined, _equipment_not_first, *more):
            yield from check(name, scenario)

    return Strategy(
        name=name,
        summary=summary,
        solve=deferred(f"{__package__}.{name}"),
        handles=_ALWAYS | handles,
        objectives=(*_EQUIPMENT, "reconfigurations"),
        options=options,
        objections=objections,
    )


_ANY_ROUTING = {"fixed", "unsplittable", "aperiodic"}

STRATEGIES = (
    _declare(
        "three_step",
        "one dominating matrix, a design for it, then routes for each slot: thesis 4.4.2",
        _ANY_ROUTING,
        _PREFILTER | {"hierarchical": True} | _KONDA_CHOW,
    ),
    _declare(
        "tabu",
        "tabu search that plans one slot anew in SCIP with a port less: thesis 4.4.3",
        {"reconfigurable"},
        _TABU | _PREFILTER,
    ),
    _declare(
        "lagrangean",
        "Lagrangean relaxation with subgradient steps: thesis 4.4.4",
        {"reconfigurable"},
        {"iterations": 50, "step": 2.0, "least_step": 0.005, "patience": 10} | _PREFILTER,
    ),
    _declare(
        "garf",
        "a greedy design, tabu search, then flattening of reconfigurations: thesis 4.4.5",
        {"reconfigurable"},
        {"r": 0} | _TABU | _PREFILTER,
    ),
    _declare(
        "icet",
        "a design of its own for each slot: a baseline of thesis 4.5.2",
        {"reconfigurable", "aperiodic"},
        _PREFILTER | _KONDA_CHOW,
        _static,
    ),
    _declare(
        "ucmt",
        "one design for the peak of each demand: a baseline of thesis 4.5.2",
        _ANY_ROUTING,
        _KONDA_CHOW,
    ),
)
