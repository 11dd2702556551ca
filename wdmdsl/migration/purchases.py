"""What a plan needs beyond what is there, each thing in the slot that first needs it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np

from wdmdsl.ir import Hop, Ints, Item, Plan, Running
from wdmdsl.ir.links import LinkIndex
from wdmdsl.migration.lightpaths import Fiber, Spelling, fibers_of

Good = Literal["modules", "regenerators", "converters"]
#: How many of each distinct lightpath are up in each slot.
Schedules = Mapping[Running, Ints]


class Purchase(NamedTuple):
    """Equipment for one node. Modules have a `transceiver`, as do a type's own regenerators."""

    slot: int
    node: str
    device: Good
    transceiver: str | None
    quantity: int

    @property
    def items(self) -> Counter[Item]:
        """What it adds to the stock. A module is a transmitter and a receiver."""
        if self.device != "modules":
            return Counter({Item(self.node, self.device, self.transceiver): self.quantity})
        transmitters = Item(self.node, "transmitters", self.transceiver)
        halves = transmitters, transmitters._replace(device="receivers")
        return Counter(dict.fromkeys(halves, self.quantity))


def schedules(plan: Plan, slots: int, spelling: Spelling) -> Schedules:
    up: dict[Running, Ints] = defaultdict(lambda: np.zeros(slots, np.int64))
    for entry, count in Counter(plan.lightpaths).items():
        up[spelling(Running.of(entry))][entry.when] += count
    return dict(up)


def in_use(up: Schedules, own_regenerators: Collection[str]) -> dict[Item, Ints]:
    """The equipment that is busy, by slot."""
    busy: dict[Item, Ints] = {}
    for running, counts in up.items():
        for item in running.items(own_regenerators):
            busy[item] = busy.get(item, 0) + counts
    return busy


def purchases(busy: Mapping[Item, Ints], stock: Counter[Item], *, once: bool) -> list[Purchase]:
    """Whole modules: as many as a node lacks transmitters or receivers, whichever is more.

    Unless the slots follow each other `once`, the first slot gets everything.
    """
    lacking: dict[tuple[str, Good, str | None], Ints] = {}
    for item, counts in busy.items():
        node, device, kind = item
        good: Good = device if device in ("regenerators", "converters") else "modules"
        so_far = np.maximum.accumulate(counts) if once else counts.max(keepdims=True)
        key = node, good, kind
        lacking[key] = np.maximum(lacking.get(key, 0), so_far - stock[item])
    found = (
        Purchase(slot, *key, quantity)
        for key, total in lacking.items()
        for slot, quantity in enumerate(np.diff(total, prepend=0).tolist())
        if quantity
    )
    return sorted(found, key=lambda each: (*each[:3], each.transceiver or ""))


def first_uses(up: Schedules, *, once: bool) -> list[tuple[int, Fiber]]:
    """Each fibre that carries light, with the slot that first needs it."""
    uses = sorted(_uses(up, once), key=lambda use: (use[0], *use[1][:2], use[1].number))
    first: dict[Fiber, int] = {}
    for slot, fiber in uses:
        first.setdefault(fiber, slot)
    return [(slot, fiber) for fiber, slot in first.items()]


def _uses(up: Schedules, once: bool) -> Iterator[tuple[int, Fiber]]:
    for running, counts in up.items():
        if running.fibers and counts.any():
            slot = int((counts > 0).argmax()) if once else 0
            yield from ((slot, fiber) for fiber in fibers_of(running))


def hop_over(fiber: Fiber) -> Hop:
    return Hop(source=fiber.source, target=fiber.target, link=fiber.link, fiber=fiber.number)


def is_dark(fiber: Fiber, index: LinkIndex) -> bool:
    hop = hop_over(fiber)
    return index.fiber(hop) >= index.of(hop).lit
