"""What `search` handles."""

from wdmdsl.ir import METRICS
from wdmdsl.strategies.features import FEATURES
from wdmdsl.strategies.strategy import Strategy, deferred

SEARCH = Strategy(
    name="search",
    summary="compiled local search, with bounds proven beside it",
    solve=deferred("wdmdsl.strategies.search.solve"),
    handles=set(FEATURES),
    objectives=set(METRICS),
)
STRATEGIES = (SEARCH,)
