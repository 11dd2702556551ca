import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.language.scenarios import EVERYTHING
from wdmdsl import ir
from wdmdsl.language import loads, to_text

NAMES = st.text(min_size=1, max_size=6) | st.sampled_from(
    ["none", "e\u0301", "node", "1e3", "a\\", "slots"]
)
NUMBERS = st.floats(0, 1e9)


@st.composite
def scenarios(draw):
    names = draw(st.lists(NAMES, min_size=2, max_size=3, unique=True))
    slots = draw(st.lists(NAMES, min_size=1, max_size=2))
    size = (len(slots), len(names), len(names))
    gbps = np.reshape([draw(NUMBERS) for _ in range(np.prod(size))], size) * (
        1 - np.eye(len(names))
    )
    pairs = st.lists(st.permutations(names).map(lambda p: tuple(p[:2])), unique=True, max_size=3)
    has_fibers = draw(st.booleans())
    links = [
        ir.Link(
            source=source,
            target=target,
            length_km=draw(st.none() | NUMBERS),
            wavelengths=draw(st.integers(79, 81)) if has_fibers else None,
            fiber_cost=draw(NUMBERS) if has_fibers else 0,
        )
        for source, target in draw(pairs)
    ]
    metric = st.sampled_from(["cost", "blocking", "carried"])
    terms = [
        ir.Term(metric=m, weight=draw(st.floats(-9, 9)))
        for m in draw(st.lists(metric, min_size=1, unique=True))
    ]
    return ir.Scenario(
        nodes=[ir.Node(name=name, lat=draw(st.floats(-90, 90)), lon=0) for name in names],
        links=links,
        transceivers=[
            ir.Transceiver(name=draw(NAMES), rate_gbps=0.1, modulation=draw(st.none() | NAMES))
        ],
        traffic=ir.Traffic(slots=slots, gbps=gbps),
        policy=ir.Policy(utilization=draw(st.floats(0.01, 1)), grooming=draw(st.booleans())),
        requires=[ir.Condition(terms=terms, relation="<", limit=draw(st.floats(-9, 9)))],
        solve=ir.Solve(strategy=draw(NAMES), seed=draw(st.integers(0, 2**63 - 1))),
    )


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(scenarios())
def test_text_loads_to_an_equal_scenario(scenario):
    assert loads(to_text(scenario)) == scenario


def test_every_statement_is_written():
    scenario = loads(EVERYTHING)
    assert loads(to_text(scenario)) == scenario
