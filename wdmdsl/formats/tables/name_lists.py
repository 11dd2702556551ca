"""Cells that list several names: the nodes of a route, risks, links or services."""

import re
from collections.abc import Iterable

from wdmdsl.formats.vocabulary.words import is_none

#: Names may hold the later ones, so each is tried in turn.
SEPARATORS = (r"-*>|→", r";", r"\|", r",", r"\s-+\s", r"-+|–", r"\s+", r"[/+&]")
#: These part names even where the names are not known.
_SURE = "|".join(SEPARATORS[:4])
#: As `17` and `SRLG-4` are. Several of them need only spaces between them.
_CODE = r"[^\W\d]*[-_]?\d+"


class NameLists:
    def __init__(self, known: Iterable[str]) -> None:
        self.known = set(known)
        self._longest = max(map(len, self.known), default=0)

    def names(self, cell: str) -> tuple[str, ...]:
        """The known names that a cell is made of, or else what its punctuation parts."""
        if cell not in self.known and is_none(cell):
            return ()
        if cell[:1] + cell[-1:] == "[]":  # As a scenario or a program writes a list.
            cell = re.sub(r"""(^|(?<=,)) ?["']|["'](?=,|$)""", "", cell[1:-1].strip())
        for separator in (_SURE, *SEPARATORS):
            if self.known.issuperset(parts := tuple(filter(None, self.split(cell, separator)))):
                return parts
        coded = re.fullmatch(rf"{_CODE}(?: ?[ /+&] ?{_CODE})+", cell)
        return tuple(filter(None, self.split(cell, r"[ /+&]" if coded else _SURE)))

    def split(self, text: str, separator: str) -> tuple[str, ...]:
        """At each separator, but for those inside known names."""
        parts = tuple(map(str.strip, re.split(separator, text)))
        if self.known.issuperset(parts):
            return parts
        # The known names that the text starts with, by the offset at which the next one would.
        before: dict[int, tuple[str, ...]] = {0: ()}
        cuts = [cut.span() for cut in re.finditer(separator, text)]
        for end, following in (*cuts, (len(text), -1)):
            for start in reversed(before):
                if len(name := text[start:end].strip()) > self._longest:
                    break
                if name in self.known:
                    before[following] = (*before[start], name)
                    break
        return before.get(-1, parts)
