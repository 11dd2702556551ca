"""A plan as a GNPy network and service requests, so that GNPy can check its signal quality.

GNPy books a channel in both directions for every service, so two opposite lightpaths on one route
are one service.
"""

import json
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from wdmdsl.formats.exports.plan_view import PlanView
from wdmdsl.ir import Hop, InputError, Lightpath

#: A type and a mode of the equipment library that GNPy ships: 100 Gbps on the 50 GHz grid.
DEFAULT_TRANSCEIVER = ("Voyager", "mode 1")
_SPACING_HZ = 50e9
#: GNPy cannot design a span of no length, as between two nodes in one building.
_SHORTEST_KM = 0.1

#: The two ends of a link, and the number of a fibre on it.
Fiber = tuple[str, str, int]


class _Service(NamedTuple):
    numbers: list[int]
    fibers: tuple[Fiber, ...]


def gnpy_files(view: PlanView) -> dict[str, str]:
    scenario = view.scenario
    if not scenario.has_lengths:
        mend = "give the topology links, each with a `length`"
        raise InputError(scenario.error("links", "missing", "GNPy needs links with lengths", mend))
    services = _services(view)
    requests = {"path-request": [_request(service) for service in services]}
    text = partial(json.dumps, indent=2, ensure_ascii=False)
    documents = {"gnpy-network.json": _network(view, services), "gnpy-services.json": requests}
    return {name: text(document) + "\n" for name, document in documents.items()}


def _fibers(lightpath: Lightpath) -> tuple[Fiber, ...]:
    return tuple((hop.source, hop.target, hop.fiber or 0) for hop in lightpath.hops or ())


def _services(view: PlanView) -> list[_Service]:
    services: list[_Service] = []
    waiting: dict[tuple[str, tuple[Fiber, ...]], list[_Service]] = {}
    for number, lightpath in view.lightpaths:
        fibers = _fibers(lightpath)
        back = tuple((target, source, fiber) for source, target, fiber in reversed(fibers))
        if twins := waiting.get((lightpath.transceiver, back)):
            twins.pop().numbers.append(number)
        else:
            services.append(_Service([number], fibers))
            waiting.setdefault((lightpath.transceiver, fibers), []).append(services[-1])
    return services


def _name(fiber: Fiber) -> str:
    return f"({fiber[0]} → {fiber[1]}) {fiber[2]}"


def _lines(view: PlanView, services: list[_Service]) -> Iterator[tuple[Fiber, float]]:
    """Each link's first fibre and those in use, always with the way back that GNPy expects."""
    used = [(link.source, link.target, 0) for link in view.scenario.links]
    used += [fiber for service in services for fiber in service.fibers]
    both = (f for a, b, number in used for f in ((a, b, number), (b, a, number)))
    for source, target, number in dict.fromkeys(both):
        hop = Hop(source=source, target=target, fiber=number)
        found = view.links.number(hop)
        link = view.scenario.links[found if found >= 0 else view.links.reverse(hop)]
        yield (source, target, number), max(link.length_km or 0, _SHORTEST_KM)


def _network(view: PlanView, services: list[_Service]) -> dict[str, Any]:
    elements: list[dict[str, Any]] = []
    chains = []
    for node in view.scenario.nodes:
        point = {"latitude": round(node.lat or 0, 6), "longitude": round(node.lon or 0, 6)}
        metadata = {"location": {"city": node.name, "region": "", **point}}
        for prefix, kind in (("trx", "Transceiver"), ("roadm", "Roadm")):
            elements.append({"uid": f"{prefix} {node.name}", "type": kind, "metadata": metadata})
        chains.append([f"trx {node.name}", f"roadm {node.name}", f"trx {node.name}"])
    for fiber, km in _lines(view, services):
        # GNPy renames the fibres that it cuts into spans, so a route names their boosters.
        booster, span = f"booster {_name(fiber)}", f"fiber {_name(fiber)}"
        params = {"length": round(km, 6), "length_units": "km", "loss_coef": 0.2}
        elements.append({"uid": booster, "type": "Edfa"})
        elements.append({"uid": span, "type": "Fiber", "type_variety": "SSMF", "params": params})
        chains.append([f"roadm {fiber[0]}", booster, span, f"roadm {fiber[1]}"])
    connections = [{"from_node": a, "to_node": b} for chain in chains for a, b in pairwise(chain)]
    return {"elements": elements, "connections": connections}


def _request(service: _Service) -> dict[str, Any]:
    source, target = f"trx {service.fibers[0][0]}", f"trx {service.fibers[-1][1]}"
    hops = [
        {
            "index": index,
            "explicit-route-usage": "route-include-ero",
            "num-unnum-hop": {
                "node-id": f"booster {_name(fiber)}",
                "link-tp-id": "",
                "hop-type": "STRICT",
            },
        }
        for index, fiber in enumerate(service.fibers)
    ]
    return {
        "request-id": "+".join(map(str, service.numbers)),
        "source": source,
        "destination": target,
        "src-tp-id": source,
        "dst-tp-id": target,
        "bidirectional": len(service.numbers) > 1,
        "path-constraints": {
            "te-bandwidth": {
                "technology": "flexi-grid",
                "trx_type": DEFAULT_TRANSCEIVER[0],
                "trx_mode": DEFAULT_TRANSCEIVER[1],
                "spacing": _SPACING_HZ,
                "path_bandwidth": 100e9,
            }
        },
        "explicit-route-objects": {"route-object-include-exclude": hops},
    }
