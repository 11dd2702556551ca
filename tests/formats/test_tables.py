import gzip
import unicodedata
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.samples import npy, sndlib_xml
from tests.formats.workbooks import ods, xlsx
from wdmdsl.ir import InputError

NODES = ["Zürich", "São Paulo", "Málaga"]
PAIRS = [(a, b) for a in NODES for b in NODES if a != b]
TIMES = [datetime(2004, 3, 2, 9, 30), datetime(2004, 3, 14, 18)]
DATES = [
    "%Y-%m-%d %H:%M",
    "%Y-%m-%dT%H:%M:%SZ",
    "%d.%m.%Y %H:%M",
    "%d/%m/%Y %H:%M",
    "%m/%d/%y %I:%M %p",
    "%d %b %Y %H:%M",
    "%B %d, %Y %H:%M",
    "%Y%m%d-%H%M",
]


def lay_out(random, values, spell):
    """The rows of a table in one of the three layouts, and the demands that it holds."""
    case = random.choice([str, str.upper, str.title])
    date, time = random.choice(DATES), case(random.choice(["time", "timestamp", "slot"]))
    layout = random.choice(["long", "wide", "matrix"])
    if layout == "matrix":
        order = random.sample(NODES, 3)
        rows = [
            [a, *(spell(values[TIMES[0], a, b]) if a != b else "" for b in order)] for a in NODES
        ]
        return [["Mbps", *order], *rows], {("1", a, b): values[TIMES[0], a, b] for a, b in PAIRS}
    if layout == "wide":
        arrow = random.choice([">", " -> ", "-", "_"])
        header = [time, *(f"{a}{arrow}{b} (Mbit/s)" for a, b in PAIRS)]
        rows = [[t.strftime(date), *(spell(values[t, a, b]) for a, b in PAIRS)] for t in TIMES]
    else:
        ends = random.choice([("source", "target"), ("from", "to"), ("src", "dst")])
        header = [
            time,
            *map(case, ends),
            case(random.choice(["Traffic (Mb/s)", "mbps", "rate_mbps"])),
        ]
        rows = [[t.strftime(date), a, b, spell(value)] for (t, a, b), value in values.items()]
    return [header, *rows], {(f"{t:%Y-%m-%d %H:%M}", a, b): v for (t, a, b), v in values.items()}


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(random=st.randoms(use_true_random=True))
def test_a_table_as_people_save_it_reads_like_the_clean_one(read, random):
    values = {
        (t, *pair): random.randrange(1, 10 ** random.randint(2, 9)) / 100
        for t in TIMES
        for pair in PAIRS
    }
    marks = str.maketrans(
        dict(
            zip(
                ".,",
                random.choice(
                    [(".", ""), (".", ","), (",", "."), (",", " "), (",", ""), (".", "'")]
                ),
                strict=True,
            )
        )
    )
    rows, expected = lay_out(random, values, lambda value: f"{value:,.2f}".translate(marks))
    if random.random() < 0.3:
        rows.append(["Total", *[""] * (len(rows[0]) - 2), "123"])
    if random.random() < 0.3:
        rows.insert(random.randint(1, len(rows)), random.choice([[], [""] * len(rows[0])]))
    if random.random() < 0.3:
        rows = [["Forecast, second draft"], [], *rows]
    delimiter, pad, margin = (
        random.choice(",;\t"),
        random.choice(["", " "]),
        random.choice([[], [""]]),
    )
    lines = (
        delimiter.join(f'"{c}"' if delimiter in c else pad + c + pad for c in margin + row)
        for row in rows
    )
    text = random.choice(["\n", "\r\n", "\r"]).join(lines)
    encoding = random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    data = unicodedata.normalize(
        "NFC" if encoding == "cp1252" else random.choice(["NFC", "NFD"]), text
    ).encode(encoding)
    found = read.traffic(gzip.compress(data) if random.random() < 0.2 else data)
    assert found == pytest.approx({key: mbps / 1000 for key, mbps in expected.items()})


@pytest.mark.parametrize(
    ("text", "line", "option", "gbps"),
    [
        ('from,to,gbps\nA,C,0\nA,B,"1,234"', 3, 'decimal = ","', 1.234),
        ("from;to;gbps\nA;B;1,234", 2, 'decimal = "."', 1234),
        ("from;to;gbps\nA;B;1.234", 2, 'decimal = ","', 1234),
        ("Origen\tDestino\tTráfico (Mbps)\nA\tB\t250.000", 2, 'decimal = ","', 250),
        ("von|nach|Gbit/s\nA|B|1.200", 2, 'decimal = "."', 1.2),
        ("date,from,to,gbps\n03/04/2004,A,B,1", 2, "dates = day_first", 1),
        ("from,to,traffic\nA,B,5", 1, "unit = Mbps", 0.005),
        ("from,to,Traffic (MB/s)\nA,B,5", 1, "unit = 8 Mbps", 0.04),
        ("from,to,Traffic (100 Mbps)\nA,B,5", 1, "unit = 100 Mbps", 0.5),
        ("In units of 10 Gb/s\nfrom,to,traffic\nA,B,5", 2, "unit = Mbps", 0.005),
        ("Our 10 Gbps ring\nfrom,to,Traffic (MB/s)\nA,B,5", 2, "unit = 8 Mbps", 0.04),
        ("Our 10 Gbps ring\ntime,A>B (MB/s)\n1,5", 2, "unit = Mbps", 0.005),
        ("from,to,gbps\nA,B,1\nA,B,2", 3, "duplicates = sum", 3),
        ("from,to,mean Gbps,peak Gbps\nA,B,1,2", 1, 'column = "mean Gbps"', 1),
    ],
)
def test_an_ambiguity_names_its_row_and_the_option_that_settles_it(read, text, line, option, gbps):
    error = read.refusal(text)
    assert (error.span.line, error.span.file) == (line, str(read.folder / "file"))
    assert option in error.help
    assert list(read.traffic(text, option).values()) == [gbps]


def test_normalizing_makes_the_unit_irrelevant(read):
    name = read.save("file", "from,to,traffic\nA,B,5")
    assert read.load(f'traffic = read("{name}") | normalize(total = 2 G)').traffic.peak_gbps == 2


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,B,nan", "expected a number"),
        ("A,B,1e999", "expected a number"),
        ("A,B,n/a", "expected a number"),
        ("A,B,-1", "negative"),
        ("A,B,1,5", "has 4 cells"),
        (",B,1", "missing"),
        ('A,B,"1,5"', "does not fit"),
        ('A,"B,1\nB,C,2', "never ends"),
        ("oops\nB,C,2", "missing"),
    ],
)
def test_a_bad_row_is_located(read, rows, words):
    error = read.refusal("from,to,gbps\nC,A,0.5\n" + rows)
    assert error.span.line == 3
    assert words in error.message


def test_all_bad_rows_come_at_once(read):
    with pytest.raises(InputError) as raised:
        read.traffic("from,to,gbps\nA,B,x\nA,C,1\nB,C,-1\n")
    assert [error.span.line for error in raised.value.diagnostics] == [2, 4]


@pytest.mark.parametrize(
    ("text", "expected", "remark"),
    [
        (
            "slot,from,to,gbps\nz,A,B,1\na,A,B,2\na,A,A,9",
            {("z", "A", "B"): 1, ("a", "A", "B"): 2},
            "self-traffic",
        ),
        (
            "from,to,gbps\nOslo,B,1\nB,OSLO,2",
            {("1", "Oslo", "B"): 1, ("1", "B", "Oslo"): 2},
            "spelling",
        ),
        ("from,to,gbps\na,A,1", {("1", "a", "A"): 1}, "spelling"),
        ("from,to,gbps\nTotal,B,1\nTotal,,1", {("1", "Total", "B"): 1}, "subtotals totals"),
        ("from,to,gbps\nA,B,1\nB,A,\n", {("1", "A", "B"): 1}, "empty"),
        ("sep=;\nfrom;to;gbps\nA;B;1\nSource: our NOC", {("1", "A", "B"): 1}, "footer"),
        ("from,to,rate\n,,Mbps\nA,B,500", {("1", "A", "B"): 0.5}, None),
        ("from,to,rate\nA,B,500 Mbps\nB,A,2Gb/s", {("1", "A", "B"): 0.5, ("1", "B", "A"): 2}, None),
        ("Gbps\nfrom,to,2025,2026\nA,B,1,2", {("2025", "A", "B"): 1, ("2026", "A", "B"): 2}, None),
        ("hour,date,from,to,gbps\n7,2004-03-01,A,B,1", {("2004-03-01 07:00", "A", "B"): 1}, None),
        ("time,A>B Gbps\n2004-03-01T01:30+02:00,1", {("2004-02-29 23:30", "A", "B"): 1}, None),
        ("time,A>B Gbps\n38047.25,1", {("2004-03-01 06:00", "A", "B"): 1}, None),
        ("time,A>B Gbps\n1078099260,1", {("2004-03-01 00:01", "A", "B"): 1}, None),
        (
            "Gbps,A,B,Total\nA,0,1,1\nB,2,0,2\nTotal,2,1,3",
            {("1", "A", "B"): 1, ("1", "B", "A"): 2},
            None,
        ),
        ("Gbps,OSLO,B\nOslo,x,1\nB,2,x", {("1", "Oslo", "B"): 1, ("1", "B", "Oslo"): 2}, None),
        ("in Gbps\n,1,2\n1,,5\n2,,", {("1", "1", "2"): 5}, None),
        ("Gbps,0,1\n0,0,5\n1,0,0", {("1", "0", "1"): 5}, None),
        ("Gbps\n  A B\nA 0 5\nB 0 0", {("1", "A", "B"): 5}, None),
        ("Gbps\nA,B\n0,5\n0,0", {("1", "A", "B"): 5}, None),
    ],
)
def test_layouts_and_quirks(read, text, expected, remark):
    assert read.traffic(text) == expected
    assert list(read.remarks) == (remark or "").split()


def test_a_missing_time_step_is_not_zero(read):
    rows = "".join(
        f"2004-03-01 00:{m},{v}\n" for m, v in (("00", 3), ("05", 3), ("10", ""), ("20", 6))
    )
    name = read.save("file", "time,A>B (Gbps)\n" + rows)
    assert read.load(f'traffic = read("{name}") | average(per = day)').traffic.peak_gbps == 4
    assert {"gaps", "missing-slots"} <= set(read.remarks)


@pytest.mark.parametrize(("value", "is_wild"), [(9, False), (3000, True)])
def test_a_wild_outlier_gets_a_warning(read, value, is_wild):
    read.traffic(
        "slot,A>B Gbps,B>A Gbps\n" + "".join(f"{n},2,{value if n == 6 else 3}\n" for n in range(12))
    )
    assert ("outlier" in read.remarks) == is_wild
    assert not is_wild or read.remarks["outlier"].span.line == 8


def test_a_node_outside_the_topology_is_located_in_the_table(read):
    name = read.save("d.csv", "from,to,gbps\nParis,Lyon,1\nParis,Nantse,1\n")
    with pytest.raises(InputError, match=r"d\.csv:3:7: .*did you mean `Nantes`"):
        read.load(f'topology {{ node Paris, node Lyon, node Nantes }}\ntraffic = read("{name}")')


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Łódź", "cp1250"),
        ("Žďár", "cp1250"),
        ("Москва", "cp1251"),
        ("Málaga", "cp1252"),
        ("Şanlıurfa", "cp1254"),
    ],
)
def test_code_pages(read, name, page):
    assert read.traffic(f"from,to,gbps\n{name},B,1".encode(page)) == {("1", name, "B"): 1}
    assert page in read.remarks["encoding"].message


def test_an_encoding_can_be_given(read):
    assert read.traffic("from,to,gbps\n北京,B,1".encode("gbk"), "encoding = gbk") == {
        ("1", "北京", "B"): 1
    }


def test_matrices_without_labels_take_the_nodes_of_the_topology(read):
    matrix = np.array([[0, 1.5], [2, 0]])
    for name, content, unit in (
        ("m.traff", "0  1.5\n2\t0\n", ""),
        ("m.npy", npy(np.asfortranarray(matrix)), "unit = G"),
    ):
        text = (
            f'topology {{ node X, node Y }}\ntraffic = read("{read.save(name, content)}", {unit})'
        )
        assert read.demands(read.load(text)) == {("1", "X", "Y"): 1.5, ("1", "Y", "X"): 2}
    assert read.traffic(npy(np.stack([0 * matrix, matrix.T])), "unit = G") == {
        ("2", "1", "2"): 2,
        ("2", "2", "1"): 1.5,
    }


@pytest.mark.parametrize(
    "array", [np.zeros((2, 3)), np.full((2, 2), np.nan), np.array([[None] * 2] * 2)]
)
def test_other_arrays_are_refused(read, array):
    assert read.refusal(npy(array), options="unit = G").code in ("format", "value")


def test_a_matrix_a_sheet(read):
    def sheet(value):
        return [["Gbps", "A", "B"], ["A", 0, value], ["B", 0, 0]]

    book = xlsx(night=sheet(1.234), day=sheet(5), Distances=sheet(900), About=[["Made by us"]])
    assert read.traffic(book) == {("night", "A", "B"): 1.234, ("day", "A", "B"): 5}
    assert read.traffic(book, "sheet = day") == {("1", "A", "B"): 5}


def test_an_opendocument_sheet_with_real_dates_and_numbers(read):
    book = ods([["time", "from", "to", "gbps"], [TIMES[0], 1, 2, 2.5]])
    assert read.traffic(book) == {("2004-03-02 09:30", "1", "2"): 2.5}


@pytest.mark.parametrize("cell", [b't="e"><v>#DIV/0!</v>', b"><f>1+1</f><v></v>"])
def test_a_formula_without_a_result_is_not_zero(read, cell):
    book = xlsx(S=[["from", "to", "gbps"], ["A", "B", b'<c r="C2" %b</c>' % cell]])
    assert "C2" in read.refusal(book).message


def test_summary_rows_do_not_pass_for_slots_in_silence(read):
    assert len(read.traffic("hour,A>B Gbps\n1,1\n2,2\n3,3\nMean,2\nTotal traffic,6")) == 4
    assert set(read.remarks) == {"summary", "totals"}


def test_a_folder_or_a_pattern_is_a_trace_in_order_of_time(read):
    read.save("trace/a.xml.gz", gzip.compress(sndlib_xml("20040301-0005", 2000).encode()))
    read.save("trace/b.xml", sndlib_xml("20040301-0000", 1000))
    read.save("trace/README.txt", "Measured at night.")
    for path in ("trace", "trace/*.xml*"):
        traffic = read.load(f'traffic = read("{path}")').traffic
        assert traffic.slots == ("2004-03-01 00:00", "2004-03-01 00:05")
        assert traffic.gbps.sum(axis=(1, 2)).tolist() == [1, 2]


def test_numbered_files_keep_their_natural_order(read):
    for number in (10, 9):
        read.save(f"hours/h{number}.csv", f"from,to,gbps\nA,B,{number}")
    assert read.load('traffic = read("hours")').traffic.slots == ("h9", "h10")


def test_bombs_are_refused(read):
    assert read.refusal(gzip.compress(b"0" * 40_000_000)).code == "limit"
    assert read.refusal(xlsx(S=[[" " * 40_000_000]])).code == "limit"


def test_two_files_of_one_time_are_not_added_up(read):
    read.save("twice/a.xml", sndlib_xml("20040301-0000", 1000))
    read.save("twice/a.xml.gz", gzip.compress(sndlib_xml("20040301-0000", 1000).encode()))
    with pytest.raises(
        InputError, match=r"given twice for one slot, first on line \d+ of .*a\.xml"
    ):
        read.load('traffic = read("twice")')
    assert read.load('traffic = read("twice", duplicates = max)').traffic.peak_gbps == 1


@pytest.mark.parametrize(
    ("option", "day"), [("", "2004-04-03"), ("dates = month_first", "2004-03-04")]
)
def test_a_date_with_dots_has_its_day_first_unless_told_otherwise(read, option, day):
    assert read.traffic("date,from,to,gbps\n03.04.2004,A,B,1", option) == {(day, "A", "B"): 1}


@pytest.mark.parametrize(
    ("text", "option", "heeded"),
    [
        ("from,to,gbps\nA,B,1", "sheet = S", False),
        ("from,to,gbps\nA,B,1", "column = gbps", True),
        ("time,A>B Gbps\n1,1", "column = gbps", False),
    ],
)
def test_an_option_that_changes_nothing_gets_a_warning(read, text, option, heeded):
    assert read.traffic(text, option) == {("1", "A", "B"): 1}
    assert ("option" in read.remarks) != heeded


@pytest.mark.parametrize("rows", [2, 60])
def test_a_figure_that_lacks_the_unit_of_the_others_is_shown_in_its_row(read, rows):
    table = "From,To,Rate\n" + "".join(f"A,n{n},400 Mbps\n" for n in range(rows)) + "A,B,130"
    found = read.refusal(table)
    assert (found.span.line, found.help.endswith("unit = Mbps)`")) == (rows + 2, True)
    demands = read.traffic(table, "unit = Gbps")
    assert (demands["1", "A", "n0"], demands["1", "A", "B"]) == (0.4, 130)
