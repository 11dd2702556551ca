"""The worked matrices of the papers."""

import numpy as np

from wdmdsl.strategies.published.multihour import activity
from wdmdsl.strategies.published.multihour.tabu import Candidate, candidates

#: Thesis Fig. 4.1, by node and slot.
AT = np.array([[3, 1, 1, 2], [2, 2, 1, 1], [1, 2, 0, 4]])
#: Skorin-Kapov Fig. 3, by slot and node.
AT_BY_SLOT = np.array([[3, 1, 1, 2], [2, 2, 1, 1], [1, 3, 0, 4]])


def schedule(transmitters):
    """Each node sends all its lightpaths to the next."""
    nodes, slots = transmitters.shape
    count = np.zeros((slots, nodes, nodes), int)
    count[:, np.arange(nodes), (np.arange(nodes) + 1) % nodes] = transmitters.T
    return count


def test_active_transmitters_of_the_thesis():
    count = schedule(AT)
    assert activity.active(count)[0].tolist() == AT.tolist()
    assert activity.active(count)[1].tolist() == AT[[2, 0, 1]].tolist()
    assert activity.installed(count)[0].tolist() == [3, 2, 4]  # Their sum is misprinted as 11.
    assert activity.setups(count) == 2 + 1 + 5


def test_utilization_of_thesis_figure_4_2():
    assert activity.utilization(AT).tolist() == [[1, -2, -2, -1], [0, 0, -1, -1], [-3, -2, -4, 2]]


def test_utilization_of_skorin_kapov_figure_4():
    assert activity.installed(schedule(AT_BY_SLOT.T))[0].tolist() == [3, 3, 1, 4]
    printed = [[1, -2, 0, -2], [-1, -1, 0, -3], [-2, 1, -1, 2]]
    assert activity.utilization(AT_BY_SLOT.T).T.tolist() == printed


def test_fluctuation_of_thesis_figure_4_4():
    transmitters = np.array([[3, 1, 1, 2], [2, 2, 1, 1], [1, 4, 2, 4]])
    printed = [[2, 0, 0, 1], [1, 1, 0, 0], [0, 3, 1, 3]]
    assert activity.fluctuation(transmitters).tolist() == printed


def test_the_candidates_of_skorin_kapovs_example():
    """(1, 1), (2, 3), (3, 1 or 2) and (4, 3), counted from one."""
    in_use, bound = AT_BY_SLOT.T[None], np.zeros((1, 4), int)
    drawn = {tuple(candidates(in_use, bound, (), np.random.default_rng(k))) for k in range(20)}
    assert drawn == {
        tuple(Candidate(0, node, slot) for node, slot in enumerate((0, 2, third, 2)))
        for third in (0, 1)
    }


def test_no_candidate_is_tabu_or_at_its_lower_bound():
    found = candidates(
        AT_BY_SLOT.T[None], np.array([[3, 0, 1, 0]]), [(0, 1)], np.random.default_rng()
    )
    assert found == [Candidate(0, 3, 2)]
