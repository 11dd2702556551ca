import csv
import io
import json

import networkx
import pytest

from wdmdsl.formats.exports.export import export
from wdmdsl.ir import InputError, Plan
from wdmdsl.language import loads

A, B, C = "=1+1", "R&D <東京>", 'a;"b'
SCENARIO = loads("""
topology {
  node "=1+1" { lat = 1, lon = 2 }, node "R&D <東京>" { lat = 3, lon = 4 }, node "a;\\"b"
  link "=1+1" -- "R&D <東京>" { length = 400 km }, link "R&D <東京>" -> "a;\\"b" { length = 50 km }
}
fibers { per_link = 2 }
transceiver t { rate = 10 Gbps }
traffic { slots = [night, day], "=1+1" -> "a;\\"b" = [2, 8] Gbps }
""")


def lightpath(*route, wavelengths, slots=None):
    hops = [
        {"from": route[n], "to": route[n + 1], "fiber": 1, "wavelength": w}
        for n, w in enumerate(wavelengths)
    ]
    return {
        "source": route[0],
        "target": route[-1],
        "transceiver": "t",
        "hops": hops,
        "slots": slots,
    }


PLAN = Plan(
    lightpaths=[
        lightpath(A, B, C, wavelengths=[0, 3]),
        lightpath(A, B, wavelengths=[1], slots=[1]),
        lightpath(B, A, wavelengths=[1]),
    ],
    routes=[{"source": A, "target": C, "path": [A, C], "share": 0.5}],
)


def rows(text):
    assert text.startswith("\ufeff")
    return list(csv.DictReader(io.StringIO(text[1:])))


def test_tables_hold_the_plan_and_no_formula():
    files = export(SCENARIO, PLAN, "csv")
    first, second, _ = rows(files["lightpaths.csv"])
    assert (first["source"], first["target"], first["km"]) == ("'=1+1", C, "450")
    assert (first["route"], first["wavelengths"]) == (f"'{A} > {B} > {C}", "0 > 3")
    assert (first["slots"], second["slots"]) == ("all", "at day")
    assert rows(files["routes.csv"])[0]["peak_gbps"] == "4"


def test_one_slot():
    files = export(SCENARIO, PLAN, "csv", "night")
    assert [row["lightpath"] for row in rows(files["lightpaths.csv"])] == ["0", "2"]
    assert rows(files["routes.csv"])[0]["peak_gbps"] == "1"
    with pytest.raises(InputError, match="did you mean `night`"):
        export(SCENARIO, PLAN, "csv", "nigth")


def test_graphml_is_read_by_networkx_and_by_read(read):
    files = export(SCENARIO, PLAN, "graphml")
    links, lightpaths = (
        networkx.parse_graphml(files[f"{name}.graphml"]) for name in ("links", "lightpaths")
    )
    assert [label for _, label in links.nodes(data="label")] == [A, B, C]
    assert [load for *_, load in links.edges(data="lightpaths")] == [2, 1, 1]
    assert sorted(km for *_, km in lightpaths.edges(data="length_km")) == [400, 400, 450]
    again = read.load(f'topology = read("{read.save("g", files["links.graphml"])}")\nfibers {{}}')
    assert (again.nodes, again.links) == (SCENARIO.nodes, SCENARIO.links)


def test_geojson_has_longitude_first_and_lists_what_it_cannot_place():
    features = json.loads(export(SCENARIO, PLAN, "geojson")["plan.geojson"])["features"]
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [2, 1]}
    drawn = [f["geometry"] for f in features if f["properties"]["kind"] == "lightpath"]
    assert drawn[:2] == [None, {"type": "LineString", "coordinates": [[2, 1], [4, 3]]}]


def test_gnpy_requests_follow_the_routes(read):
    files = export(SCENARIO, PLAN, "gnpy")
    network, services = (json.loads(files[f"gnpy-{name}.json"]) for name in ("network", "services"))
    graph = networkx.DiGraph((c["from_node"], c["to_node"]) for c in network["connections"])
    routes = {}
    for request in services["path-request"]:
        hops = request["explicit-route-objects"]["route-object-include-exclude"]
        starts = [next(graph.predecessors(hop["num-unnum-hop"]["node-id"])) for hop in hops]
        routes[request["request-id"]] = (starts, request["destination"], request["bidirectional"])
    assert routes == {
        "0": ([f"roadm {A}", f"roadm {B}"], f"trx {C}", False),
        "1+2": ([f"roadm {A}"], f"trx {B}", True),
    }
    assert {link.length_km for link in read.topology(files["gnpy-network.json"]).links} == {400, 50}


@pytest.mark.parametrize(
    ("to", "words"), [("gnpy", "needs links"), ("geojson", "needs coordinates")]
)
def test_a_format_says_what_it_lacks(to, words):
    with pytest.raises(InputError, match=words):
        export(loads("topology { node A }"), Plan(), to)
