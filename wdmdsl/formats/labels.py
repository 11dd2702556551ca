"""Numbers the names in a file, and remembers where each first stood."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from wdmdsl.formats.files.place import Place
from wdmdsl.ir import Ints, Span


class Labels:
    def __init__(self, what: str, limit: int) -> None:
        self.what, self.limit = what, limit
        self.names: dict[str, int] = {}
        self.origins: list[tuple[Place, int]] = []

    def code(self, name: str, place: Place, line: int) -> int:
        if name not in self.names:
            place.refuse_failure(name, line)
            if not name:
                message = f"the name of a {self.what[:-1]} is missing here"
                raise place.error(message, "fill it in, in every row", line, code="missing")
            if len(self.names) == self.limit:
                message = f"this file has more than {self.limit:,} {self.what}"
                raise place.error(message, "check its columns, or split it", line, name, "limit")
            self.names[name] = len(self.names)
            # Only nodes are few enough to keep their files' text alive for.
            many = len(self.origins) > 1000 and place is not self.origins[0][0]
            kept = Place(place.name, place.options, place.remarks) if many else place
            self.origins.append((kept, line))
        return self.names[name]

    def codes(self, names: Sequence[str], place: Place, lines: Ints) -> Ints:
        """The same for many names, each on its line."""
        for name in dict.fromkeys(names):
            if name not in self.names:
                self.code(name, place, int(lines[names.index(name)]))
        return np.fromiter(map(self.names.__getitem__, names), np.int64, len(names))

    def span(self, name: str) -> Span:
        place, line = self.origins[self.names[name]]
        return place.span(line, name)

    def folded(
        self, sources: ArrayLike = (), targets: ArrayLike = ()
    ) -> tuple[tuple[str, ...], Ints]:
        """The names with one spelling for those that differ only in case, and each code's new one.

        Two spellings that are the two ends of one entry are different names.
        """
        groups = defaultdict(list)
        for name in self.names:
            groups[name.casefold()].append(name)
        kept = {name: name for name in self.names}
        for group in (group for group in groups.values() if len(group) > 1):
            codes = [self.names[name] for name in group]
            within = np.isin(sources, codes) & np.isin(targets, codes)
            if (within & np.not_equal(sources, targets)).any():
                continue
            for name in group[1:]:
                kept[name] = group[0]
                place, line = self.origins[self.names[name]]
                message = f"`{name}` is taken to be `{group[0]}`"
                place.warn("spelling", message, "if they are two, rename one", line, name)
        index = {name: position for position, name in enumerate(dict.fromkeys(kept.values()))}
        return tuple(index), np.array([index[name] for name in kept.values()], dtype=np.int64)
