"""Evaluates `service` and `services`, and fits their requests to the network."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, count
from typing import Any

from wdmdsl.formats import Network
from wdmdsl.formats.services import Request, Services
from wdmdsl.ir import Diagnostic, refusal, warning
from wdmdsl.ir.limits import MAX_SERVICES
from wdmdsl.language import kinds, syntax
from wdmdsl.language.blocks import BLOCKS
from wdmdsl.language.expressions import Evaluator
from wdmdsl.language.limits import MAX_REPORTED_ERRORS
from wdmdsl.language.records import evaluate_record
from wdmdsl.language.source import Errors


def evaluate_services(
    module: Evaluator, table: syntax.Entry | None, statements: Sequence[syntax.Entry]
) -> Services:
    """Those of `services = ...`, and then those of the `service` statements."""
    errors, requests = Errors(), list[Request]()
    if table:
        with errors.collecting():
            if table.value is None or table.block:
                mend = f"write `{BLOCKS['services'].example}`, or `{BLOCKS['service'].example}`"
                raise table.keyword.at.error("syntax", "`services` takes `=` and a table", mend)
            requests += module.take(table.value, kinds.SERVICES).requests
    for entry in statements:
        with errors.collecting():
            requests.append(_request(module, module.on_nodes(entry)))
    errors.check()
    if len(requests) > MAX_SERVICES:
        message = f"a scenario has at most {MAX_SERVICES:,} services"
        raise refusal("limit", message, "plan the small ones as `traffic`", requests[-1].span)
    return Services(tuple(requests))


def _request(module: Evaluator, entry: syntax.Entry) -> Request:
    record, (source, target) = evaluate_record(module, entry), entry.names
    assert entry.subject is not None
    if source.text == target.text:
        message = f"a service cannot join `{source.text}` to itself"
        raise entry.subject.at.error("value", message, "correct one of its ends")
    places = {**record.places, "source": source.at, "target": target.at}
    return Request(
        source.text,
        target.text,
        entry.subject.arrow == "--",
        {key: value for key, value in record.fields.items() if value is not None},
        entry.subject.at.span,
        {key: at.span for key, at in places.items()},
    )


def fitted(services: Services, network: Network, remarks: list[Diagnostic]) -> list[Request]:
    """Each with a name and with the topology's names of nodes, unless an end is out of service."""
    passed = (request.fields.get("via", ()) for request in services.requests)
    names = network.by_alias([*dict.fromkeys(chain(services.ends, *passed))])
    for code, name in list(names.items())[:1]:
        message = f"the services name nodes by their codes in the topology: `{code}` is `{name}`"
        span = services.ends.get(code, services.requests[0].span)
        remarks.append(Diagnostic(code="aliases", message=message, span=span, severity="note"))
    requests = list(_named([request.renamed(names) for request in services.requests]))
    _check_avoided(requests, network)
    return _in_service(requests, network, remarks)


def as_part(request: Request) -> dict[str, Any]:
    ends = {"source": request.source, "target": request.target}
    return {**ends, "duplex": request.duplex, **request.fields}


def _named(requests: Sequence[Request]) -> Iterator[Request]:
    """One without a name is called after its ends: `A-B`, then `A-B-2`."""
    taken: dict[str, Request] = {}
    errors = Errors()
    for request in (request for request in requests if "name" in request.fields):
        first = taken.setdefault(name := request.fields["name"], request)
        if first is not request:
            file = f" of {first.span.file}" * (first.span.file != request.span.file)
            mend = f"rename it: the other is on line {first.span.line}{file}"
            message = f"service `{name}` is declared twice"
            errors.add(refusal("duplicate", message, mend, request.place("name")))
    errors.check()
    numbers: defaultdict[str, Iterator[int]] = defaultdict(lambda: count(1))
    for request in requests:
        if "name" not in request.fields:
            stem = f"{request.source}-{request.target}"
            names = (stem + f"-{number}" * (number > 1) for number in numbers[stem])
            request = request.changed(name=next(name for name in names if name not in taken))
            taken[request.fields["name"]] = request
        yield request


def _check_avoided(requests: Sequence[Request], network: Network) -> None:
    nodes = {site.name for site in network.sites}
    risks = network.risks()
    pairs: defaultdict[str, set[frozenset[str]]] = defaultdict(set)
    placed = set()
    for arc, name in zip(network.arcs, network.link_names(), strict=True):
        if name is not None:
            pairs[name].add(frozenset(arc.ends))
            placed |= {name} - {arc.fields.get("name")}
    errors = Errors()
    for request in requests:
        for name in request.fields.get("avoid", ()):
            if name in nodes and (name in pairs or name in risks):
                noun = "link" if name in pairs else "risk"
                message = f"`{name}` could be the node or the {noun} of that name"
                mend = f"give the {noun} another name"
            elif name in placed and len(pairs[name]) > 1:
                message = f"{len(pairs[name])} pairs of nodes have a parallel link `{name}`"
                mend = "give the link that is meant a `name`"
            else:
                continue
            errors.add(refusal("ambiguous", message, mend, request.place("avoid")))
    errors.check()


def _in_service(
    requests: Sequence[Request], network: Network, remarks: list[Diagnostic]
) -> list[Request]:
    down = {site.name for site in network.sites if not site.fields.get("in_service", True)}
    lost = {r.fields["name"]: r for r in requests if down & {r.source, r.target}}
    for number, (name, request) in enumerate(list(lost.items())[:MAX_REPORTED_ERRORS], 1):
        node = request.source if request.source in down else request.target
        message = f"`{node}` is out of service: the service `{name}` is not placed"
        if number == MAX_REPORTED_ERRORS < len(lost):
            message += f", nor are {len(lost) - number:,} more"
        remarks.append(warning("outage", message, "give it another end", request.span))
    return [
        r.changed(diverse_from=tuple(n for n in r.diverse_from if n not in lost))
        for r in requests
        if r.fields["name"] not in lost
    ]
