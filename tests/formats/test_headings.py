"""Each word of a heading is accounted for: a table is read right, or its error says how."""

import re

import pytest

from wdmdsl.ir import InputError


def advice(error):
    """The options of the `read` that an error shows."""
    return re.search(r'`read\("file", (.*?)\)`', error.help)[1]


def total(read, text, options=""):
    return pytest.approx(sum(read.traffic(text, options).values()))


@pytest.mark.parametrize(
    ("headings", "cells", "gbps"),
    [
        ("Number of 40 Gbps circuits", "3", 120),
        ("# 100G", "3", 300),
        ("No. of 10G waves", "3", 30),
        ("Demand (100G circuits)", "3", 300),
        ("Circuits (400 Gbit/s)", "2", 800),
        ("Anzahl 100GE-Ports", "3", 300),
        ("Nombre de circuits 10 Gbit/s", "3", 30),
        ("Número de circuitos de 100 Gbps", "3", 300),
        ("1G,10G,100G,Total (Gbps)", "3,2,1,123", 123),
        ("STM-16,OC-192,OTU4", "4,1,2", 4 * 2.48832 + 9.95328 + 200),
        ("Interface", "2 x 100GE + 10GbE", 210),
        ("Type,Count", "ODU0,8", 10),
        ("Rate (Gbps),Quantity", "10,4", 40),
        ("Port speed,Ports", "25G,4", 100),
        ("Quantity,Unit", "3,100GE", 300),
        ("Traffic,Eenheid", "500,Mbps", 0.5),
        ("Verkehr [Mbit/s]", "1500", 1.5),
        ("Trafic de pointe (Gb/s)", "7", 7),
        ("Tráfico (kbps)", "2000000", 2),
        ("Required capacity (Tbps)", "2", 2000),
        ("Traffic in Gbps", "7", 7),
        ("p95_mbps", "7000", 7),
    ],
)
def test_a_plain_heading_is_read_without_a_warning(read, headings, cells, gbps):
    assert gbps == total(read, f"From,To,{headings}\nX,Y,{cells}")
    assert [remark for remark in read.remarks.values() if remark.severity != "note"] == []


@pytest.mark.parametrize(
    "ends",
    [
        "Quelle;Ziel",
        "Startknoten;Endknoten",
        "Standort A;Standort B",
        "De;À",
        "Site de départ;Site d'arrivée",
        "Origen;Destino",
        "Side A;Side Z",
        "A-End;B-End",
        "A;Z",
        "source_id;target_id",
    ],
)
def test_the_ends_in_four_languages(read, ends):
    assert read.traffic(f"{ends};Gbps\nX;Y;2") == {("1", "X", "Y"): 2}
    assert not read.remarks


@pytest.mark.parametrize(
    ("top", "cells", "gbps"),
    [
        ("From,To,Traffic ('000 Mbps)", "3", 3),
        ("From,To,Traffic (x1000 Gbps)", "3", 3000),
        ("From,To,Verkehr (Tsd. Mbit/s)", "3", 3),
        ("From,To,Traffic (0.1 Gbps)", "30", 3),
        ("All figures in thousands\nFrom,To,Mbps", "3", 3),
        ("Our 400 Gbps ring\nFrom,To,Traffic (Mb)", "2500", 2.5),
        ("Our 400 Gbps ring\nFrom,To,Traffic", "2500", 2.5),
        ("Plan in Gbps\nFrom,To,TB per day", "10.8", 1),
        ("From,To,Traffic (MByte/s)", "125", 1),
        ("From,To,Circuits", "3", 300),
        ("From,To,Traffic on 100G ports", "3", 300),
        ("From,To,Growth (Gbps)", "3", 3),
        ("From,To,Bandwidth (Gbps),Qty", "10,3", 30),
        ("From,To,Service,Aantal", "100GE,3", 300),
        ("From,To,Capacity (Gbps),Utilisation (%)", "100,35", 100),
        ("From,To,Class 1 (Gbps),Class 2 (Gbps)", "4,5", 4),
        ("From,To,IPv4 Gbps,IPv6 Gbps", "4,5", 4),
        ("From,To,2030 low (Gbps),2030 high (Gbps)", "4,5", 4),
        ("From,To,Service 1 (Gbps),Service 2 (Gbps)", "4,5", 4),
        ("Plan in Gbps\nFrom,To,Traffic (Mega)", "4000", 4),
        ("From,To,4G (Gbps),5G (Gbps)", "4,5", 4),
    ],
)
def test_a_doubtful_heading_is_asked_about_and_the_advice_settles_it(read, top, cells, gbps):
    text = f"{top}\nX,Y,{cells}"
    error = read.refusal(text)
    assert (error.code, error.span.line) == ("ambiguous", top.count("\n") + 1)
    assert gbps == total(read, text, advice(error))


def test_a_volume_still_gives_the_shape_of_the_traffic(read):
    name = read.save("file", "From,To,TB per month\nX,Y,3\nY,X,1")
    scenario = read.load(f'traffic = read("{name}") | normalize(total = 8 G)')
    assert read.demands(scenario) == {("1", "X", "Y"): 6, ("1", "Y", "X"): 2}


@pytest.mark.parametrize(
    ("headings", "cells", "code", "word"),
    [
        ("Backhaul traffic (Gbps)", "5", "heading", "Backhaul"),
        ("Capacity (Gbps)", "5", "heading", "Capacity"),
        ("Inbound (Gbps)", "5", "heading", "Inbound"),
        ("Gbps each way", "5", "one-way", "each way"),
        ("Traffic (Gbps),Circuits", "5,4", "columns", "Circuits"),
        ("Rate (Gbps),Port no.", "5,17", "columns", "Port no."),
        ("Peak (Gbps),Capacity (Gbps)", "5,100", "columns", "Capacity"),
        ("Gbps,Months", "5,36", "columns", "Months"),
        ("Gbps,Source device", "5,r1", "columns", "Source device"),
    ],
)
def test_any_other_word_gets_a_warning(read, headings, cells, code, word):
    assert total(read, f"From,To,{headings}\nX,Y,{cells}") == 5
    assert (read.remarks[code].severity, word in read.remarks[code].message) == ("warning", True)


def test_naming_a_column_vouches_for_it(read):
    assert total(read, "From,To,Backhaul (Gbps)\nX,Y,5", 'column = "Backhaul (Gbps)"') == 5
    assert not read.remarks


def test_in_and_out_are_the_two_directions(read):
    text = "From,To,Rx (Gbps),Tx (Gbps)\nX,Y,4,6"
    both = {("1", "X", "Y"): 6, ("1", "Y", "X"): 4}
    assert read.traffic(text, advice(read.refusal(text))) == both
    assert read.traffic("A end,Z end,Z-A (Gbps),A to Z (Gbps)\nX,Y,4,6") == both
    text = "time,X>Y in (Gbps),X>Y out (Gbps)\n1,4,6"
    assert read.traffic(text, advice(read.refusal(text))) == both


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("From,To,10G 2030,100G 2030,10G 2031\nX,Y,2,1,3", ""),
        (",,2030,,2031\nFrom,To,10G,100G,10G\nX,Y,2,1,3", ""),
        ("From,To,Traffic (Gbps),\n,,2030,2031\nX,Y,120,30", ""),
        (",,Gbps,Mbps\nFrom,To,2030,2031\nX,Y,120,30000", ""),
        ("Number of 10G circuits\nFrom,To,2030,2031\nX,Y,12,3", ""),
        ("From,To,Service,2030,2031\nX,Y,10GE,12,3", 'count = ["2030", "2031"]'),
        ("2030\nFrom,To,Gbps\nX,Y,120\n\n2031\nFrom,To,Gbps\nX,Y,30", ""),
        ("Van,Naar,Jaar,Piek\nX,Y,2030,120\nX,Y,2031,30", "slot = Jaar, column = Piek, unit = G"),
        ("Van,Naar,2029,2030,2031\nX,Y,1,120,30", 'slots = ["2030", "2031"], unit = G'),
    ],
)
def test_slots_in_any_layout(read, text, options):
    options += ', source = "Van", target = "Naar"' * ("Van" in text)
    assert read.traffic(text, options) == {("2030", "X", "Y"): 120, ("2031", "X", "Y"): 30}


def test_columns_can_be_added_up_and_a_count_or_a_date_switched_off(read):
    assert total(read, "From,To,L2 Gbps,L3 Gbps\nX,Y,4,5", 'column = ["L2 Gbps", "L3 Gbps"]') == 9
    assert total(read, "From,To,Rate (Gbps),Qty\nX,Y,40,4", "count = []") == 40
    text = "Date,From,To,Gbps\n2030-01-01,X,Y,1\n2030-01-02,Y,Z,1\n2030-01-05,Z,X,1"
    assert len({slot for slot, _, _ in read.traffic(text)}) == 3
    assert {slot for slot, _, _ in read.traffic(text, advice(read.remarks["dates"]))} == {"1"}


def test_circuits_between_the_same_sites_add_up(read):
    assert total(read, "From,To,Service,Qty\nX,Y,100GE,3\nX,Y,10GE,2") == 320
    assert "no rate" in read.refusal("From,To,Service,Qty\nX,Y,100GE,3\nY,X,,2").message


def test_a_figure_without_a_unit_among_others_is_located_and_the_others_keep_theirs(read):
    text = "From,To,Rate\nX,Y,400G\nY,X,0\nX,Z,500"
    assert read.refusal(text).span.line == 4
    assert total(read, text, "unit = Mbps") == 400.5


def test_unknown_headings_are_listed_with_the_options(read):
    text = "Tijd,Van,Naar,Piek\n08:00,A,B,5\n09:00,B,A,3"
    error = read.refusal(text)
    assert "`Tijd`, `Van`, `Naar`, `Piek`" in error.help
    found = read.traffic(text, advice(error) + ", unit = Gbps")
    assert found == {("08:00", "A", "B"): 5, ("09:00", "B", "A"): 3}
    with pytest.raises(InputError, match=r"no column `Naaar` \(did you mean `Naar`"):
        read.traffic(text, 'source = "Van", target = "Naaar"')


def test_a_pair_may_stand_in_one_column(read):
    expected = {("1", "X", "Y"): 5, ("1", "Y", "Z"): 3}
    assert read.traffic("Flow,Gbps\nX -> Y,5\nY -> Z,3") == expected
    assert read.traffic("Link,Gbps\nX-Y,5\nY-Z,3") == expected
    assert read.refusal("Circuit,Gbps\nCKT-17,5\nCKT-18,3").code == "format"


@pytest.mark.parametrize(
    ("top", "sent"),
    [
        ("From \\ To,X,Y", 1),
        ("From,X,Y", 1),
        ("To / From,X,Y", 2),
        ("Nach \\ Von,X,Y", 2),
        ("From → To ↓,X,Y", 2),
        ("Columns are sources\n,X,Y", 2),
        (",Source,\nDestination,X,Y", 2),
    ],
)
def test_a_matrix_says_which_way_it_runs(read, top, sent):
    assert read.traffic(f"{top}\nX,0,1\nY,2,0", "unit = Gbps")["1", "X", "Y"] == sent


def test_a_matrix_that_does_not_say_so_clearly_is_asked_about(read):
    text = "To (Gbps),X,Y\nX,0,1\nY,2,0"
    assert "rows = targets" in read.refusal(text).help
    assert read.traffic(text, "rows = targets")["1", "X", "Y"] == 2


@pytest.mark.parametrize(
    ("text", "gbps"),
    [
        ("Number of 100G circuits\n,X,Y\nX,0,1\nY,2,0", 300),
        (",X,Y\nX,-,10G\nY,2x100G,-", 210),
        ("Gbps,Site A,Site B\nSite A,0,1\nSite B,2,0", 3),
        (",,To,\n,Gbps,X,Y\nFrom,X,0,1\n,Y,2,0", 3),
    ],
)
def test_matrices(read, text, gbps):
    assert total(read, text) == gbps


@pytest.mark.parametrize(
    ("top", "code"),
    [("Distance", "absent"), ("Lengths in miles\n", "absent"), ("Latency (ms)", "ambiguous")],
)
def test_a_matrix_of_something_else_is_no_traffic(read, top, code):
    assert read.refusal(f"{top},X,Y\nX,0,1\nY,2,0").code == code


def test_tables_below_each_other_are_told_apart(read):
    links = "LINKS\nFrom,To,km\nX,Y,40\n\n"
    name = read.save("file", links + "DEMANDS\nFrom,To,Gbps\nX,Y,7")
    assert read.load(f'topology = read("{name}")').links[0].length_km == 40
    assert "`DEMANDS`" in read.remarks["unused"].message
    assert read.load(f'topology = read("{name}")\ntraffic = read("{name}")').traffic.peak_gbps == 7
    assert not read.remarks
    text = "North\nFrom,To,Gbps\nX,Y,1\n\nSouth\nFrom,To,Mbps\nV,W,2000"
    assert total(read, text, advice(read.refusal(text))) == 1
    assert total(read, text, "table = South") == 2
    assert total(read, "km,X,Y\nX,0,90\nY,90,0\n\nGbps,X,Y\nX,0,1\nY,2,0") == 3


def test_a_long_table_is_read_alike_with_and_without_odd_rows(read):
    rows = [f"{slot},{a},{b},{slot % 7}.5" for slot in range(700) for a, b in ("XY", "YX")]
    plain = read.traffic("\n".join(["slot,from,to,gbps", *rows]))
    assert plain == {(str(s), a, b): s % 7 + 0.5 for s in range(700) for a, b in ("XY", "YX")}
    rows[600:600] = ["Total,X,Y,9", "", "# a comment", "slot,from,to,gbps"]
    rows[1200] += " Gbps"
    assert read.traffic("\n".join(["slot,from,to,gbps", *rows])) == plain
    rows[1300] = "1,X,Z,-1"
    assert read.refusal("\n".join(["slot,from,to,gbps", *rows])).span.line == 1302
