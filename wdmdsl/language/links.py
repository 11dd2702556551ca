"""Turns the arcs of a topology into the IR's links: lengths, defaults, prices, parallels."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from wdmdsl.formats import Arc, Network
from wdmdsl.ir import Diagnostic, Link, Span, refusal, warning
from wdmdsl.ir.limits import MAX_FIBERS
from wdmdsl.language.blocks import BLOCKS, DEFAULT_WAVELENGTHS
from wdmdsl.language.source import Errors
from wdmdsl.language.values import Price, Record

_NEED_FIBERS = ("wavelengths", "lit", "cost")


def resolve_links(
    network: Network, fibers: Record | None, remarks: list[Diagnostic]
) -> list[tuple[Link, Span | None, bool]]:
    """Each link, where it was written, and whether it is in service."""
    down = {site.name for site in network.sites if not site.fields.get("in_service", True)}
    defaults = {"wavelengths": DEFAULT_WAVELENGTHS, **fibers.fields} if fibers else {}
    parallel: defaultdict[tuple[str, str], list[Arc]] = defaultdict(list)
    unused: dict[str, Diagnostic] = {}
    for arc in network.measured(remarks).arcs:
        parallel[arc.ends].append(_without_unusable(arc, defaults, unused))
    remarks += unused.values()
    errors = Errors()
    links = []
    for arcs in parallel.values():
        up = [arc for arc in arcs if arc.fields.get("in_service", True) and not down & {*arc.ends}]
        with errors.collecting():
            link = _merged([_link(arc, defaults) for arc in up or arcs], arcs[-1], remarks)
            links.append((link, arcs[0].span, bool(up)))
    errors.check()
    return links


def _without_unusable(arc: Arc, defaults: Mapping[str, Any], unused: dict[str, Diagnostic]) -> Arc:
    """Leave out the optional fields that do not suit the scenario, with one warning for each."""
    fields = dict(arc.fields)
    for name in _NEED_FIBERS:
        key = BLOCKS["link"].fields[name].key
        if key not in arc.optional or key not in fields:
            continue
        if not defaults:
            message = f"the links' `{name}` has no effect without a `fibers` block"
            mend = f"add `{BLOCKS['fibers'].example}`"
            del fields[key]
        elif name == "lit" and fields[key] > (most := {**defaults, **fields}.get("fibers", 1)):
            message = f"{fields[key]} fibres are lit, but the link has {most}: only those count"
            mend, fields[key] = "give it more `fibers`", most
        else:
            continue
        unused.setdefault(name, warning("no-effect", message, mend, arc.span))
    return arc._replace(fields=fields)


def _link(arc: Arc, defaults: Mapping[str, Any]) -> Link:
    for name in () if defaults else _NEED_FIBERS:
        if arc.fields.get(BLOCKS["link"].fields[name].key) is not None:
            message = f"`{name}` on a link means nothing without a `fibers` block"
            raise refusal("missing", message, f"add `{BLOCKS['fibers'].example}`", arc.span)
    fields = {**defaults, **{key: value for key, value in arc.fields.items() if value is not None}}
    fields.pop("in_service", None)
    price = fields.get("fiber_cost")
    if isinstance(price, Price):
        if price.per_span and "length_km" not in fields:
            message = "this link needs a length, because the price of its fibres depends on it"
            raise refusal("missing", message, "give it a `length`", arc.span)
        fields["fiber_cost"] = price.fixed + sum(
            # A length that was scaled may fall short of a whole span by a rounding error.
            each * math.floor(fields["length_km"] / span + 1e-9)
            for span, each in price.per_span.items()
        )
    return Link(source=arc.source, target=arc.target, **fields)


def _merged(links: Sequence[Link], last: Arc, remarks: list[Diagnostic]) -> Link:
    """One link with the fibres of all. Where they differ it takes the worst, so plans hold."""
    if len(links) == 1:
        return links[0]
    fibers = sum(link.fibers for link in links)
    if fibers > MAX_FIBERS:
        raise refusal("limit", f"a link has at most {MAX_FIBERS} fibres", "remove some", last.span)
    update: dict[str, Any] = {"fibers": fibers, "lit": sum(link.lit for link in links)}
    taken = []
    for key, worst, words in (
        ("length_km", max, "the longest length"),
        ("wavelengths", min, "the fewest wavelengths"),
        ("fiber_cost", max, "the highest cost"),
    ):
        values = {getattr(link, key) for link in links}
        if len(values) > 1:
            update[key] = None if None in values else worst(values)
            taken.append(words)
    first, second = sorted(last.ends)
    for key in sorted(Link.model_fields.keys() - update.keys() - {"source", "target"}):
        if len({getattr(link, key) for link in links}) > 1:
            message = f"the parallel links between `{first}` and `{second}` differ in `{key}`"
            raise refusal("conflict", message, "write them as one link", last.span)
    message = f"{len(links)} parallel links between `{first}` and `{second}` become one with "
    message += " and ".join([f"{fibers} fibres", *taken])
    note = Diagnostic(code="parallel-links", message=message, span=last.span, severity="note")
    remarks.append(note)
    return links[0].model_copy(update=update)
