"""Every reader keeps parallel links apart, with their names and their risks."""

import json

import pytest

from tests.formats.workbooks import xlsx
from wdmdsl.ir import InputError
from wdmdsl.language import loads
from wdmdsl.language.starter import starter_scenario


def ducts(scenario):
    """Those from A, each of which must have an opposite one that is alike."""
    index = scenario.link_index
    for link in scenario.links:
        back = index.links[index.reverse(link)]
        assert (back.name, back.length_km, back.risks) == (link.name, link.length_km, link.risks)
    return [(k.name, k.length_km, *k.risks) for k in scenario.links if k.source == "A"]


def warned(read):
    return [remark.code for remark in read.all_remarks if remark.severity == "warning"]


EDGES = [{"name": "river", "km": 5, "srlg": ["x", "y"]}, {"name": "rail", "km": 9}]
GRAPHS = {
    "table": 'From,To,Duct,km,SRLG\nA,B,river,5,"x, y"\nB,A,rail,9,none',
    "export": "source,target,name,km,risks\nA,B,river,5,x;y\nA,B,rail,9,\n"
    "B,A,rail,9,\nB,A,river,5,x;y",
    "workbook": xlsx(
        Ducts=[
            ["Von", "Nach", "Trasse", "km", "Risiko 1", "Risiko 2"],
            ["A", "B", "river", 5, "x", "y"],
            ["A", "B", "rail", 9],
        ]
    ),
    "gml": 'graph [ node [ id 0 label "A" ] node [ id 1 label "B" ]\n'
    'edge [ source 0 target 1 id "e0" name "river" km 5 risks "x" risks "y" ]\n'
    'edge [ source 1 target 0 name "rail" km 9 ] ]',
    "graphml": '<graphml><graph><node id="A"/><node id="B"/><edge source="A" target="B">'
    '<data key="label">river</data><data key="km">5</data><data key="srlg">[\'x\', \'y\']</data>'
    '</edge><edge source="A" target="B"><data key="label">rail</data><data key="km">9</data>'
    "</edge></graph></graphml>",
    "node-link": json.dumps(
        {
            "nodes": [{"id": "A"}, {"id": "B"}],
            "links": [{"source": "A", "target": "B", **edge} for edge in EDGES],
        }
    ),
    "geojson": json.dumps(
        {
            "features": [
                {"properties": {"kind": "link", "source": a, "target": b, **edge}}
                for (a, b), edge in zip(("AB", "BA"), EDGES, strict=True)
            ]
        }
    ),
}


@pytest.mark.parametrize("kind", GRAPHS)
def test_names_and_risks_are_read(read, kind):
    assert ducts(read.topology(GRAPHS[kind])) == [("river", 5, "x", "y"), ("rail", 9)]
    assert (warned(read), "parallel-links" in read.remarks) == ([], True)


def test_a_starter_has_the_same_links(read):
    content = "From,To,km,SRLG,Cost (EUR)\nA,B,5,x,7\nA,B,9,,7\nA,B,5,x,7"
    starter = loads(starter_scenario([read.folder / read.save("d.csv", content)]).text)
    assert (ducts(starter), starter.currency) == ([("0", 5, "x"), ("1", 9), ("2", 5, "x")], "EUR")


def test_sndlib_names_only_parallel_links(read):
    links = "".join(
        f"L{n} ( {a} {b} ) 0 0 0 0 ( )\n" for n, (a, b) in enumerate(["AB", "BA", "AC"])
    )
    scenario = read.topology(f"NODES (\nA\nB\nC\n)\nLINKS (\n{links})")
    assert ducts(scenario) == [("L0", None), ("L1", None), (None, None)]


def test_net2plan_pairs_directions_by_length_and_gives_the_groups_that_are_shared(read):
    ways = [(0, 1, 5), (0, 1, 9), (1, 0, 9), (1, 0, 5)]
    links = "".join(
        f'<link id="{n}" originNodeId="{a}" destinationNodeId="{b}" lengthInKm="{km}"/>'
        for n, (a, b, km) in enumerate(ways)
    )
    scenario = read.topology(
        f'<network><node id="0" name="A"/><node id="1" name="B"/><layer>{links}</layer>'
        '<srg id="7" nodes="1" links="0 3"/><srg id="8" nodes="" links="1 2"/></network>'
    )
    assert ducts(scenario) == [("0", 5, "srg7"), ("1", 9)]
    assert [node.risks for node in scenario.nodes] == [(), ("srg7",)]


def test_gnpy_links_in_one_cable_share_a_risk(read):
    nodes = [["City", "Type"], ["A", "ROADM"], ["B", "ROADM"], ["amp", "ILA"]]
    links = [["Node A", "Node Z", "Distance (km)", "Cable id"], ["A", "B", 5, "F1"]]
    links += [["A", "amp", 4, "F2"], ["amp", "B", 5, "F1"]]
    assert ducts(read.topology(xlsx(Nodes=nodes, Links=links))) == [("0", 5, "F1"), ("1", 9, "F1")]


@pytest.mark.parametrize(
    ("rows", "found", "warnings"),
    [
        ("L1,A,B,5\nL2,B,A,5\nL3,B,C,4\nL4,C,B,4", [(None, 5)], []),
        ("L1,A,B,5\nL2,B,A,5\nL3,B,C,4", [(None, 5)], ["both-ways"]),
        ("L1,A,B,5\nL2,B,A,9\nL3,B,C,4", [("L1", 5), ("L2", 9)], []),
        ("A-B,A,B,5\nB-A,B,A,5\nB-C,B,C,4", [("A-B", 5)], []),
        (",A,B,5\n,A,B,9\n,B,A,9", [("0", 5), ("1", 9)], []),
        ("L1,A,B,5\nL1,A,B,9", [("0", 5), ("1", 9)], ["duplicate"]),
    ],
)
def test_two_directions_are_told_from_two_links(read, rows, found, warnings):
    assert ducts(read.topology("Link ID,From,To,km\n" + rows)) == found
    assert warned(read) == warnings


@pytest.mark.parametrize(
    ("cells", "risks", "warnings"),
    [
        (("12 17", "SRLG-1/SRLG-2"), [("12", "17"), ("SRLG-1", "SRLG-2")], []),
        (("Rhine bridge", "n/a"), [("Rhine bridge",), ()], []),
        (("bridge", "Bridge"), [("bridge",), ("bridge",)], ["spelling"]),
        (("a;b", "a b"), [("a", "b"), ("a", "b")], ["spelling"]),
        (('"dam\nold mill"', "-"), [("dam", "old mill"), ()], []),
        (("high", "low"), [(), ()], ["columns"]),
    ],
)
def test_cells_of_risks(read, cells, risks, warnings):
    scenario = read.topology("From,To,km,Risk\nA,B,1,{}\nA,C,1,{}".format(*cells))
    assert ([k.risks for k in scenario.links[::2]], warned(read)) == (risks, warnings)


def test_any_column_can_be_named(read):
    nodes = read.save("nodes.csv", "name,Gevaar\nA,dijk\nB,")
    options = f'link_name = "Buis", risks = "Gevaar", nodes = "{nodes}"'
    scenario = read.topology("From,To,km,Buis,Gevaar\nA,B,1,x,dijk", options)
    assert (ducts(scenario), scenario.nodes[0].risks) == ([("x", 1, "dijk")], ("dijk",))
    assert ducts(read.topology("From,To,km,Buis\nA,B,1,x", 'name = "Buis"')) == [("x", 1)]


@pytest.mark.parametrize(
    ("heading", "cell", "code"),
    [
        ("Cost (EUR)", "4500", "EUR"),
        ("Cost", "4.500,00 €", "EUR"),
        ("Cost SEK", "4500", "SEK"),
        ("Cost", "$4500", None),
        ("Cost (kEUR)", "4500", None),
    ],
)
def test_a_table_names_the_currency_of_its_prices(read, heading, cell, code):
    file = read.save("priced.csv", f"From;To;km;{heading}\nA;B;1;{cell}")
    text = f'topology = read("{file}")\nfibers {{}}\n'
    scenario = read.load(text)
    assert (scenario.currency, scenario.links[0].fiber_cost) == (code, 4500)
    with pytest.raises(InputError, match="one currency"):
        read.load(text + "require cost <= 1 CHF")


def test_a_slip_in_a_short_name_is_reported_where_it_leaves_a_dead_end(read):
    file = read.save("slip.csv", "From,To,km\nHof,Ulm,1\nUlm,Kiel,5\nHof,Keil,2")
    read.load(f'topology = read("{file}")\ntraffic {{ Hof -- Kiel = 1 G }}')
    assert read.remarks["spelling"].span.line == 4
    read.load(f'topology = read("{file}")\ntraffic {{ Keil -- Kiel = 1 G }}')
    assert not read.remarks
