"""A planner's own tables of links and of nodes."""

import pytest

from tests.formats.test_headings import advice
from tests.formats.workbooks import xlsx
from wdmdsl.ir import InputError


def lengths(scenario):
    return {k.source + k.target: k.length_km for k in scenario.links if k.source < k.target}


@pytest.mark.parametrize(
    ("top", "cells", "km"),
    [
        ("From,To,Length (ft)", "5280", 1.609344),
        ("From,To,Streckenlänge in m", "800", 0.8),
        ("From,To,Longueur (km)", "8", 8),
        ("From,To,Distancia (millas)", "10", 16.09344),
        ("From,To,Length", "800 m", 0.8),
        ("From,To,Length (km)", "10 miles", 16.09344),
        ("From,To,Length,UoM", "1000,FT", 0.3048),
        ("Lengths in feet\nFrom,To,Length", "1000", 0.3048),
        ("From,To,Length (km),Length (mi)", "16.1,10", 16.1),
        ("From,To,Air distance (km),Fibre length (km)", "10,14", 14),
        ("From,To,Length (km),Span length (km)", "500,80", 500),
        ("From,To,km,State", "5,MI", 5),
        ("From,To,Afstand (km)", "5", 5),
    ],
)
def test_lengths(read, top, cells, km):
    assert lengths(read.topology(f"{top}\nX,Y,{cells}")) == {"XY": km}


@pytest.mark.parametrize(
    ("text", "km"),
    [
        ("From,To,Length ('000 km)\nX,Y,1.2", 1200),
        ("From,To,Length (nautical miles)\nX,Y,10", 18.52),
        ("From,To,Length (100 m)\nX,Y,12", 1.2),
        ("From,To,Distance (km),Route (km)\nX,Y,10,14", 10),
        ("From,To,Length\nY,Z,800 m\nX,Y,5", 5),
        ("Van,Naar,Afstand\nX,Y,5\nY,Z,3", 5),
    ],
)
def test_a_doubtful_length_is_asked_about(read, text, km):
    assert lengths(read.topology(text, advice(read.refusal(text, "topology"))))["XY"] == km


@pytest.mark.parametrize(
    ("heading", "options", "fibers"),
    [
        ("Fibres (strands)", "", 12),
        ("Cores", "", 12),
        ("Hilos", "", 12),
        ("Faserpaare", "", 24),
        ("fibers", "", 24),
        ("Fibre count", 'strands = "Fibre count"', 12),
        ("Fibre count", 'fibers = "Fibre count"', 24),
        ("Strands", "directed = true", 24),
        ("Pair", "", 1),
    ],
)
def test_two_strands_are_one_fibre_each_way(read, heading, options, fibers):
    assert read.topology(f"From,To,{heading}\nX,Y,24", options).links[0].fibers == fibers


def test_the_size_of_a_cable_could_be_either(read):
    assert "strands" in read.refusal("From,To,Fibre count\nX,Y,48", "topology").message


def test_one_vocabulary_of_yes_and_no_serves_links_and_lightpaths(read):
    read.save("up.csv", "Von;Nach;Rate;Pinned\nX;Y;10GE;ja\nY;X;10GE;non")
    read.save("links.csv", "Von;Nach;In Betrieb\nX;Y;oui\nY;Z;ja\nX;Z;nein")
    scenario = read.load('topology = read("links.csv")\nexisting = plan("up.csv")')
    assert [lightpath.pinned for lightpath in scenario.existing.lightpaths] == [True, False]
    assert {link.source for link in scenario.cut_links} == {"X", "Z"}


@pytest.mark.parametrize(
    "text",
    [
        "1 2 400\n2 3 700",
        "1 2 400\n2 3 700\n1 3 0",
        "# in km\n3\n2\n1 2 400\n2 3 700",
        "Fibre lengths in km\n1 2 400\n2 3 700\n3 4 0\n4 1 0",
        "3 2\n1 2 400\n2 3 700",
        "# source target length (km)\n1 2 400\n2 3 700",
        "km,1,2,3\n1,,400,\n2,,,700\n3,,,",
        "Distances in m\n,1,2,3\n1,0,400000,-\n2,400000,0,700000\n3,-,700000,0",
    ],
)
def test_edge_lists_and_matrices_of_distances(read, text):
    found = lengths(read.topology(text))
    assert {pair: km for pair, km in found.items() if km} == {"12": 400, "23": 700}


def test_an_edge_list_that_is_cut_short_is_refused(read):
    assert "promises 5" in read.refusal("4\n5\n1 2 400\n2 3 700", "topology").message


@pytest.mark.parametrize(
    ("nodes", "options"),
    [
        ("id,name\n7,Alder\n8,Birch", ""),
        ("Stadt;Nr;Breite;Länge\nAlder;7;50,1;8,1\nBirch;8;50,2;8,1", ""),
        ("Sleutel,Plaats\n7,Alder\n8,Birch", ", id = Sleutel, name = Plaats"),
    ],
)
def test_links_and_traffic_may_name_nodes_by_their_codes(read, nodes, options):
    read.save("nodes.csv", nodes)
    read.save("links.csv", "From,To,km\n7,8,12")
    read.save("demands.csv", "From,To,Gbps\n8,Alder,3")
    topology = f'topology = read("links.csv", nodes = "nodes.csv"{options})'
    scenario = read.load(f'{topology}\ntraffic = read("demands.csv")')
    assert lengths(scenario) == {"AlderBirch": 12}
    assert read.demands(scenario) == {("1", "Birch", "Alder"): 3}


def test_a_code_that_is_also_a_name_is_not_guessed_at(read):
    read.save("nodes.csv", "id,name\n0,1\n1,2")
    read.save("links.csv", "From,To,km\n0,1,12")
    topology = 'topology = read("links.csv", nodes = "nodes.csv")\n'
    with pytest.raises(InputError, match="`0`, which is not in the topology"):
        read.load(topology + "traffic { 0 -> 1 = 1 G }")


def test_a_node_may_have_nothing_but_its_name(read):
    read.save("nodes.csv", "name,lat,lon\nAlder,50,8\nBirch\nSource: our atlas")
    assert read.topology("From,To\nAlder,Birch", 'nodes = "nodes.csv"').names == ("Alder", "Birch")


def test_a_sheet_of_equipment_is_no_table_of_nodes(read):
    book = xlsx(Links=[["From", "To", "km"], ["X", "Y", 5]], Kit=[["Name", "Type"], ["t", "ZR"]])
    assert read.topology(book).names == ("X", "Y")
    assert "`Kit`" in read.remarks["unused"].message


def test_latitude_0_and_longitude_0_is_no_place(read):
    read.save("nodes.csv", "name,lat,lon\nX,50,8\nY,51,8\nZ,0,0")
    scenario = read.topology("From,To\nX,Y\nY,Z", 'nodes = "nodes.csv"')
    assert lengths(scenario) == {"XY": pytest.approx(111.2, abs=0.1), "YZ": None}
    (warning,) = (remark for remark in read.all_remarks if remark.severity == "warning")
    assert (warning.span.line, "unknown place" in warning.message) == (4, True)


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        ("St. Gallen", "Sankt Gallen", True),
        ("Le Mans", "Le-Mans", True),
        ("Köln", "Koeln", True),
        ("Málaga", "Malaga", True),
        ("Toulouse", "Toulose", True),
        ("Frankfurt", "Frankfrut", True),
        ("Hamburg", "Homburg", False),
        ("London 1", "London 2", False),
        ("Router-a", "Router-b", False),
        ("10.1.1.11", "10.1.11.1", False),
    ],
)
@pytest.mark.parametrize(("part", "unit"), [("topology", "km"), ("traffic", "Gbps")])
def test_names_that_are_nearly_equal_get_a_warning(read, part, unit, one, other, alike):
    getattr(read, part)(f"From,To,{unit}\n{one},Hub,1\nHub,{other},1")
    assert ("spelling" in read.remarks) == alike
    assert not alike or read.remarks["spelling"].span.line == 3
