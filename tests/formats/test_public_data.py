"""The public data sets, if `WDM_DATA` names the folder that holds them."""

import os
from pathlib import Path

import numpy as np
import pytest

DATA = Path(os.environ.get("WDM_DATA", "")).resolve().as_posix()
pytestmark = pytest.mark.skipif("WDM_DATA" not in os.environ, reason="WDM_DATA is not set")


@pytest.mark.parametrize(
    ("name", "nodes", "links", "demands"),
    [
        ("abilene", 12, 15, 132),
        ("atlanta", 15, 22, 210),
        ("germany50", 50, 88, 662),
        ("janos-us-ca", 39, 61, 1482),
        ("nobel-us", 14, 21, 91),
        ("polska", 12, 18, 66),
    ],
)
def test_sndlib(read, name, nodes, links, demands):
    native, xml = (
        read.load(
            f'param f = read("{DATA}/formats/sndlib/{name}.{form}", unit = Mbps)\n'
            "topology = f\ntraffic = f"
        )
        for form in ("txt", "xml")
    )
    assert native == xml
    assert (len(xml.nodes), len(xml.links), len(read.demands(xml))) == (nodes, 2 * links, demands)


@pytest.mark.parametrize(
    ("name", "nodes", "links"),
    [
        ("formats/gnpy/CORONET_CONUS_Topology.json", 75, 198),
        ("formats/net2plan/NSFNet_N14_E42_complete.n2p", 14, 42),
        ("formats/net2plan/abilene_N12_E30_withTraffic.n2p", 12, 30),
        ("formats/net2plan/eon_N18_E66_withTraffic.n2p", 18, 66),
        ("formats/net2plan/internet2_N9_E26_withTraffic.n2p", 9, 26),
        ("formats/net2plan/example7nodes_ipOverWDM.n2p", 7, 16),
        ("formats/net2plan/example7nodes_ipOverWDM_version4.n2p", 7, 16),
        ("formats/totem/topology-anonymised.xml", 23, 74),
        ("rwa/ATT.net", 90, 274),
    ],
)
def test_networks(read, name, nodes, links):
    scenario = read.load(f'topology = read("{DATA}/{name}")')
    assert (len(scenario.nodes), len(scenario.links)) == (nodes, links)


@pytest.mark.parametrize("name", ["Abilene", "Bandcon", "Garr201201", "Geant2012"])
def test_topology_zoo_agrees_with_networkx(read, name):
    import networkx

    path = f"{DATA}/formats/topology-zoo/{name}"
    graph = networkx.read_graphml(f"{path}.graphml", force_multigraph=True)
    for form in ("gml", "graphml"):
        scenario = read.load(f'topology = read("{path}.{form}")')
        assert len(scenario.nodes) == len(graph)
        assert sum(link.fibers for link in scenario.links) == 2 * graph.number_of_edges()


def test_gnpy_workbook_and_json_agree(read):
    stem = f"{DATA}/formats/gnpy/meshTopologyExampleV2"
    book, text = (
        read.load(f'topology = read("{stem}{network}")\ntraffic = read("{stem}{services}")')
        for network, services in ((".xls", ".xls"), (".json", "_services.json"))
    )
    assert (set(book.links), read.demands(book)) == (set(text.links), read.demands(text))


def test_the_raw_abilene_trace_folds_into_the_week(read):
    raw = f'read("{DATA}/traffic/abilene-raw-mbps.csv.gz", unit = Mbps)'
    folded = read.load(f"traffic = {raw} | drop(ATLAM5) | average(per = week, step = 1 h)")
    week = read.load(f'traffic = read("{DATA}/traffic/abilene-168.csv")')
    np.testing.assert_allclose(folded.traffic.gbps, week.traffic.gbps, rtol=1e-5)
