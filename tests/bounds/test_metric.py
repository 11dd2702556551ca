import numpy as np
import pytest
from scipy.optimize import linprog

import wdmdsl
from wdmdsl.bounds.metric import metric_proofs
from wdmdsl.lp.budget import Allowance
from wdmdsl.models.instance import Instance

RING = """
topology {{ link A -- B, link B -- C, link C -- D, link D -- A }}
fibers {{ wavelengths = 16 }}
transceiver t {{ rate = 10 Gbps }}
existing {{ {running} }}
traffic {traffic}
minimize channel_changes
"""


def instance(running, traffic):
    return Instance(wdmdsl.loads(RING.format(running=running, traffic=traffic)))


def bound(question):
    (proof,) = metric_proofs(question, Allowance())
    return proof.value


def test_what_runs_takes_its_share_and_the_rest_lights_two_links():
    question = instance("lightpath A -> C { via = [B], wavelength = 0 }", "{ A -> C = 25 Gbps }")
    assert bound(question) == pytest.approx(1.5 * 2, rel=1e-3)


def test_without_wavelengths_no_channels_change():
    text = "topology { link A -- B }\ntransceiver t { rate = 10 Gbps }\nminimize max_link_load\n"
    text += "existing { lightpath A -> B }\ntraffic { A -> B = 25 Gbps }"
    assert list(metric_proofs(Instance(wdmdsl.loads(text)), Allowance())) == []


def fewest_channels(question):
    """The LP with a flow from each source, and new capacity on any pair."""
    nodes, demand = question.nodes, question.demand[0]
    tail, head = np.nonzero(1 - np.eye(nodes))
    incidence = np.kron(np.eye(nodes), np.eye(nodes)[tail].T - np.eye(nodes)[head].T)
    equal = np.hstack([incidence, np.zeros((nodes**2, len(tail)))])
    under = np.hstack([np.tile(np.eye(len(tail)), nodes), -np.eye(len(tail))])
    price = np.append(np.zeros(nodes * len(tail)), np.where((tail - head) % 2, 1, 2))
    supply = (np.diag(demand.sum(axis=1)) - demand).ravel()
    return linprog(price, under, question.today.count[0, tail, head], equal, supply).fun


@pytest.mark.parametrize("seed", range(4))
def test_it_stays_under_the_lp_and_comes_near(seed):
    question = instance(
        "lightpath A -- C { via = [B], wavelength = 0 }, lightpath C -- D { wavelength = 0 }",
        f"= uniform(0 Gbps, up_to = 12 Gbps, seed = {seed})",
    )
    assert 0.98 * fewest_channels(question) <= bound(question) <= fewest_channels(question)
