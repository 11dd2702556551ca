"""When lightpaths of two networks are the same, and which fibres and which traffic are theirs."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise, zip_longest
from typing import NamedTuple

from wdmdsl.ir import Running, Scenario

Ends = tuple[str, str]
#: The lightpaths that are up, and how many there are of each.
Network = Counter[Running]


class Fiber(NamedTuple):
    """`link` is the name of its link, if that has one, and `number` is as a plan has it."""

    source: str
    target: str
    link: str | None
    number: int


class Pool(NamedTuple):
    """Lightpaths that can stand in for each other: a service's, or the traffic's between nodes."""

    source: str
    target: str
    service: str | None = None


def pool_of(running: Running) -> Pool:
    return Pool(*running.ends, running.service)


def fibers_of(running: Running) -> list[Fiber]:
    """That of each hop; none where there are no wavelengths."""
    hops = zip(_named_hops(running), running.fibers, strict=False)
    return [Fiber(*ends, link, number) for (ends, link), number in hops]


def _named_hops(running: Running) -> Iterable[tuple[Ends, str | None]]:
    return zip_longest(pairwise(running.route), running.links)


class Spelling:
    """Writes lightpaths so that those that lie alike are equal: a hop need not name its link.

    Without a scenario, names tell links apart only where all of `lightpaths` give one.
    """

    def __init__(self, scenario: Scenario | None, lightpaths: Iterable[Running] = ()) -> None:
        self._index = scenario.link_index if scenario else None
        hops = () if scenario else (hop for each in lightpaths for hop in _named_hops(each))
        self._nameless = {ends for ends, link in hops if link is None}
        self._has_names = bool(self._index and any(link.name for link in self._index.links))

    def __call__(self, running: Running) -> Running:
        links = [None if ends in self._nameless else link for ends, link in _named_hops(running)]
        if self._index and self._has_names:
            for place, hop in enumerate(running.hops):
                if self._index.number(hop) >= 0:
                    links[place] = self._index.of(hop).name
        sites = tuple(node for node in running.route if node in running.regenerators)
        spelt = {"links": tuple(links) if any(links) else (), "regenerators": sites}
        return running.model_copy(update={**spelt, "pinned": False})


def reassigned(old: Network, new: Network) -> list[tuple[Running, Running]]:
    """The lightpaths that stay as they lie and carry something else: each before and after."""

    def bare(running: Running) -> Running:
        return running.model_copy(update={"service": None})

    if not any(running.service for running in (*old, *new)):
        return []
    going: dict[Running, list[Running]] = defaultdict(list)
    for running in (old - new).elements():
        going[bare(running)].append(running)
    return [(same.pop(), each) for each in (new - old).elements() if (same := going[bare(each)])]
