"""What `search` and `auto` handle. `steps.py` has what they do."""

from collections.abc import Iterator

from wdmdsl.ir import METRICS, Diagnostic, Scenario
from wdmdsl.strategies.exact.declaration import EXACT, MODELLED
from wdmdsl.strategies.strategy import Declaration

#: The features that the constructions, the grooming search and the wavelength search all keep.
SEARCHED = {"slots", "reconfigurable", "fixed", "aperiodic", "unsplittable", "no_grooming"}
SEARCHED |= {"symmetric", "symmetric_routes", "max_hops", "utilization", "units", "ports"}
SEARCHED |= {"links", "reach", "mixed_rates", "fibers", "fiber_cost", "guards", "converters"}
SEARCHED |= {"regenerators", "quality", "existing", "pinned", "outage", "stages", "require"}
SEARCHED |= {"own_regenerators", "backups"}

SEARCH = Declaration(
    name="search",
    summary="compiled local search, with bounds proven beside it",
    handles=SEARCHED | {"services"},
    objectives=METRICS,
)


def _neither(scenario: Scenario) -> Iterator[Diagnostic]:
    yield from EXACT.obstacles(scenario) if SEARCH.obstacles(scenario) else ()


AUTO = Declaration(
    name="auto",
    summary="`exact` for the smallest scenarios, and `search` for all others",
    handles=SEARCHED | MODELLED,
    objectives=METRICS,
    objections=_neither,
)
STRATEGIES = (AUTO, SEARCH)
