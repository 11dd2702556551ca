"""A running network as a file or a block lists it, before it is held against a scenario."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isclose
from typing import NamedTuple

from wdmdsl.ir import Diagnostic, InputError, Item, Running, Span, Spare


class Listed(NamedTuple):
    """A lightpath. One fibre or wavelength stands for all hops, and no fibre for the first."""

    span: Span
    route: tuple[str, ...]
    transceiver: str | None = None
    rate_gbps: float | None = None
    fibers: tuple[int, ...] = ()
    wavelengths: tuple[int, ...] = ()
    regenerators: tuple[str, ...] = ()
    pinned: bool = False

    def error(self, code: str, fault: str, help: str) -> InputError:
        message = f"the lightpath `{self.route[0]} -> {self.route[-1]}` {fault}"
        return InputError(Diagnostic(code=code, message=message, span=self.span, help=help))

    def settled(self, rates: Mapping[str, float | None], *, on_links: bool, tuned: bool) -> Running:
        """With what a network of that kind has of it: a route `on_links`, channels if `tuned`."""
        hops = len(self.route) - 1
        for name, given in (("fibres", self.fibers), ("wavelengths", self.wavelengths)):
            if len(given) not in (0, 1, hops):
                fault = f"has {hops} hop{'s' * (hops > 1)} and {len(given)} {name}"
                raise self.error("shape", fault, "give one for all hops, or one for each")
        waves = self.wavelengths * (hops // len(self.wavelengths or (0,))) * tuned
        fibers = self.fibers or (0,)
        return Running(
            route=self.route if on_links else (self.route[0], self.route[-1]),
            transceiver=self._type(rates),
            fibers=fibers * (len(waves) // len(fibers)),
            wavelengths=waves,
            regenerators=self.regenerators * on_links,
            pinned=self.pinned,
        )

    def _type(self, rates: Mapping[str, float | None]) -> str:
        stated = self.rate_gbps
        fitting = [
            name
            for name, rate in rates.items()
            if stated is None or rate is None or isclose(rate, stated, rel_tol=1e-6)
        ]
        if self.transceiver is None and len(fitting) != 1:
            known = f"name one of {', '.join(rates)}" if rates else "declare one, and name it"
            raise self.error("missing", "needs a `transceiver`", known)
        if self.transceiver in rates and self.transceiver not in fitting:
            fault = f"runs at {stated:g} Gbps, and `{self.transceiver}` has another rate here"
            raise self.error("value", fault, "give the new type a name of its own")
        return self.transceiver or fitting[0]


class Ridden(NamedTuple):
    """A path of a demand. Where its traffic is not known, `share` is."""

    span: Span
    path: tuple[str, ...]
    gbps: float | None
    share: float = 1.0


@dataclass(frozen=True)
class Survey:
    """`idle` is equipment that a plan has left over, and `lit` counts its fibres by link."""

    lightpaths: tuple[Listed, ...] = ()
    routes: tuple[Ridden, ...] = ()
    spares: tuple[tuple[Span, Spare], ...] = ()
    idle: Counter[Item] = field(default_factory=Counter)
    lit: Counter[tuple[str, str]] = field(default_factory=Counter)


def as_spare(item: Item, count: int) -> Spare:
    fields = {"node": item.node, "transceiver": item.transceiver, item.device: count}
    return Spare.model_validate(fields)
