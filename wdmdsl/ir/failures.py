"""The failures that a network is to survive, one at a time."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from wdmdsl.ir.links import LinkIndex
from wdmdsl.ir.scenario import Unchecked
from wdmdsl.ir.settings import Survive


class Failure(NamedTuple):
    """The numbers of the `nodes` and the `links` that go down, a failed node's links among them.

    `kind` is as `failures` spells it. No two failures have one `name`.
    """

    name: str
    kind: str
    links: frozenset[int]
    nodes: frozenset[int] = frozenset()


def failures(scenario: Unchecked) -> list[Failure]:
    """Those of its `survive` block, or else single links and risks. Links come first."""
    kinds, seen = (scenario.survive or Survive()).failures, Counter[str]()
    found = []
    for failure in _every(scenario, kinds):
        seen[failure.name] += 1
        again = f" ({seen[failure.name]})" * (seen[failure.name] > 1)
        found.append(failure._replace(name=failure.name + again))
    return found


def _every(scenario: Unchecked, kinds: Collection[str]) -> Iterator[Failure]:
    index, node = LinkIndex(scenario.links), scenario.node_numbers
    ducts: dict[int, set[int]] = defaultdict(set)
    at_node: dict[int, set[int]] = defaultdict(set)
    for number, link in enumerate(scenario.links):
        ducts[index.either_way(link)].add(number)
        at_node[node[link.source]].add(number)
        at_node[node[link.target]].add(number)
    links_of: dict[str, set[int]] = defaultdict(set)
    nodes_of: dict[str, set[int]] = defaultdict(set)
    for first, numbers in ducts.items():
        link = scenario.links[first]
        for risk in (risk for number in sorted(numbers) for risk in scenario.links[number].risks):
            links_of[risk] |= numbers
        if "links" in kinds:
            name = " -- ".join(sorted((link.source, link.target)))
            yield Failure(name + f": {link.name}" * bool(link.name), "links", frozenset(numbers))
    for number, site in enumerate(scenario.nodes):
        for risk in site.risks if site.in_service else ():
            links_of[risk] |= at_node[number]
            nodes_of[risk].add(number)
        if "nodes" in kinds and site.in_service:
            own = frozenset(at_node[number])
            yield Failure(f"node {site.name}", "nodes", own, frozenset([number]))
    for risk, numbers in links_of.items() if "risks" in kinds else ():
        yield Failure(f"risk {risk}", "risks", frozenset(numbers), frozenset(nodes_of[risk]))
