import numpy as np
import pytest

from tests.language.scenarios import T, demand
from wdmdsl.ir import InputError
from wdmdsl.language import load, loads
from wdmdsl.language.imports import standard_modules


def write(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.wdm").write_text(text)
    return folder / "main.wdm"


def test_paths_are_relative_to_the_file_that_names_them(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/d.csv").write_text("source,target,gbps\nA,B,3\n")
    write(
        tmp_path / "lib",
        base='param file = "d.csv"\ntraffic = read(file)\npolicy { routing = fixed }',
    )
    text = 'use "lib\\base.wdm" as b\ntraffic = b.traffic + read(b.file)\n'
    text += "policy = b.policy { max_hops = 2 }"
    scenario = load(write(tmp_path, main=T + text))
    assert demand(scenario, "A", "B") == [6]
    assert (scenario.policy.routing, scenario.policy.max_hops) == ("fixed", 2)


def test_an_error_in_a_module_points_into_it(tmp_path):
    with pytest.raises(InputError, match=r"lib\.wdm:2:24: error: `10` needs a unit"):
        load(
            write(
                tmp_path,
                main='use "lib.wdm" as lib\ntransceiver t = lib.t',
                lib="\ntransceiver t { rate = 10 }",
            )
        )


def test_an_import_cycle_is_named(tmp_path):
    with pytest.raises(InputError, match=r"a\.wdm:1:5: .*main\.wdm -> a\.wdm -> main\.wdm"):
        load(write(tmp_path, main='use "a.wdm" as a', a='use "main.wdm" as m'))


def test_the_constraints_of_a_module_are_not_dropped_in_silence(tmp_path):
    scenario = load(write(tmp_path, main='use "a.wdm" as a', a="require cost <= 1"))
    assert [remark.code for remark in scenario.origin.remarks] == ["not-imported", "no-traffic"]


def test_a_missing_scenario_suggests_its_neighbour(tmp_path):
    write(tmp_path, main="")
    with pytest.raises(InputError, match=r"did you mean `main\.wdm`"):
        load(tmp_path / "mian.wdm")


@pytest.mark.parametrize("name", standard_modules())
def test_standard_modules_import(name):
    remarks = loads(f"use std.{name}").origin.remarks
    assert {remark.code for remark in remarks} <= {"no-traffic", "no-effect"}
    assert {remark.span.file for remark in remarks} == {"<scenario>"}


def standard(name, steps=""):
    return loads(T + f"use std.{name} as m\ntopology = m.topology\ntraffic = m.traffic {steps}")


@pytest.mark.parametrize(
    ("name", "nodes", "links", "gbps"), [("eon18", 18, 66, 5000), ("internet2", 9, 26, 1000)]
)
def test_reference_networks_have_their_published_size(name, nodes, links, gbps):
    scenario = standard(name)
    assert (len(scenario.nodes), len(scenario.links)) == (nodes, links)
    assert scenario.traffic.peak_gbps == pytest.approx(gbps, rel=0.005)


@pytest.mark.parametrize("name", ["eon18", "internet2"])
def test_lengths_in_reference_networks_fit_their_cities(name):
    scenario = standard(name)
    point = {node.name: np.radians([node.lat, node.lon]) for node in scenario.nodes}
    assert scenario.links
    for link in scenario.links:
        (a, x), (b, y) = point[link.source], point[link.target]
        km = 6371 * np.arccos(np.sin(a) * np.sin(b) + np.cos(a) * np.cos(b) * np.cos(x - y))
        assert 0.55 < link.length_km / km < 1.5, link


@pytest.mark.parametrize(
    ("name", "total", "printed"),
    [("five_node", 500, 109), ("eon18", 1500, 322), ("eon18", 6000, 1248)],
)
def test_the_node_bound_of_a_day_is_the_one_that_the_paper_prints(name, total, printed):
    """Skorin-Kapov et al., Tables III and IV, at 10% noise."""
    gbps = standard(name, f"| normalize(total = {total} G) | daily(noise = 10%)").traffic.gbps
    bound = sum(np.ceil(gbps.sum(axis).max(0) / 10).sum() for axis in (1, 2))
    assert bound == pytest.approx(printed, rel=0.03)
