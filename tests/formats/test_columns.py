"""No column of a table is misread, or dropped without a word."""

import pytest

from tests.formats.workbooks import xlsx
from wdmdsl.formats.exports.csv_tables import csv_text
from wdmdsl.language import loads
from wdmdsl.language.names import quote
from wdmdsl.language.starter import starter_scenario

FIBERS = "\nfibers { wavelengths = 80 }"


def linked(read, table, rest=FIBERS):
    return read.load(f'topology = read("{read.save("links.csv", table)}"){rest}')


@pytest.mark.parametrize(
    ("heading", "key", "value"),
    [
        ("Route km", "length_km", 2),
        ("Cable length (m)", "length_km", 0.002),
        ("Fibre pairs", "fibers", 2),
        ("No. of fibres", "fibers", 2),
        ("fiber_count", "fibers", 2),
        ("Lambdas", "wavelengths", 2),
        ("Channels per fibre", "wavelengths", 2),
        ("Cost (EUR)", "fiber_cost", 2),
        ("Lit fibres", "lit", 2),
    ],
)
def test_a_links_fields_are_read_by_their_evident_names(read, heading, key, value):
    scenario = linked(read, f"From,To,{heading}\nA,B,2", "\nfibers { per_link = 3 }")
    assert [getattr(link, key) for link in scenario.links] == [value, value]
    assert not read.remarks


@pytest.mark.parametrize(
    "heading", ["Owner", "Route", "Cost (EUR/km)", "Cost per km", "Length (km)"]
)
def test_any_other_column_of_links_gets_a_warning(read, heading):
    (link, _) = linked(read, f"From,To,km,{heading}\nA,B,100,2").links
    assert (link.length_km, link.fiber_cost) == (100, 0)
    assert read.remarks["columns"].severity == "warning"
    assert f"`{heading}`" in read.remarks["columns"].message


@pytest.mark.parametrize("heading", ["Route km", "Length (km)"])
def test_a_length_may_repeat_the_unit_of_its_heading(read, heading):
    assert linked(read, f"From;To;{heading}\nA;B;700,5 km").links[0].length_km == 700.5


def test_a_table_of_both_links_and_traffic_gets_no_warning(read):
    linked(read, "From,To,km,Traffic (Gbps)\nA,B,100,2", '\ntraffic = read("links.csv")')
    assert read.remarks["columns"].severity == "note"


def test_a_link_that_is_out_of_service_is_cut(read):
    scenario = linked(read, "From,To,In service\nA,B,FALSE\nB,C,yes\nC,A,\nC,D,2019")
    assert {(link.source, link.target) for link in scenario.cut_links} == {("A", "B"), ("B", "A")}
    assert (read.remarks["cells"].span.line, read.remarks["cells"].severity) == (5, "warning")
    graph = "graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] edge [ source 0 target 1 ]\n"
    scenario = read.topology(graph + "edge [ source 1 target 2 in_service 0 ] ]")
    assert {link.source for link in scenario.cut_links} == {"1", "2"}


@pytest.mark.parametrize("cell", ["high", "-3", '"1,200"', "#REF!"])
def test_a_cell_that_is_no_cost_is_left_out_with_a_warning(read, cell):
    assert linked(read, f"From,To,Cost\nA,B,{cell}").links[0].fiber_cost == 0
    assert read.remarks["cells"].span.line == 2


@pytest.mark.parametrize("heading", ["cost", "lit", "Lambdas"])
def test_a_column_that_needs_fibres_says_so(read, heading):
    scenario = linked(read, f"From,To,{heading}\nA,B,1", "\nlink A -- B { fibers = 2 }")
    assert not scenario.has_fibers
    assert "without a `fibers` block" in read.remarks["no-effect"].message


def test_no_more_fibres_are_lit_than_a_link_has(read):
    assert linked(read, "From,To,lit\nA,B,2").links[0].lit == 1
    assert "only those count" in read.remarks["no-effect"].message


def test_the_fields_of_nodes_are_read_and_the_rest_is_named(read):
    nodes = read.save(
        "nodes.csv", "Name,Transmitters,Rx,in_service,Region\nA,4,5,,N\nB,,,,S\nC,,,no,S"
    )
    scenario = read.topology("From,To\nA,B\nB,C", f'nodes = "{nodes}"')
    fields = [(node.transmitters, node.receivers, node.in_service) for node in scenario.nodes]
    assert fields == [(4, 5, True), (None, None, True), (None, None, False)]
    assert read.remarks["columns"].message == "these columns are not used: `Region`"
    sheets = {"Links": [["From", "To"], ["A", "B"]], "Nodes": [["Name", "Tx"], ["A", 3], ["B", 1]]}
    assert read.topology(xlsx(**sheets)).nodes[0].transmitters == 3


def test_an_import_keeps_the_fields_and_takes_no_length_for_traffic(read):
    read.save(
        "links.csv", "From,To,Route km,cost,in_service\nA,B,700,40,yes\nB,C,5,4,yes\nA,C,1,1,no"
    )
    text = starter_scenario([read.folder / "links.csv"]).text
    scenario = loads(text)
    assert "gravity" in text
    assert (scenario.links[0].length_km, scenario.links[0].fiber_cost) == (700, 40)
    assert len(scenario.cut_links) == 2


SUBTOTALS = "From,To,Gbps\nA,B,8\nA,C,9\nA,Total,17\nB,A,4\nB,Total,4"


@pytest.mark.parametrize(
    "table",
    [
        SUBTOTALS,
        "From,To,Gbps\nB,A,8\nC,A,13\nSum,A,21",
        "slot,A>B Gbps,A>C Gbps,A>Total Gbps\n1,8,13,21",
    ],
)
def test_subtotals_are_no_traffic(read, table):
    assert sum(read.traffic(table).values()) == 21
    assert "left out" in read.remarks["subtotals"].message


def test_subtotals_may_still_be_dropped_by_hand(read):
    scenario = read.load(f'traffic = read("{read.save("t.csv", SUBTOTALS)}") | drop(Total)')
    assert scenario.names == ("A", "B", "C")


def test_a_node_may_be_called_total(read):
    assert sum(read.traffic(SUBTOTALS.replace("17", "12")).values()) == 37
    assert "read as a node" in read.remarks["subtotals"].message
    nodes = "topology { node A, node B, node C, node Total }\n"
    assert (
        read.load(f'{nodes}traffic = read("{read.save("t.csv", SUBTOTALS)}")').traffic.peak_gbps
        == 42
    )
    assert not read.remarks


@pytest.mark.parametrize(
    ("extra", "severity"),
    [
        ("Distance (km)", "note"),
        ("Route km", "note"),
        ("Growth %", "warning"),
        ("Growth 2025-26", "warning"),
    ],
)
def test_years_are_slots_whatever_stands_beside_them(read, extra, severity):
    found = read.traffic(f"Traffic in Gbps\nFrom,To,{extra},2025,2026\nA,B,400,10,12")
    assert found == {("2025", "A", "B"): 10, ("2026", "A", "B"): 12}
    assert read.remarks["columns"].severity == severity


def test_capacities_by_year_are_no_traffic(read):
    assert read.refusal("Capacity in Gbps\nFrom,To,km,2025,2026\nA,B,400,10,12").code == "absent"


def test_g_is_a_unit_and_m_is_in_doubt(read):
    assert read.traffic("From,To,Mbps\nA,B,10G\nB,A,500") == {
        ("1", "A", "B"): 10,
        ("1", "B", "A"): 0.5,
    }
    assert read.refusal("From,To,Mbps\nA,B,10M").message == "unknown unit `M`"


@pytest.mark.parametrize("name", ["</script>", "x>y", "x > y", "a|b", "a, b", "x->"])
def test_lightpaths_are_read_back_whatever_their_nodes_are_called(read, name):
    header = ("source", "target", "gbps", "route", "regenerators")
    read.save("up.csv", csv_text(header, [("A", "B", "10G", f"A > {name} > B", name)]))
    links = f"topology {{ link A -- {quote(name)}, link {quote(name)} -- B }}"
    (running,) = read.load(
        f'{links}\nregenerator {{}}\nexisting = plan("up.csv")'
    ).existing.lightpaths
    assert (running.route, running.regenerators) == (("A", name, "B"), (name,))
