"""Fits the network that runs today into the parts of a scenario."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from wdmdsl.formats.survey import Survey, as_spare, count_lit
from wdmdsl.ir import Carried, Existing, Link, Running, Span
from wdmdsl.language.source import Errors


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
            count_lit(lit, running)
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
