import numpy as np
import pytest

from tests.builders import scenario
from tests.optical_brute_force import optimum
from tests.optical_cases import SLOW, demands, line, own_lightpaths, ring, solved, values
from wdmdsl.ir import InputError, Quality, Regenerator
from wdmdsl.strategies.published.impairments.problem import RwaProblem, Segment
from wdmdsl.strategies.published.impairments.programs import Candidates
from wdmdsl.strategies.published.impairments.retuning import retuned
from wdmdsl.strategies.runtime.run import Run

ALGORITHMS = [
    ("global_search", {}),
    ("sequential", {"order": "shortest"}),
    ("sequential", {"order": "longest"}),
    ("slerp", {}),
]
#: At 4000 km a lightpath bears a neighbour two wavelengths away, but not one next to it.
CROWDED = own_lightpaths(demands(2, AB=20), line(4000, wavelengths=4), "carried", quality=Quality())


def carried(question, strategy, options):
    return solved(question, strategy, work_limit=1, **options).metrics["carried"]


def test_only_first_fit_puts_neighbours_side_by_side():
    assert [carried(CROWDED, *algorithm) for algorithm in ALGORITHMS] == [20, 20, 20, 0]


def test_the_order_decides_who_is_blocked():
    gbps, links = demands(3, AB=10, BC=10, AC=10), line(100, 100, wavelengths=1)
    question = own_lightpaths(gbps, links, "carried", quality=Quality())
    assert [carried(question, *algorithm) for algorithm in ALGORITHMS] == [20, 20, 10, 20]


def test_auto_carries_as_much_as_any_and_as_brute_force():
    gbps, links = demands(4, AC=20, BD=10, AB=10), ring(4, both=False, length=1700, wavelengths=3)
    question = own_lightpaths(gbps, links, "carried", quality=Quality(threshold_db=18))
    best = solved(question, work_limit=0.3)
    assert values(best) == optimum(question)
    assert max(carried(question, *algorithm) for algorithm in ALGORITHMS) <= values(best)[0] < 40


def test_the_degradation_matrix_is_what_the_meter_measures():
    gbps, links = demands(4, AC=10, BD=10, CD=10), line(900, 700, 800, wavelengths=4)
    problem = RwaProblem(
        Run(own_lightpaths(gbps, links, "carried", quality=Quality()), {"paths": 1})
    )
    candidates = Candidates(problem)
    for other, wave in ((1, 1), (1, 2), (2, 0), (2, 1)):
        both = [Segment(candidates.routes[0], 0), Segment(candidates.routes[other], wave)]
        lost = candidates.alone_db[0] - problem.q_db(both)[0]
        assert candidates.harm(0, 0)[other, wave] == pytest.approx(lost, abs=1e-9)


def test_the_wavelength_model_moves_neighbours_apart():
    problem = RwaProblem(Run(CROWDED))
    first, second = retuned(problem, [Segment((0,), 0), Segment((0,), 1)], 1)
    assert abs(first.wave - second.wave) > 1


def test_retuning_saves_regenerators():
    fields = {"quality": Quality(), "regenerator": Regenerator()}
    question = own_lightpaths(demands(3, AC=20), line(2400, 2400, wavelengths=6), **fields)
    plans = [solved(question, "translucent", method=m) for m in ("three_step", "iterative")]
    assert [plan.metrics["regenerators"] for plan in plans] == [2, 0]


@pytest.mark.parametrize("method", ["segmentation", "three_step", "iterative"])
@pytest.mark.parametrize("estimate", ["static", "dynamic"])
def test_no_lightpath_is_lost_that_regenerators_can_save(method, estimate):
    fields = {"quality": Quality(estimate=estimate), "regenerator": Regenerator()}
    links = ring(5, length=1900, wavelengths=6)
    question = own_lightpaths(10 - 10 * np.eye(5), links, "carried", **fields)
    plan = solved(question, "translucent", work_limit=0.5, method=method)
    assert plan.metrics["blocking"] == 0
    assert plan.metrics["regenerators"] > 0


def test_three_steps_regenerate_where_no_wavelength_goes_through():
    gbps, links = demands(3, AC=10, BA=10, CB=10), ring(3, both=False, wavelengths=2)
    question = own_lightpaths(
        gbps, links, "carried", regenerator=Regenerator(), transceivers=[SLOW]
    )
    assert carried(question, "translucent", {"method": "segmentation"}) == 20
    assert carried(question, "translucent", {"method": "three_step"}) == 30


def test_what_an_algorithm_needs_is_named():
    with pytest.raises(InputError, match="needs `policy"):
        solved(scenario(demands(2, AB=1), links=line(1, wavelengths=1), goals=["cost"]), "slerp")
    with pytest.raises(InputError, match="`order` cannot be"):
        solved(CROWDED, "sequential", order="random")
