import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.builders import scenario
from tests.optical_cases import line
from wdmdsl.checker.quality import signals
from wdmdsl.ir import Design, Hop, Lightpath, Physics, Quality
from wdmdsl.optical.graph import FiberGraph
from wdmdsl.optical.meter import Meter, q_factors

QUICK = settings(max_examples=60, deadline=None, derandomize=True, database=None)
HOPS, SLOTS = 3, 3
PHYSICS = st.builds(
    Physics,
    span_km=st.sampled_from([50, 85]),
    spacing_ghz=st.sampled_from([25, 50]),
    dispersion_ps_per_nm_km=st.sampled_from([0, 4, 17]),
    precompensation_ps_per_nm=st.sampled_from([0, -400]),
    launch_dbm=st.sampled_from([-6, 3]),
)
QUALITY = st.builds(Quality, physics=PHYSICS, estimate=st.sampled_from(["dynamic", "static"]))
LENGTHS = st.lists(st.floats(0, 1500), min_size=HOPS, max_size=HOPS)


@st.composite
def lightpaths(draw):
    """On a line, with changes of wavelength, regenerators and schedules, but no clashes."""
    found, taken = [], set()
    for _ in range(draw(st.integers(1, 12))):
        start = draw(st.integers(0, HOPS - 1))
        links = range(start, draw(st.integers(start + 1, HOPS)))
        wave = st.integers(0, 5) | st.just(33)
        waves = draw(st.lists(wave, min_size=len(links), max_size=len(links)))
        waves = waves if draw(st.booleans()) else waves[:1] * len(links)
        slots = sorted(draw(st.sets(st.integers(0, SLOTS - 1), min_size=1)))
        channels = {(*hop, slot) for hop in zip(links, waves, strict=True) for slot in slots}
        if not channels & taken:
            taken |= channels
            hops = [
                Hop(source=chr(65 + link), target=chr(66 + link), fiber=0, wavelength=wave)
                for link, wave in zip(links, waves, strict=True)
            ]
            sites = [hop.source for hop in hops[1:] if draw(st.booleans())]
            ends = {"source": hops[0].source, "target": hops[-1].target}
            found.append(
                Lightpath(**ends, transceiver="t10", hops=hops, slots=slots, regenerators=sites)
            )
    return found


def network(quality, lengths):
    links = line(*lengths, wavelengths=34)
    return scenario(np.zeros((SLOTS, HOPS + 1, HOPS + 1)), links=links, quality=quality)


@QUICK
@given(QUALITY, LENGTHS, lightpaths())
def test_incremental_and_full_evaluation_agree(quality, lengths, lit):
    question = network(quality, lengths)
    from_scratch = signals(question, Design(lightpaths=lit))
    expected = [from_scratch[number].q_db for number in range(len(lit))]
    assert q_factors(FiberGraph(question), lit) == pytest.approx(expected, abs=1e-7)


@QUICK
@given(QUALITY, LENGTHS, lightpaths())
def test_a_neighbour_never_raises_q(quality, lengths, lit):
    graph = FiberGraph(network(quality, lengths))
    assert (q_factors(graph, lit)[:-1] <= q_factors(graph, lit[:-1]) + 1e-9).all()


@QUICK
@given(QUALITY, LENGTHS, lightpaths(), st.integers(0, HOPS - 1))
def test_a_span_never_raises_q(quality, lengths, lit, link):
    longer = [km + quality.physics.span_km * (hop == link) for hop, km in enumerate(lengths)]
    before, after = (q_factors(FiberGraph(network(quality, km)), lit) for km in (lengths, longer))
    assert (after <= before + 1e-9).all()


def test_the_static_estimate_is_no_better_than_a_full_network():
    full = []
    for estimate in ("static", "dynamic"):
        meter = Meter(FiberGraph(network(Quality(estimate=estimate), [900, 500, 700])))
        tables = [meter.table([link], wave) for link in range(HOPS) for wave in range(34)]
        for table in tables:
            meter.add(table)
        full.append(meter.q_db(tables).reshape(HOPS, -1).min(axis=1))
    assert full[0] == pytest.approx(full[1])
