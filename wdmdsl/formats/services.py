"""Services as a file or a statement lists them, before they are held against a scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from wdmdsl.ir import Span


class Request(NamedTuple):
    """`fields` holds those fields of the IR's `Service` that were given, and `places` where."""

    source: str
    target: str
    duplex: bool
    fields: Mapping[str, Any]
    span: Span
    places: Mapping[str, Span] = {}

    @property
    def diverse_from(self) -> tuple[str, ...]:
        return tuple(self.fields.get("diverse_from", ()))

    def place(self, key: str) -> Span:
        return self.places.get(key, self.span)

    def changed(self, **fields: Any) -> "Request":
        return self._replace(fields={**self.fields, **fields})

    def passing(self, nodes: Sequence[str]) -> "Request":
        """With a route that may list its ends too, and a node once for each of its devices."""
        via = [name for name, _ in groupby((self.source, *nodes, self.target))]
        return self.changed(via=tuple(via[1:-1]))

    def renamed(self, names: Mapping[str, str]) -> "Request":
        """With other names for some nodes."""
        lists = {
            key: tuple(names.get(name, name) for name in self.fields[key])
            for key in ("via", "avoid")
            if key in self.fields
        }
        source, target = (names.get(end, end) for end in (self.source, self.target))
        return self.changed(**lists)._replace(source=source, target=target)


@dataclass(frozen=True)
class Services:
    requests: tuple[Request, ...] = ()

    @property
    def ends(self) -> dict[str, Span]:
        """Each node where a service ends, and where that is first said."""
        found: dict[str, Span] = {}
        for request in self.requests:
            found.setdefault(request.source, request.place("source"))
            found.setdefault(request.target, request.place("target"))
        return found
