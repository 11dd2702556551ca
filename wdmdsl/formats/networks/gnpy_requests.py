"""GNPy's service requests, as services or as traffic."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

from wdmdsl.formats.content import Content
from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.place import clean
from wdmdsl.formats.gnpy_conventions import Conventions, site_of
from wdmdsl.formats.networks.json_tree import Object
from wdmdsl.formats.services import Request, Services
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import listed

#: What a request says of its channels, which are those of GNPy's own library.
_OF_CHANNELS = ("trx_mode", "spacing", "max-nb-of-channel", "output-power", "tx_power")


def read(document: Document, root: Object) -> Content:
    ruled = root.objects("synchronization") or any(map(_route, root.objects("path-request")))
    return Content(
        "a list of GNPy service requests",
        traffic=partial(_traffic, document, root),
        services=partial(_services, document, root),
        lists_services=bool(ruled),
        incidental=("traffic",) if ruled else (),
    )


def _asked(request: Object) -> Object:
    return request.object("path-constraints").object("te-bandwidth")


def _route(request: Object) -> list[Object]:
    return request.object("explicit-route-objects").objects("route-object-include-exclude")


def _fixed_slots(request: Object) -> list[Object]:
    slots = _asked(request).values.get("effective-freq-slot")
    listed = slots if isinstance(slots, list) else []
    return [s for s in listed if isinstance(s, Object) and s.values.get("N") is not None]


def _bandwidth(document: Document, request: Object) -> float:
    asked = _asked(request)
    return document.number(asked.values.get("path_bandwidth"), "path_bandwidth", asked.line)


def _traffic(document: Document, root: Object, demands: Demands) -> None:
    demands.begin(document, separate=True)
    unit, slot = demands.unit(units.rate_unit("bit/s")), demands.slot(None, 1)
    requests = root.objects("path-request")
    for request in requests:
        line = request.line
        names = (site_of(request.text(end)) for end in ("source", "destination"))
        ends, gbps = [demands.node(name, line) for name in names], _bandwidth(document, request)
        demands.add(slot, ends[0], ends[1], gbps * unit, line)
        if request.values.get("bidirectional") is True:
            demands.add(slot, ends[1], ends[0], gbps * unit, line)
    found = {
        "disjointness": root.objects("synchronization"),
        "route": [hop for request in requests for hop in _route(request)],
        "spectrum": [slot for request in requests for slot in _fixed_slots(request)],
    }
    for what, places in found.items():
        for place in places[:1]:
            message = f"the requests are read as traffic, without the {what} that they ask for"
            mend = "check the plan against it" if what == "spectrum" else "read them as `services`"
            document.warn("constraints", message, mend, place.line)


def _services(document: Document, root: Object) -> Services:
    conventions, entries = Conventions(document), root.objects("path-request")
    requests = [conventions.applied(_request(document, entry)) for entry in entries]
    numbers = {request.fields.get("name"): number for number, request in enumerate(requests)}
    for group in root.objects("synchronization"):
        vector = group.object("svec")
        kind = "nodes" if "node" in (vector.text("disjointness") or "node") else "links"
        for pair in combinations(_members(document, vector, numbers), 2):
            # A service has one `diversity`, so the pair is written at one that has no other.
            first, second = sorted(
                pair, key=lambda n: requests[n].fields.get("diversity", kind) != kind
            )
            one = requests[first]
            if one.fields.get("diversity", kind) != kind:
                message = "this pair shares no inner node either, like others of these requests"
                document.remark("constraints", message, line=vector.line)
            strictest = max(kind, one.fields.get("diversity", kind))
            others = dict.fromkeys((*one.diverse_from, requests[second].fields["name"]))
            requests[first] = one.changed(diverse_from=tuple(others), diversity=strictest)
        if vector.values.get("relaxable") is True:
            document.remark("constraints", "this disjointness is not relaxed", line=vector.line)
    conventions.report()
    unused = {
        key: _asked(e).line for e in entries for key in _OF_CHANNELS if _asked(e).values.get(key)
    }
    if unused:
        message = f"the requests' {listed(unused)} are not used"
        document.remark("unused", message, line=min(unused.values()))
    for slot in [slot for entry in entries for slot in _fixed_slots(entry)][:1]:
        message = "the requests are read without the spectrum that they ask for"
        document.warn("constraints", message, "check the plan against it", slot.line)
    return Services(tuple(requests))


def _members(document: Document, vector: Object, numbers: dict[str | None, int]) -> Iterator[int]:
    ids = vector.values.get("request-id-number")
    for name in dict.fromkeys(
        clean(str(each)) for each in (ids if isinstance(ids, list) else [ids])
    ):
        if name not in numbers:
            message, mend = f"there is no request `{name[:40]}`", "list the ids of requests"
            raise document.error(message, mend, vector.line, code="unknown-name")
        yield numbers[name]


def _request(document: Document, entry: Object) -> Request:
    source, target = entry.text("source"), entry.text("destination")
    gbps = _bandwidth(document, entry) * (document.options.unit or units.PREFIXES[""])
    if not (source and target and gbps > 0):
        message = "a request needs a `source`, a `destination` and a `path_bandwidth` above zero"
        raise document.error(message, "complete it, or remove it", entry.line, code="missing")
    hops = sorted(_route(entry), key=lambda hop: hop.number("index") or 0)
    avoided = [hop for hop in hops if "exclude" in hop.text("explicit-route-usage")]
    passed = [hop.object("num-unnum-hop") for hop in hops if hop not in avoided]
    for hop in (hop.object("num-unnum-hop") for hop in hops):
        if not hop.text("node-id") or hop.text("hop-type").upper() not in ("STRICT", "LOOSE", ""):
            message = "a hop needs a `node-id`, and its `hop-type` is `STRICT` or `LOOSE`"
            raise document.error(message, "correct it, or remove it", hop.line, code="value")
    if not isinstance(duplex := entry.values.get("bidirectional") or False, bool):
        message, mend = "`bidirectional` is `true` or `false`", "write it without quotes"
        raise document.error(message, mend, entry.line, code="value")
    fields = {
        "name": entry.text("request-id"),
        "rate_gbps": float(f"{gbps:.12g}"),
        "transceiver": _asked(entry).text("trx_type"),
        "via": tuple(hop.text("node-id") for hop in passed),
        "strict": passed and all(hop.text("hop-type").upper() == "STRICT" for hop in passed),
        "avoid": tuple(hop.object("num-unnum-hop").text("node-id") for hop in avoided),
    }
    places = dict.fromkeys(("via", "avoid"), document.span(hops[0].line)) if hops else {}
    given = {key: value for key, value in fields.items() if value}
    return Request(source, target, duplex, given, document.span(entry.line), places)
