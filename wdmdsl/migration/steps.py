"""What a work order consists of."""

from collections import Counter
from typing import Literal, NamedTuple

from wdmdsl.ir import Item, Running

Action = Literal["install", "light", "set up", "move", "reroute", "tear down"]


class WorkStep(NamedTuple):
    """One thing to do. A `move` sets up `new`, and then tears down `old` between the same nodes.

    `install` has an `item` and a `quantity`, and `light` a `fiber`. A tear-down that cuts traffic
    off says what it frees in `wanted`, and which step carries that traffic again.
    """

    action: Action
    new: Running | None = None
    old: Running | None = None
    item: Item | None = None
    quantity: int = 1
    fiber: tuple[str, str, int] | None = None
    wanted: str | None = None
    restored_by: int | None = None
    #: Whether an outage has taken `old` down already.
    lost: bool = False

    @property
    def nodes(self) -> list[str]:
        """Where someone has to act."""
        routes = [node for each in (self.new, self.old) if each for node in each.route]
        places = [self.item.node] if self.item else [*(self.fiber or ())[:2], *routes]
        return list(dict.fromkeys(map(str, places)))


class WorkOrder(NamedTuple):
    """The steps into one slot, numbered from one. `kept` lightpaths are not touched."""

    slot: str
    steps: tuple[WorkStep, ...]
    kept: int
    #: Whether it starts from the network of today, rather than from the slot before.
    from_today: bool

    @property
    def interruptions(self) -> list[WorkStep]:
        return [step for step in self.steps if step.wanted]

    @property
    def totals(self) -> Counter[str]:
        found: Counter[str] = Counter()
        for step in self.steps:
            found[step.action] += step.quantity
        return found
