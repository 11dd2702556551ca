"""What `auto` handles."""

from dataclasses import replace

from wdmdsl.strategies.exact.declaration import EXACT
from wdmdsl.strategies.strategy import deferred

STRATEGIES = (
    replace(
        EXACT,
        name="auto",
        summary="`exact` for the smallest scenarios, and `search` for all others",
        solve=deferred("wdmdsl.strategies.auto.choice"),
    ),
)
