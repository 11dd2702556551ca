"""Finds the link and the fibre of each hop that runs today, where links are parallel.

Fibres are numbered through the parallel links in service, lit ones first. So a number changes when
a link is cut, added or lit, and the fibre that it stands for must be found before that.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wdmdsl.formats.survey import Listed
from wdmdsl.ir import Hop, Link, did_you_mean
from wdmdsl.ir.links import LinkIndex


class Fiber(NamedTuple):
    """`link` is a place among the links as written, and `own` a number within that link."""

    link: int
    own: int | None


class Numbering:
    """That of the links in service, or of all as if none were cut."""

    def __init__(self, links: Sequence[Link], up: Sequence[bool]) -> None:
        self._places = sorted(range(len(links)), key=lambda place: not up[place])
        ordered, serving = [links[place] for place in self._places], sum(up)
        self._numbers = {place: number for number, place in enumerate(self._places)}
        self.index = LinkIndex(ordered[:serving], ordered[serving:])

    def find(self, hop: Hop) -> Fiber | None:
        number, own = self.index.number(hop), self.index.fiber(hop)
        if number < 0 or (hop.fiber is not None and own < 0):
            return None
        return Fiber(self._places[number], None if hop.fiber is None else own)

    def hop(self, fiber: Fiber) -> Hop:
        return self.index.hop(self._numbers[fiber.link], fiber.own)


class Locator:
    """`before` has the links of the plan that runs, if its scenario is known."""

    def __init__(self, links: Sequence[Link], up: Sequence[bool], before: LinkIndex | None) -> None:
        self._links, self._up, self._before = links, up, before
        self._today, self._uncut = Numbering(links, up), Numbering(links, [True] * len(links))
        self._chosen: dict[tuple[str, str, bool], Numbering] = {}

    def between(self, hop: Hop) -> list[int]:
        return self._uncut.index.between(hop.source, hop.target)

    def choose_numberings(self, hops: Iterable[tuple[Hop, bool]]) -> None:
        """For each pair of nodes, the first under which every fibre is in its link.

        Each hop comes with whether it is a plan's, which was made before the cut.
        """
        grouped: defaultdict[tuple[str, str, bool], set[Hop]] = defaultdict(set)
        for hop, planned in hops:
            if len(self.between(hop)) > 1:
                grouped[hop.source, hop.target, planned].add(self._by_name(hop))
        for key, alike in grouped.items():
            places = self.between(next(iter(alike)))
            serving = sum(self._links[place].fibers for place in places if self._up[place])
            earlier = self._before.between(*key[:2]) if self._before else []
            # A plan's one link may stand for all that were in service.
            was_cut = self._before and [self._before.links[n].fibers for n in earlier] == [serving]
            unnamed = any(hop.link is None for hop in alike)
            uncut_first = (unnamed and not serving) or (key[2] and not was_cut)
            order = [self._today, self._uncut][:: -1 if uncut_first else 1]
            self._chosen[key] = next((n for n in order if all(map(n.find, alike))), order[0])

    def find(self, hop: Hop, *, planned: bool) -> Fiber | None:
        if planned and (fiber := self._as_before(hop)):
            return fiber
        numbering = self._chosen.get((hop.source, hop.target, planned), self._uncut)
        return numbering.find(self._by_name(hop))

    def below(self, hop: Hop, *, planned: bool) -> list[Fiber]:
        """The fibres that are numbered up to a hop's: within its link, if it names that."""
        numbers = range(hop.fiber or 0) if hop.link is None and len(self.between(hop)) > 1 else ()
        hops = [*(hop.model_copy(update={"fiber": number}) for number in numbers), hop]
        return [fiber for each in hops if (fiber := self.find(each, planned=planned))]

    def names_for(self, listed: Listed, hops: Sequence[Hop]) -> list[str | None]:
        """The link of each hop, from a name for each or from names for some."""
        if len(listed.links) == len(hops):
            return list(listed.links)
        own = [{self._links[place].name for place in self.between(hop)} for hop in hops]
        for name in listed.links:
            if not any(name in names for names in own):
                mend = did_you_mean(name or "", filter(None, set().union(*own)))
                fault = f"has no link `{name}` on its route"
                raise listed.error("unknown-name", fault, mend or "correct `links` or `via`")
        named = [[name for name in dict.fromkeys(listed.links) if name in names] for names in own]
        twice = any(name.isdecimal() and named.count([name]) > 1 for name in listed.links if name)
        if twice or max(map(len, named)) > 1:
            mend = 'name one for each hop; a link that has no parallel is "0"'
            raise listed.error("ambiguous", "could take its `links` on several hops", mend)
        return [names[0] if names else None for names in named]

    def _by_name(self, hop: Hop) -> Hop:
        """A link's place among the parallel ones serves as its name too."""
        names = [self._links[place].name for place in self.between(hop)]
        places = {str(place): name for place, name in enumerate(names)}
        if hop.link in names or hop.link not in places:
            return hop
        return hop.model_copy(update={"link": places[hop.link]})

    def _as_before(self, hop: Hop) -> Fiber | None:
        """By the plan's own scenario, where its link is one of today's."""
        if self._before is None or self._before.number(hop) < 0:
            return None
        old, own = self._before.of(hop), self._before.fiber(hop)
        name = self._by_name(hop.model_copy(update={"link": old.name})).link
        for place in self.between(hop):
            link = self._links[place]
            is_like = (link.length_km, link.fibers) == (old.length_km, old.fibers)
            if (link.name == name if old.name else is_like) and own < link.fibers:
                return Fiber(place, None if own < 0 else own)
        return None
