"""Fits what runs today, outages and whole units into the parts of a scenario."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wdmdsl.formats.survey import Survey, as_spare
from wdmdsl.ir import Carried, Diagnostic, Existing, Floats, Link, Node, Running, Span
from wdmdsl.ir.existing_rules import WHOLE_TOLERANCE
from wdmdsl.language.source import At, Errors


def in_service(gbps: Floats, nodes: list[Node], at: At, remarks: list[Diagnostic]) -> Floats:
    """The traffic without that of the nodes that are down."""
    for index, node in enumerate(nodes):
        if node.in_service:
            continue
        if lost := (gbps[:, index] + gbps[:, :, index]).sum(axis=1).max():
            message = f"`{node.name}` is out of service: its {lost:.6g} Gbps are not carried"
            mend = "`merge` moves a node's traffic to another"
            remarks.append(at.remark("outage", message, mend, "warning"))
            gbps = gbps.copy()
            gbps[:, index] = gbps[:, :, index] = 0
    return gbps


def in_whole_units(gbps: Floats, unit: float, at: At, remarks: list[Diagnostic]) -> Floats:
    units = gbps / unit
    whole = np.maximum(np.ceil(units - WHOLE_TOLERANCE), units > 0)
    if raised := np.count_nonzero((whole - units > WHOLE_TOLERANCE).any(axis=0)):
        message = f"{raised} demand{'s are' if raised > 1 else ' is'} rounded up to whole units"
        remarks.append(at.remark("units", message))
    return np.asarray(whole * unit)


def add_existing(
    survey: Survey, parts: dict[str, Any], spans: dict[str, Span], errors: Errors
) -> None:
    """The fibres that the running network has lit become `lit`, and so cost nothing."""
    links: list[Link] = parts["links"]
    rates = {kind["name"]: kind["rate_gbps"] for kind in parts["transceivers"]}
    tuned = any(link.wavelengths for link in links)
    lightpaths: list[Running] = []
    lit = survey.lit.copy()
    for listed in survey.lightpaths:
        with errors.collecting():
            running = listed.settled(rates, on_links=bool(links), tuned=tuned)
            spans[f"existing.lightpaths.{len(lightpaths)}"] = listed.span
            lightpaths.append(running)
            for start, end, fiber, _ in running.channels:
                lit[start, end] = max(lit[start, end], fiber + 1)
    for index, link in enumerate(links if tuned else ()):
        count = max(link.lit, min(lit[link.source, link.target], link.fibers))
        links[index] = link.model_copy(update={"lit": count})
    spares, only = [], next(iter(rates)) if len(rates) == 1 else None
    for index, (span, spare) in enumerate(survey.spares):
        spans[f"existing.spares.{index}"] = span
        ports = spare.transmitters or spare.receivers
        kind = spare.transceiver or (only if ports else None)
        spares.append(spare.model_copy(update={"transceiver": kind}))
    # Left-over equipment of a type or at a node that is gone is of no use, and no error.
    names = {node.name for node in parts["nodes"]}
    spares += [
        as_spare(item, count)
        for item, count in survey.idle.items()
        if item.node in names and item.transceiver in (None, *rates)
    ]
    routes = tuple(_routes(survey, parts, spans))
    parts["existing"] = Existing(lightpaths=tuple(lightpaths), routes=routes, spares=tuple(spares))


def _routes(survey: Survey, parts: dict[str, Any], spans: dict[str, Span]) -> Iterator[Carried]:
    """Where only shares are known, today's traffic is taken to be that of the first slot."""
    node = {node.name: index for index, node in enumerate(parts["nodes"])}
    first, number = parts["traffic"].gbps[0], 0
    for span, path, gbps, share in survey.routes:
        if gbps is None and {path[0], path[-1]} <= node.keys():
            gbps = share * float(first[node[path[0]], node[path[-1]]])
        if gbps and 0 < gbps < np.inf and all(path):
            spans[f"existing.routes.{number}"], number = span, number + 1
            yield Carried(path=path, rate_gbps=gbps)
