"""Domination between matrices and sets, against cases worked by hand and brute force."""

from itertools import pairwise, permutations, product

import numpy as np
import pytest

from tests.builders import random_traffic
from wdmdsl.ir import InputError
from wdmdsl.traffic.domination import cluster, dominates, dominating_matrix, non_dominated


def matrix(nodes=3, **demands):
    """`matrix(AB=2)` has 2 from node 0 to node 1."""
    made = np.zeros((nodes, nodes))
    for (source, target), volume in demands.items():
        made[ord(source) - 65, ord(target) - 65] = volume
    return made


@pytest.mark.parametrize(
    ("upper", "lower", "total", "unsplittable", "weak"),
    [
        (matrix(AB=2, BC=1), matrix(AB=2), True, True, True),
        (matrix(AB=1, BC=1), matrix(AC=1), False, True, True),
        (matrix(AB=1, BC=1, AC=1), matrix(AC=2), False, False, True),
        (matrix(AB=1, BC=1, AC=1), matrix(AC=2.000001), False, False, False),
        (matrix(AC=1), matrix(AB=1, BC=1), False, False, False),
        (matrix(AB=1, BC=1), matrix(AB=1e-15, CA=1e-15), False, False, False),
        (matrix(AB=2, BC=2), matrix(AB=1, AC=1e-15), False, True, True),
        # Three steps are beyond the greedy routing.
        (matrix(4, AB=1, BC=1, CD=1), matrix(4, AD=1), False, True, True),
        # A -> B fits directly, but has to make way for A -> D.
        (matrix(4, AB=2, BD=2, AC=1, CB=1), matrix(4, AB=1, AD=2), False, True, True),
        (matrix(), matrix(), True, True, True),
    ],
)
@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_cases_worked_by_hand(upper, lower, total, unsplittable, weak, unit):
    found = [dominates(upper * unit, lower * unit, k) for k in ("total", "unsplittable", "weak")]
    assert found == [total, unsplittable, weak]


def fits_on_single_paths(capacity, demand):
    def paths(source, target):
        others = set(range(len(demand))) - {source, target}
        return [(source, *way, target) for k in range(3) for way in permutations(others, k)]

    for choice in product(*(paths(*pair) for pair in np.argwhere(demand))):
        left = capacity.copy()
        for path in choice:
            for step in pairwise(path):
                left[step] -= demand[path[0], path[-1]]
        if left.min() >= 0:
            return True
    return False


def test_unsplittable_domination_agrees_with_brute_force():
    answers = []
    for seed in range(60):
        capacity = random_traffic(seed, 4, 1, most=6)[0].round()
        demand = random_traffic(seed + 100, 4, 1, most=4, density=0.3)[0].round()
        if np.count_nonzero(demand) <= 4:
            answers.append(fits_on_single_paths(capacity, demand))
            assert dominates(capacity, demand, "unsplittable") == answers[-1]
    assert 5 < sum(answers) < len(answers) - 5


def test_a_mixture_dominates_what_no_member_does():
    """As in thesis Fig. B.1."""
    members = [matrix(AB=1, BA=5), matrix(AB=3, BA=4), matrix(AB=5, BA=1)]
    inside, outside = matrix(AB=4, BA=2.5), matrix(AB=4, BA=2.6)
    assert not any(dominates(member, inside) for member in members)
    assert dominates(members, inside, "total")
    assert not dominates(members, [inside, outside], "total")
    assert not dominates(members, inside, "unsplittable")
    assert non_dominated([*members, inside], "total").tolist() == [0, 1, 2, 3]
    assert non_dominated([*members, inside, outside], "total", hull=True).tolist() == [0, 1, 2, 4]


def test_a_mixture_may_dominate_only_weakly():
    members = [matrix(AB=2), matrix(BC=2)]
    assert dominates(members, matrix(AC=1), "weak")
    assert not dominates(members, matrix(AC=1), "total")
    assert not dominates(members, matrix(AC=1.01), "weak")


@pytest.mark.parametrize("kind", ["total", "weak", "unsplittable"])
def test_the_non_dominated_set_is_what_all_pairwise_tests_give(kind):
    series = random_traffic(3, 4, 12, density=1) * np.linspace(0.1, 1.5, 12)[:, None, None]
    beaten = [
        any(dominates(series[other], series[slot], kind) for other in range(12) if other != slot)
        for slot in range(12)
    ]
    assert any(beaten)
    assert non_dominated(series, kind).tolist() == np.flatnonzero(~np.array(beaten)).tolist()


def test_of_equal_matrices_the_first_is_kept():
    series = [matrix(AB=1), matrix(BA=1), matrix(AB=1), matrix(BA=1)]
    assert non_dominated(series).tolist() == [0, 1]
    assert non_dominated([matrix(AB=1)] * 3, neighbors=True).tolist() == [0]


def test_neighbors_wrap_round_and_see_no_further():
    series = [matrix(AB=1), matrix(BA=1), matrix(AB=2), matrix(BA=3), matrix(AB=5)]
    assert non_dominated(series, neighbors=True).tolist() == [1, 2, 3, 4]
    assert non_dominated(series).tolist() == [3, 4]


def test_the_least_dominating_matrix_of_each_kind():
    series = [matrix(AB=1, BC=1, AC=1), matrix(AC=2)]
    assert dominating_matrix(series, "total") == pytest.approx(matrix(AB=1, BC=1, AC=2))
    assert dominating_matrix(series, "weak") == pytest.approx(series[0])
    assert dominating_matrix(series, "unsplittable").sum() == pytest.approx(4)
    slots = [matrix(AB=1, BC=1), matrix(AC=1)]
    assert dominating_matrix(slots, "unsplittable") == pytest.approx(slots[0])


@pytest.mark.parametrize(("kind", "nodes"), [("weak", 5), ("unsplittable", 3)])
def test_the_hierarchical_scheme_lies_between_the_least_and_the_maximum(kind, nodes):
    series = random_traffic(5, nodes, 5)
    least, merged = (dominating_matrix(series, kind, hierarchical=h) for h in (False, True))
    assert least.sum() - 1e-4 <= merged.sum() < series.max(axis=0).sum()
    assert dominates(least, series, kind)
    assert dominates(merged, series, kind)


@pytest.mark.parametrize("kind", ["total", "weak"])
def test_clusters_enclose_the_series(kind):
    series = random_traffic(7, 4, 9)
    found = cluster(series, 3, kind)
    assert len(found.upper) == len(found.lower) == len(found.excess) == 3
    assert dominates(found.upper, series, kind)
    assert dominates(series, found.lower, kind)
    for upper, lower, excess in zip(found.upper, found.lower, found.excess, strict=True):
        assert dominates(lower + excess, upper, kind)


def test_two_plain_groups_become_two_clusters():
    series = [matrix(AB=9, BA=1), matrix(CA=20), matrix(AB=10), matrix(CA=21)]
    found = cluster(series, 2, "total")
    assert found.labels.tolist() == [0, 1, 0, 1]
    assert found.upper == pytest.approx(np.array([matrix(AB=10, BA=1), matrix(CA=21)]))
    assert found.excess.sum() == pytest.approx(1)
    assert cluster(series, 9).loss(rate=10) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dominates(matrix(3), matrix(4)), "3 nodes and the other 4"),
        (lambda: dominates(matrix(), matrix(), "strong"), "no domination `strong`"),
        (lambda: non_dominated([[0, 1, 2]]), "shape"),
        (lambda: non_dominated("traffic"), "array of numbers"),
        (lambda: non_dominated(matrix(AB=-1)), "not negative"),
        (lambda: non_dominated(matrix(AB=np.nan)), "finite"),
        (lambda: non_dominated(matrix(AA=1)), "to itself"),
        (lambda: non_dominated(matrix(), neighbors=True, hull=True), "exclude each other"),
        (lambda: cluster(matrix(), 0), "`count` cannot be 0"),
        (lambda: cluster(matrix(), 1, "unsplittable"), "says nothing about unsplittable"),
        (lambda: dominating_matrix(np.zeros((100, 30, 30))), "hierarchical scheme"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
