"""A slip on the command line, or in a call, loses nothing and says how to mend it."""

import os

import pytest

import wdmdsl
from tests.cli.driver import LINE, started, wdm, written
from wdmdsl.cli import options
from wdmdsl.cli.export import FILES
from wdmdsl.cli.progress import Line
from wdmdsl.ir import Objective, Progress, Term

TABLE = "From,To,Gbps\nA,B,6\n"


def reading(name):
    return f'param k = 1\ntransceiver t {{ rate = 10 Gbps }}\ntraffic = read("{name}") | scale(k)\n'


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A run in `o`, whose traffic has the name of an export."""
    monkeypatch.chdir(tmp_path)
    written(tmp_path, TABLE, "routes.csv")
    assert wdm("run", written(tmp_path, reading("routes.csv")).name, "-o", "o").status == 0
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_no_output_replaces_what_cannot_be_written_again(here):
    written(here, (here / "o/plan.json").read_text(), "last-year.json")
    written(here, "mine", "budget.xlsx")
    written(here, "{{ 1 }}", "mine.j2")
    written(here, LINE, "other.wdm")
    for name in ("results.csv", "plan.json", "t.lp"):
        written(here, TABLE, name)
        written(here, reading(name) + "sweep k over [1, 2]", f"{name}.wdm")
    before = contents(here)
    for command in (
        "report o -o o/plan.json",
        "report o -o o/../o/scenario.json -f text",
        "report o -o last-year.json -f text",
        "report o -o other.wdm -f text",
        "report o -o routes.csv -f text",
        "report o -o budget.xlsx",
        "report o -o mine.j2 --template mine.j2",
        "export o -o .",
        "import routes.csv -o routes.csv --force",
        "import routes.csv -o o/plan.json --force",
        "run plan.json.wdm -o .",
        "sweep results.csv.wdm -o .",
        "compile t.lp.wdm --emit t.lp",
    ):
        status, _, err = wdm(*command.split())
        assert (status, "would replace" in err) == (2, True), command
        assert contents(here) == before, command


def test_html_under_another_suffix_gets_a_warning(here):
    for _ in range(2):
        status, _, err = wdm("report", "o", "-o", "r.pdf")
        assert (status, "`r.pdf` gets HTML" in err) == (0, True)
        assert wdm("report", "o", "-o", "r.md")[::2] == (0, "")
        assert wdm("report", "o")[::2] == (0, "")
    assert wdm("run", "o/scenario.json", "-o", "o")[::2] == (0, "")


def test_exports_of_an_earlier_plan_are_named_and_kept(here):
    for to in ("csv", "graphml"):
        assert wdm("export", "o", "--to", to)[::2] == (0, "")
    exported = {path.name for path in (here / "o").iterdir()} & set(FILES)
    assert len(exported) == len(list((here / "o").iterdir())) - 3
    for name in exported:
        os.utime(here / "o" / name, (0, 0))
    status, _, err = wdm("run", "net.wdm", "-o", "o", "--set", "k=2")
    assert status == 0
    assert all(name in err and (here / "o" / name).exists() for name in exported)
    assert "the lightpaths.graphml of an earlier plan" in wdm("export", "o").err


def test_a_setting_of_the_command_line_has_no_place_in_the_file(tmp_path):
    for strategy in ("exakt", "exact(depth = 1)"):
        status, _, err = wdm("compile", written(tmp_path, LINE), "--strategy", strategy)
        assert (status, err.startswith("error["), "^" in err) == (2, True, False)


def test_a_time_limit_takes_a_unit(tmp_path):
    assert [options.seconds(t) for t in ("5", "5s", "2 min", "1h", "500ms")] == [
        5,
        5,
        120,
        3600,
        0.5,
    ]
    file = written(tmp_path, LINE)
    assert wdm("run", file, "-o", tmp_path, "--time-limit", "2min").status == 0
    assert wdmdsl.load(tmp_path / "scenario.json").solve.time_limit_s == 120
    assert "give seconds" in wdm("run", file, "--time-limit", "soon").err
    with pytest.raises(wdmdsl.InputError, match="a number of seconds"):
        wdmdsl.compile(wdmdsl.loads(LINE), time_limit="5s")


@pytest.mark.parametrize("name", ["compile", "solve", "simulate", "audit", "render"])
def test_a_path_in_place_of_a_scenario_points_to_load(name):
    with pytest.raises(TypeError, match=r"wdmdsl\.load"):
        getattr(wdmdsl, name)("x.wdm", *["plan.json"] * (name in ("audit", "render")))


def test_objections_never_see_an_option_of_the_wrong_kind():
    def objections(scenario):
        raise AssertionError

    strategy = wdmdsl.Strategy(
        name="s", summary="", solve=print, options={"r": 1}, objections=objections
    )
    scenario = wdmdsl.loads(LINE + "solve { strategy = s(r = many) }")
    assert [found.code for found in strategy.refusals(scenario)] == ["option"]


@pytest.mark.parametrize(("sense", "bound"), [("minimize", 1.99999999), ("maximize", 2.00000001)])
def test_the_live_bound_is_never_overstated(sense, bound):
    line = Line("")
    objective = Objective(terms=(Term(metric="hops"),), sense=sense)
    line.show_search(objective, Progress(seconds=0, value=None, bound=bound))
    assert objective.sign * float(line.text.split()[-1]) <= objective.sign * bound


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("wdm run x --strategy exa", "exact"), ("wdm examples study_ra", "study_rates")],
)
def test_the_shell_completes_names(typed, offered):
    asked = {"_WDM_COMPLETE": "complete_bash", "COMP_WORDS": typed}
    with started(env=os.environ | asked | {"COMP_CWORD": str(typed.count(" "))}) as child:
        assert child.communicate()[0].split() == [offered]
