"""What graph files and maps hold beside plain nodes and edges."""

import json
import math

import networkx
import pytest

from tests.formats.samples import NETWORKS, SNDLIB, TRAFFIC
from tests.formats.test_links import lengths

#: Along a meridian, on a sphere of 6371 km.
KM_A_DEGREE = 6371 * math.pi / 180


def feature(shape, coordinates, **properties):
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1)


def north(*latitudes, **properties):
    return feature("LineString", [[8, lat] for lat in latitudes], **properties)


X, Y, Z = (feature("Point", [8, 50 + n, 120], name=name) for n, name in enumerate("XYZ"))
DETOUR = [[[8, 50], [8, 51.5]], [[8, 51.5], [8, 51]]]


@pytest.mark.parametrize(
    ("features", "degrees"),
    [
        ([X, Y, north(50, 51.5, 51)], {"XY": 2}),
        ([X, Y, north(51, 51.5), north(50, 51.5)], {"XY": 2}),
        ([X, Y, feature("MultiLineString", DETOUR)], {"XY": 2}),
        ([X, Y, north(50.005, 51)], {"XY": 0.995}),
        ([X, Y, Z, north(50, 51, 52.5, 52)], {"XY": 1, "YZ": 2}),
        ([north(50, 51.5, 51, source="X", target="Y", Shape_Length=2)], {"XY": 2}),
        ([X, Y, north(50, 51, length_m=3000 * KM_A_DEGREE)], {"XY": 3}),
    ],
)
def test_a_route_is_measured_along_its_line(read, features, degrees):
    expected = {pair: KM_A_DEGREE * each for pair, each in degrees.items()}
    scenario = read.topology(geojson(*features))
    assert lengths(scenario) == pytest.approx(expected, abs=0.01)
    assert len(scenario.links) == 2 * len(expected)


@pytest.mark.parametrize(
    ("features", "words"),
    [
        ([X, Y, north(50, 50.5)], "ends at latitude 50.5"),
        ([X, Y, Z, north(50, 49), north(51, 49), north(52, 49)], "branches"),
        ([feature("Point", [500_000, 5_500_000], name="X")], "no longitudes and latitudes"),
        ([feature("Point", [8, 50], naam="X")], "no name"),
    ],
)
def test_a_map_that_gives_no_network_is_refused(read, features, words):
    assert words in read.refusal(geojson(*features), "topology").message


@pytest.mark.parametrize(
    "write",
    [
        lambda graph: "\n".join(networkx.generate_gml(graph)),
        lambda graph: "\n".join(networkx.generate_graphml(graph)),
        lambda graph: json.dumps(networkx.node_link_data(graph, edges="edges")),
    ],
)
def test_attributes_are_read_like_columns_and_the_rest_is_named(read, write):
    graph = networkx.Graph()
    graph.add_edge("R&notes", "Y", length="5 mi", strands=4, state="planned", weight=7)
    (link, _) = read.topology(write(graph)).links
    assert (link.source, link.length_km, link.fibers) == ("R&notes", 8.04672, 2)
    assert read.remarks["columns"].severity == "warning"
    assert all(name in read.remarks["columns"].message for name in ("`state`", "`weight`"))
    assert read.topology(write(graph), "length = weight").links[0].length_km == 7


def test_gml_keeps_a_list_as_a_repeated_key(read):
    graph = networkx.Graph()
    graph.add_nodes_from([("X", {"pos": (8.0, 50.0)}), ("Y", {"pos": (8.0, 51.0)})])
    graph.add_edge("X", "Y", km=120)
    scenario = read.topology("\n".join(networkx.generate_gml(graph)))
    assert [(node.lon, node.lat) for node in scenario.nodes] == [(8, 50), (8, 51)]


def test_graphml_as_its_schema_and_yed_have_it(read):
    def node(key, label):
        return (
            f'<node id="{key}"><data key="g"><Shape><NodeLabel>{label}</NodeLabel></Shape></data>'
        )

    text = f"""<graphml><key id="k" attr.name="km"><default>80</default></key><graph>
    {node("group", "North")}<graph>{node("a", "X")}</node></graph></node>{node("b", "Y")}</node>
    <edge source="a" target="b" directed="1"/><hyperedge/></graph></graphml>"""
    scenario = read.topology(text)
    assert scenario.names == ("X", "Y")
    assert [(link.source, link.length_km) for link in scenario.links] == [("X", 80)]
    assert "hyperedge" in read.remarks


def test_a_plane_under_the_names_of_degrees_is_no_globe(read):
    nodes = "node [ id 0 lon 10 lat 300 ] node [ id 1 lon 40 lat 340 ]"
    scenario = read.topology(f"graph [ {nodes} edge [ source 0 target 1 km 50 ] ]")
    assert (lengths(scenario), scenario.nodes[0].lat) == ({"01": 50}, None)
    assert read.remarks["coordinates"].severity == "note"


@pytest.mark.parametrize(
    ("held", "options"),
    [
        ({"graph": {"demands": {"1": {"2": 500}}}}, "unit = Mbps"),
        ({"demands": [{"source": 1, "target": 2, "mbps": 500}]}, ""),
    ],
)
def test_the_demands_of_a_node_link_graph(read, held, options):
    nodes = [{"id": 1, "name": "X"}, {"id": 2, "name": "Y"}]
    text = json.dumps({"nodes": nodes, "links": [{"source": 1, "target": 2}], **held})
    assert read.traffic(text, options) == {("1", "X", "Y"): 0.5}
    read.topology(text)
    assert "also holds traffic" in read.remarks["unused"].message


def test_traffic_that_another_read_takes_is_not_called_unused(read):
    name = read.save("file", SNDLIB.replace("( 40.0 1.0 )", "( )"))
    read.load(f'topology = read("{name}")')
    assert "unused" in read.remarks
    read.load(f'topology = read("{name}")\ntraffic = read("{name}")')
    assert "unused" not in read.remarks
    read.topology(SNDLIB)
    assert any("cost of links" in remark.message for remark in read.all_remarks)


def test_gnpy_requests_may_name_transceivers_and_their_constraints_are_named(read):
    requests = json.loads(TRAFFIC["services.json"])
    route = {"route-object-include-exclude": [{"index": 0}]}
    requests["path-request"][0] |= {"source": "Transceiver7", "explicit-route-objects": route}
    read.save("requests.json", json.dumps(requests))
    read.save("network.json", NETWORKS["gnpy.json"])
    scenario = read.load('topology = read("network.json")\ntraffic = read("requests.json")')
    assert read.demands(scenario) == {("1", "Porto", "Zürich"): 0.25}
    assert "route" in read.remarks["constraints"].message
