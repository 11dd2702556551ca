import pytest

from tests.formats import samples
from tests.language.scenarios import demand
from wdmdsl.ir import InputError
from wdmdsl.language import loads
from wdmdsl.language.starter import starter_scenario


@pytest.fixture
def imported(tmp_path):
    def run(*files, options="", **overrides):
        for name, content in files:
            (tmp_path / name).write_text(content)
        starter = starter_scenario(
            [tmp_path / name for name, _ in files], tmp_path / "out", options
        )
        (tmp_path / "out").mkdir(exist_ok=True)
        return loads(starter.text, path=tmp_path / "out/s.wdm", overrides=overrides), starter

    return run


@pytest.mark.parametrize("name", samples.NETWORKS)
def test_every_network_gives_a_scenario_with_traffic(imported, name):
    scenario, _ = imported((name, samples.NETWORKS[name]))
    assert (len(scenario.nodes), len(scenario.links)) == (3, 4)
    assert scenario.traffic.peak_gbps > 0


def test_an_unknown_unit_becomes_a_param_and_a_warning(imported):
    table = ("d.csv", "from,to,demand\nA,B,250\n")
    scenario, starter = imported(table, unit="1 Mbps")
    assert demand(scenario, "A", "B") == [0.25]
    assert [remark.severity for remark in starter.remarks] == ["warning"]
    assert demand(imported(table, options="unit = Tbps")[0], "A", "B") == [250_000]


def test_a_trace_stays_in_its_file(imported):
    scenario, starter = imported(("d.csv", "slot,from,to,gbps\n1,A,B,2\n2,A,B,3\n"))
    assert 'read("../d.csv")' in starter.text
    assert demand(scenario, "A", "B") == [2, 3]


def test_lightpath_requests_become_a_wavelength_problem(imported):
    scenario, _ = imported(("n.net", samples.NETWORKS["n.net"]), ("n.trf", "2\n0 2\n0 2\n"))
    assert (scenario.policy.grooming, scenario.objectives[0].label) == (False, "wavelengths")
    assert demand(scenario, "0", "2") == [20]


def test_made_up_traffic_leaves_out_what_no_link_reaches(imported):
    scenario, _ = imported(("l.csv", "from,to\nA,B\nB,C\nX,Y\n"))
    assert demand(scenario, "A", "X") == [0]
    assert demand(scenario, "A", "C") == [2]


def test_a_file_with_neither_part_is_refused(imported):
    with pytest.raises(InputError, match="library of equipment"):
        imported(("e.json", '{"Edfa": []}'))


LINKS = ("links.csv", "From,To,km\nA,B,120\nB,C,180\n")


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("heading", ["Peak (Gbps)", "2030", "Piek", "1G ports"])
def test_demands_never_take_the_place_of_the_links(imported, heading, step):
    scenario, starter = imported(*[LINKS, ("d.csv", f"From,To,{heading}\nA,C,40\n")][::step])
    assert [link.length_km for link in scenario.links] == [120, 120, 180, 180]
    assert demand(scenario, "A", "C") == [40]
    assert [path[-5:] for path in starter.files] == ["s.csv", "d.csv"]


def test_neither_distances_nor_capacities_are_traffic(imported):
    for table in ("Distance (km),A,B\nA,0,90\nB,90,0", "From,To,Capacity (Gbps)\nA,B,900"):
        scenario, _ = imported(("d.csv", "From,To,Gbps\nB,A,7"), ("links.csv", table))
        assert (len(scenario.links), scenario.traffic.peak_gbps) == (2, 7)


def test_an_option_names_a_column_of_the_file_that_has_it(imported):
    trace = ("d.csv", "Van,Naar,Uur,Piek\nA,C,1,40\nA,C,2,50\n")
    options = "source = Van, target = Naar, slot = Uur, unit = Gbps, length = km, column = "
    assert demand(imported(LINKS, trace, options=options + "Piek")[0], "A", "C") == [40, 50]
    with pytest.raises(InputError, match="no column `Peik`"):
        imported(LINKS, trace, options=options + "Peik")


def test_a_question_shows_the_flag_that_answers_it(imported):
    with pytest.raises(InputError, match=r"--with 'unit = Tbps'"):
        imported(("d.csv", "From,To,Traffic ('000 Gbps)\nA,B,2"))


@pytest.mark.parametrize("slots", ["1", "12"])
def test_traffic_by_codes_gets_the_names_of_the_network(imported, slots):
    rows = "".join(f"{slot},7,9,5\n" for slot in slots)
    files = ("n.gml", samples.NETWORKS["zoo.gml"]), ("d.csv", "slot,from,to,gbps\n" + rows)
    assert demand(imported(*files)[0], "Porto", "Zürich") == [5] * len(slots)
