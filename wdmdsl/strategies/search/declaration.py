"""What `search` handles."""

from wdmdsl.ir import METRICS
from wdmdsl.strategies.features import FEATURES, OF_CHANGE
from wdmdsl.strategies.strategy import Strategy, deferred

SEARCH = Strategy(
    name="search",
    summary="compiled local search, with bounds proven beside it",
    solve=deferred("wdmdsl.strategies.search.solve"),
    handles=set(FEATURES) - OF_CHANGE,
    objectives=set(METRICS),
)
STRATEGIES = (SEARCH,)
