"""A plan as a GNPy network and service requests, so that GNPy can check its signal quality.

GNPy books a channel in both directions for every request, so two opposite lightpaths on one route
are one request.
"""

import json
from collections import Counter
from collections.abc import Iterable
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from wdmdsl.formats.exports.plan_view import PlanView
from wdmdsl.ir import InputError, Lightpath

#: A type and a mode of the equipment library that GNPy ships: 100 Gbps on the 50 GHz grid.
DEFAULT_TRANSCEIVER = ("Voyager", "mode 1")
_SPACING_HZ = 50e9
#: GNPy cannot design a span of no length, as between two nodes in one building.
_SHORTEST_KM = 0.1


class _Fiber(NamedTuple):
    """`link` is the number of its link, and `own` its number within that.

    GNPy expects a way back even where a link goes one way. That is the same fibre, `backward`.
    """

    link: int
    own: int
    backward: bool = False


class _Request(NamedTuple):
    numbers: list[int]
    service: str | None
    fibers: tuple[_Fiber, ...]
    is_backup: bool


def gnpy_files(view: PlanView) -> dict[str, str]:
    scenario = view.scenario
    if not scenario.has_lengths:
        mend = "give the topology links, each with a `length`"
        raise InputError(scenario.error("links", "missing", "GNPy needs links with lengths", mend))
    requests = _requests(view, view.lightpaths) + _requests(view, view.backups, are_backups=True)
    names = _request_ids(requests)
    asked = {"path-request": [_request(view, *each) for each in zip(names, requests, strict=True)]}
    text = partial(json.dumps, indent=2, ensure_ascii=False)
    documents = {"gnpy-network.json": _network(view, requests), "gnpy-services.json": asked}
    return {name: text(document) + "\n" for name, document in documents.items()}


def _back(view: PlanView, fiber: _Fiber) -> _Fiber:
    links = view.scenario.links
    twin = view.links.reverse(links[fiber.link])
    if twin >= 0 and fiber.own < links[twin].fibers:
        return fiber._replace(link=twin)
    return fiber._replace(backward=True)


def _requests(
    view: PlanView, lightpaths: list[tuple[int, Lightpath]], *, are_backups: bool = False
) -> list[_Request]:
    requests: list[_Request] = []
    waiting: dict[tuple[str, str | None, tuple[_Fiber, ...]], list[_Request]] = {}
    for number, lightpath in lightpaths:
        kind, hops = (lightpath.transceiver, lightpath.service), lightpath.hops or ()
        fibers = tuple(_Fiber(view.links.number(h), max(view.links.fiber(h), 0)) for h in hops)
        # On the way back GNPy takes the first link between two nodes, whichever was asked for.
        is_first = all(
            view.links.number(h) == view.links.between(h.source, h.target)[0] for h in hops
        )
        twins = waiting.get((*kind, tuple(_back(view, each) for each in reversed(fibers))))
        if twins and is_first:
            twins.pop().numbers.append(number)
        else:
            requests.append(_Request([number], lightpath.service, fibers, are_backups))
            waiting.setdefault((*kind, fibers), []).extend(requests[-1:] * is_first)
    return requests


def _request_ids(requests: list[_Request]) -> list[str]:
    """A service's name, or the places of the lightpaths, or both where one alone is not unique."""
    ends = [" backup" * each.is_backup for each in requests]
    places = ["+".join(map(str, r.numbers)) + end for r, end in zip(requests, ends, strict=True)]
    names = [r.service and r.service + end for r, end in zip(requests, ends, strict=True)]
    uses = Counter([*places, *names])
    return [
        place if name is None else name if uses[name] == 1 else f"{name} {place}"
        for place, name in zip(places, names, strict=True)
    ]


def _ends(view: PlanView, fiber: _Fiber) -> tuple[str, str]:
    link = view.scenario.links[fiber.link]
    return (link.target, link.source) if fiber.backward else (link.source, link.target)


def _name(view: PlanView, fiber: _Fiber) -> str:
    link, (source, target) = view.scenario.links[fiber.link], _ends(view, fiber)
    return f"({source} → {target}) " + f"{link.name} " * bool(link.name) + str(fiber.own)


def _lines(view: PlanView, requests: list[_Request]) -> Iterable[_Fiber]:
    """Each link's first fibre and those in use, always with the way back that GNPy expects."""
    used = [_Fiber(number, 0) for number in range(len(view.scenario.links))]
    used += [fiber for request in requests for fiber in request.fibers]
    return dict.fromkeys(each for fiber in used for each in (fiber, _back(view, fiber)))


def _network(view: PlanView, requests: list[_Request]) -> dict[str, Any]:
    elements: list[dict[str, Any]] = []
    chains = []
    for node in view.scenario.nodes:
        point = {"latitude": round(node.lat or 0, 6), "longitude": round(node.lon or 0, 6)}
        metadata = {"location": {"city": node.name, "region": "", **point}}
        for prefix, kind in (("trx", "Transceiver"), ("roadm", "Roadm")):
            elements.append({"uid": f"{prefix} {node.name}", "type": kind, "metadata": metadata})
        chains.append([f"trx {node.name}", f"roadm {node.name}", f"trx {node.name}"])
    for fiber in _lines(view, requests):
        name, (source, target) = _name(view, fiber), _ends(view, fiber)
        km = max(view.scenario.links[fiber.link].length_km or 0, _SHORTEST_KM)
        # GNPy renames the fibres that it cuts into spans, so a route names their boosters.
        booster, span = f"booster {name}", f"fiber {name}"
        params = {"length": round(km, 6), "length_units": "km", "loss_coef": 0.2}
        elements.append({"uid": booster, "type": "Edfa"})
        elements.append({"uid": span, "type": "Fiber", "type_variety": "SSMF", "params": params})
        chains.append([f"roadm {source}", booster, span, f"roadm {target}"])
    connections = [{"from_node": a, "to_node": b} for chain in chains for a, b in pairwise(chain)]
    return {"elements": elements, "connections": connections}


def _request(view: PlanView, name: str, request: _Request) -> dict[str, Any]:
    first = view.plan.lightpaths[request.numbers[0]]
    source, target = f"trx {first.source}", f"trx {first.target}"
    hops = [
        {
            "index": index,
            "explicit-route-usage": "route-include-ero",
            "num-unnum-hop": {
                "node-id": f"booster {_name(view, fiber)}",
                "link-tp-id": "",
                "hop-type": "STRICT",
            },
        }
        for index, fiber in enumerate(request.fibers)
    ]
    return {
        "request-id": name,
        "source": source,
        "destination": target,
        "src-tp-id": source,
        "dst-tp-id": target,
        "bidirectional": len(request.numbers) > 1,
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
