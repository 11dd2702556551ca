import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cli.driver import LINE, ROOT, wdm, written

PLAN = """\
{
  "format": "wdm-plan",
  "version": 1,
  "written_by": "another tool",
  "lightpaths": [
    {"source": "A", "target": "B", "transceiver": "t"},
    {"source": "B", "target": "C", "transceiver": "t"}
  ],
  "routes": [
    {"source": "A", "target": "B", "path": ["A", "B"]},
    {"source": "B", "target": "C", "path": ["B", "C"]},
    {"source": "A", "target": "C", "path": ["A", "B", "C"], "share": 1}
  ]
}
"""


def check(folder, plan, *flags, scenario=LINE):
    return wdm("check", written(folder, scenario), written(folder, plan, "plan.json"), *flags)


def test_json_has_the_size_of_the_scenario():
    status, out, _ = wdm("check", ROOT / "examples/mixed_rates.wdm", "--json")
    expected = {"nodes": 9, "links": 26, "slots": 1, "peak_gbps": pytest.approx(2000)}
    assert (status, json.loads(out)) == (0, expected | {"files": [], "diagnostics": []})


def test_errors_are_located_in_text_and_in_json(tmp_path):
    path = written(tmp_path, LINE + "policy { routng = fixed }\n")
    status, out, err = wdm("check", path)
    assert (status, out) == (2, "")
    assert err.startswith(f"{path}:4:10: error")
    assert err.splitlines()[1:] == [
        " 4 | policy { routng = fixed }",
        "   |          ^^^^^^",
        "   = help: did you mean `routing`?",
    ]
    status, out, err = wdm("check", path, "--json")
    (found,) = json.loads(out)["diagnostics"]
    assert (status, err, found["line"], found["column"]) == (2, "", 4, 10)


def test_another_tools_plan_is_audited(tmp_path):
    status, out, _ = check(tmp_path, PLAN, "--json")
    assert (status, json.loads(out)["audit"]["metrics"]["transceivers"]) == (0, 4)
    status, out, _ = check(tmp_path, PLAN, "--set", "long=5 Gbps")
    assert status == 1
    assert "capacity: the lightpaths A -> B carry 11 Gbps" in out
    status, out, _ = check(tmp_path, PLAN, scenario=LINE + "expect cost < 2")
    assert status == 1
    assert "passed the audit" in out


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ('"share": 1', '"share": "most"', "12:70", "`routes[2].share`"),
        ('"share": 1', '"share": NaN', "12:70", "finite"),
        ('"C", "transceiver": "t"', '"C"', "7:5", "`lightpaths[1].transceiver` is missing"),
        ('"version": 1', '"version": 2', "3:14", "version"),
        ("wdm-plan", "wdm-scenario", "2:13", "not a plan file"),
        ('"another tool",', '"東京" x', "4:22", "not JSON"),
        ("  ]\n}\n", "", "13:1", "ends too soon"),
        (PLAN, "[]", "1:1", "object"),
        (PLAN, "", "1:1", "not JSON"),
        (PLAN, "[" * 100_000, "1:", "not JSON"),
    ],
    ids=range(10),
)
def test_a_broken_plan_file_gets_a_located_error(tmp_path, old, new, place, words):
    status, _, err = check(tmp_path, PLAN.replace(old, new))
    assert status == 2
    assert err.startswith(f"{tmp_path / 'plan.json'}:{place}")
    assert words in err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plan_saved_on_windows_is_read(tmp_path, encoding):
    (tmp_path / "plan.json").write_text(PLAN, encoding=encoding, newline="\r\n")
    assert wdm("check", written(tmp_path, LINE), tmp_path / "plan.json").status == 0


@pytest.mark.parametrize("name", ["absent.json", "."])
def test_a_missing_file_is_bad_input(tmp_path, name):
    assert wdm("check", tmp_path / name).status == 2
    assert wdm("check", written(tmp_path, LINE), tmp_path / name).status == 2


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    start=st.integers(0, len(PLAN)),
    length=st.integers(0, 12),
    new=st.sampled_from(["", "null", "-1", "1e308", "[]", "{}", '"', '"Z"', "\\ud800", ","]),
)
def test_a_damaged_plan_never_ends_in_a_bug(tmp_path_factory, start, length, new):
    ended = check(tmp_path_factory.mktemp("damaged"), PLAN[:start] + new + PLAN[start + length :])
    assert ended.status in (0, 1, 2), ended.err


def test_control_characters_in_a_name_do_not_reach_the_terminal(tmp_path):
    status, out, _ = check(tmp_path, PLAN.replace('"C"', '"\\u001b[2J\\r\\u202e[bold]"'))
    assert status == 1
    assert "\\x1b[2J\\r\\u202e[bold]" in out
    assert not {"\x1b", "\r", "\u202e"} & set(out)


def test_checking_imports_nothing_heavy():
    code = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules));"
        "from wdmdsl.cli import main; sys.argv += ['check', 'examples/europe.wdm']; main()"
    )
    ended = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert "18 nodes, 66 links, 24 slots" in ended.stdout
    heavy = {"numba", "scipy", "pyscipopt", "highspy", "networkx", "jinja2", "rich", "hypothesis"}
    assert not heavy & set(ended.stdout.split())


def test_check_import_and_the_report_say_how_a_file_was_understood(tmp_path):
    table = written(tmp_path, "Von;Nach;Anzahl 10G <b>\nA;B;2\nB;C;1\n", "d.csv")
    path = written(tmp_path, 'transceiver t { rate = 10 Gbps }\ntraffic = read("d.csv")')
    line = "a table of demands; source `Von`; target `Nach`; "
    line += "traffic `Anzahl 10G <b>` as circuits of 10 Gbps; 2 rows; 30 Gbps in all"
    files = json.loads(wdm("check", path, "--json").out)["files"]
    assert files == [{"path": str(table), "understood": line}]
    assert f"{table}: {line}." in wdm("check", path).out
    assert line in wdm("import", table).err
    assert wdm("run", path, "--out", tmp_path / "out").status == 0
    table.unlink()
    assert (
        "d.csv was read as a table of demands" in wdm("report", tmp_path / "out", "-f", "text").out
    )
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "Anzahl 10G &lt;b&gt;" in page
