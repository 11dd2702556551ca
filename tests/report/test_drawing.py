import base64
import struct
import zlib
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmdsl
from tests import builders
from tests.report.worked import worked
from wdmdsl.ir import Diagnostic, Node, Span
from wdmdsl.report import wording
from wdmdsl.report.charts import figures, layout
from wdmdsl.report.charts.chart import Point, Series, chart
from wdmdsl.report.diagnostics import describe
from wdmdsl.report.facts.usage import Usage

USAGE = Usage(*worked())


def pixels(raster):
    png = base64.b64decode(raster.image.partition(",")[2])
    width, height = struct.unpack(">II", png[16:24])
    data = zlib.decompressobj().decompress(png[png.index(b"IDAT") + 4 :])
    return np.frombuffer(data, np.uint8).reshape(height, width + 1)[:, 1:].tolist()


def test_the_heat_map_has_the_worked_loads():
    # 50%, 100% and 10%; 27.5%, 77.5% and 12.5%; 70% by day; 20% by night.
    assert pixels(figures.utilization(USAGE)) == [[3, 5, 1], [2, 4, 1], [0, 4, 0], [1, 0, 0]]


@pytest.mark.parametrize("routing", ["fixed", "variable"])
def test_the_loads_agree_with_the_audits_metrics(routing):
    gbps = builders.random_traffic(1, nodes=4, slots=3, most=6)
    scenario = builders.scenario(gbps, policy={"routing": routing}, solve={"work_limit": 0.2})
    plan = wdmdsl.solve(scenario)
    usage = Usage(scenario, plan)
    assert usage.load.sum() / gbps.sum() == pytest.approx(plan.metrics["hops"])
    assert usage.utilization.max() == pytest.approx(plan.metrics["congestion"])
    assert plan.metrics["hops"] > 1


def test_the_schedule_has_the_lightpaths_that_change():
    assert pixels(figures.schedule(USAGE)) == [[1, 0, 0], [0, 1, 0]]


def test_the_spectrum_has_each_channel():
    spectrum = figures.spectrum(USAGE)
    assert spectrum.rows[2].endswith("fibre 1")
    assert pixels(spectrum) == [
        [1, 0, 0, 0],
        [0, 0, 0, 1],
        [0, 0, 2, 0],
        [1, 0, 0, 0],
        [1, 3, 0, 0],
    ]


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.tuples(*[st.floats(-1e12, 1e12)] * 2), min_size=1, max_size=4), st.booleans())
def test_a_chart_holds_its_points(spots, from_zero):
    drawn = chart("", "", [Series("", [Point(*spot) for spot in spots])], from_zero=from_zero)
    assert all(0 <= point.x <= 100 and 0 <= point.y <= 100 for point in drawn.series[0].points)
    assert 2 <= len(drawn.y_ticks) <= 8


@pytest.mark.parametrize(
    "places",
    [
        [(None, None)] * 2,
        [(0, 0)] * 6,
        [(50, 8), (50, 8), (50, 8), (40, 8)],
        [(50, 8), (40, -3), (52, 13), (None, None)],
        [(90, 180), (-90, -180)],
    ],
)
def test_nodes_stand_apart_on_the_page(places):
    nodes = [Node(name=str(i), lat=lat, lon=lon) for i, (lat, lon) in enumerate(places)]
    points, height = layout.positions(builders.scenario(np.zeros((len(nodes),) * 2), nodes=nodes))
    assert ((points > 0) & (points < (layout.WIDTH, height))).all()
    assert min(np.hypot(*(a - b)) for a, b in combinations(points, 2)) > 12


def test_a_pacific_network_stays_in_one_piece():
    places = {"Tokyo": (36, 140), "Honolulu": (21, -158), "Seattle": (48, -122)}
    nodes = [Node(name=name, lat=lat, lon=lon) for name, (lat, lon) in places.items()]
    points, _ = layout.positions(builders.scenario(np.zeros((3, 3)), nodes=nodes))
    assert points[:, 0].argsort().tolist() == [0, 1, 2]
    assert points[:, 1].argsort().tolist() == [2, 0, 1]


def test_figures_keep_their_digits_and_promises_round_safely():
    figures = [1234567.4, 0.000123456789, 2.5, -0.0, 999999.96, 1e300]
    expected = ["1,234,567", "0.000123457", "2.5", "0", "1,000,000", "1e+300"]
    assert [wording.number(figure) for figure in figures] == expected
    assert [wording.percent_up(x) for x in (0, 1e-7, 0.07, 0.0701)] == ["0%", "0.01%", "7%", "7.1%"]
    assert [wording.percent_down(x) for x in (0.29, 0.2999, -0.0001)] == ["29%", "29.9%", "-0.1%"]


def test_the_caret_stands_under_the_place_after_wide_characters_and_in_long_lines():
    def excerpt(text):
        span = Span(file="f", column=text.index("bad") + 1, length=3, text=text)
        return describe([Diagnostic(code="c", message="m", span=span)]).splitlines()[1:]

    assert excerpt("\t東京\x07 bad") == [" 1 |     東京\\x07 bad", "   |              ^^^"]
    line, caret = excerpt("x" * 9000 + "bad" + "y" * 9000)
    assert len(line) < 150
    assert line.index("bad") == caret.index("^^^")
