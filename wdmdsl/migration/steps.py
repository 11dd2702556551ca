"""What a work order consists of."""

from collections import Counter
from typing import Literal, NamedTuple

from wdmdsl.ir import Running
from wdmdsl.migration.lightpaths import Fiber
from wdmdsl.migration.purchases import Purchase

Action = Literal[
    "install",
    "light",
    "release backup",
    "set up",
    "move",
    "reroute",
    "reassign",
    "tear down",
    "add backup",
]


class Rerouted(NamedTuple):
    """Traffic that leaves one path for another. Of a demand of unknown size, a `share` does."""

    old: tuple[str, ...]
    new: tuple[str, ...]
    gbps: float | None
    share: float | None = None


class Loss(NamedTuple):
    """What a demand, or one direction of a service, has carried and now does not.

    It is `assumed` where today's route is not given. No step has `restored_by` what the new plan
    does not carry in full.
    """

    source: str
    target: str
    service: str | None
    gbps: float
    assumed: bool = False
    restored_by: int | None = None


class WorkStep(NamedTuple):
    """One thing to do. A `move` sets up `new`, and then tears down `old` between the same nodes.

    `install` has a `purchase`, `light` a `fiber`, and `reroute` what is known to be `rerouted`.
    In a `reassign`, `old` and `new` differ only in their service. A tear-down that cuts traffic
    off says what it frees in `wanted`, and which step carries that traffic again. The `old` or
    `new` of a step about a backup is that backup.
    """

    action: Action
    new: Running | None = None
    old: Running | None = None
    purchase: Purchase | None = None
    fiber: Fiber | None = None
    rerouted: tuple[Rerouted, ...] = ()
    wanted: str | None = None
    restored_by: int | None = None
    #: Whether an outage has taken `old` down already.
    lost: bool = False

    @property
    def quantity(self) -> int:
        return self.purchase.quantity if self.purchase else 1

    @property
    def nodes(self) -> list[str]:
        """Where someone has to act."""
        if self.purchase:
            return [self.purchase.node]
        if self.fiber:
            return [self.fiber.source, self.fiber.target]
        lightpaths = filter(None, (self.new, self.old))
        routes = (each.ends if self.action == "reassign" else each.route for each in lightpaths)
        return list(dict.fromkeys(node for route in routes for node in route))


class WorkOrder(NamedTuple):
    """The steps into one slot, numbered from one. `kept` lightpaths stay as they lie."""

    slot: str
    steps: tuple[WorkStep, ...]
    kept: int
    #: Whether it starts from the network of today, rather than from the slot before.
    from_today: bool
    #: What an outage has taken down before the first step.
    down: tuple[Loss, ...] = ()
    #: What was carried, is still offered, and is left out by the new plan.
    dropped: tuple[Loss, ...] = ()
    #: Whether there is traffic whose paths before are in doubt, so that it may move unlisted.
    has_unknown_routes: bool = False

    @property
    def interruptions(self) -> list[WorkStep]:
        return [step for step in self.steps if step.wanted]

    @property
    def lost(self) -> int:
        """The lightpaths that an outage has taken down."""
        return sum(step.lost for step in self.steps)

    @property
    def keeps_all(self) -> bool:
        """Whether no lightpath comes or goes."""
        return not any(step.action in ("set up", "move", "tear down") for step in self.steps)

    @property
    def is_hitless(self) -> bool:
        return not (self.interruptions or self.lost or self.dropped)

    @property
    def rerouted(self) -> list[Rerouted]:
        return [part for step in self.steps for part in step.rerouted]

    @property
    def totals(self) -> Counter[str]:
        found: Counter[str] = Counter()
        for step in self.steps:
            found[step.action] += step.quantity
        return found
