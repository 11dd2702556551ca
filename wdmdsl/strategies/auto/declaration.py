"""What `auto` handles: everything that `search` does."""

from dataclasses import replace

from wdmdsl.strategies.search.declaration import SEARCH
from wdmdsl.strategies.strategy import deferred

STRATEGIES = (
    replace(
        SEARCH,
        name="auto",
        summary="`exact` for the smallest scenarios, and `search` for all others",
        solve=deferred("wdmdsl.strategies.auto.choice"),
    ),
)
