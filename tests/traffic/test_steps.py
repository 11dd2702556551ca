import numpy as np
import pytest

from wdmdsl.ir import Mismatch
from wdmdsl.traffic import amounts, synthesis, traces
from wdmdsl.traffic.nodes import drop, merge, rename
from wdmdsl.traffic.series import Series, numbered

ABC = ("A", "B", "C")
MATRIX = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0.0]])
ONE = Series(ABC, ("1",), MATRIX[None])
TWO = Series(ABC, numbered(2), np.stack([MATRIX, 2 * MATRIX]))


def trace(samples):
    times = np.array(list(samples), dtype="datetime64[s]")
    gbps = np.zeros((len(times), 2, 2))
    gbps[:, 0, 1] = list(samples.values())
    return Series(("A", "B"), traces.time_labels(times), gbps, times)


def by_slot(series):
    return dict(zip(series.slots, series.gbps[:, 0, 1].tolist(), strict=True))


def test_normalize_goes_by_the_busiest_slot():
    assert amounts.normalize(TWO, total=84).gbps.sum(axis=(1, 2)) == pytest.approx([42, 84])
    assert amounts.normalize(TWO, mean=10).gbps.sum(axis=(1, 2)) == pytest.approx([30, 60])
    with pytest.raises(Mismatch, match="no traffic"):
        amounts.normalize(amounts.scale(ONE, 0), total=1)


@pytest.mark.parametrize(("by", "expected"), [("max", 3), ("mean", 2), ("sum", 4)])
def test_symmetric(by, expected):
    gbps = amounts.symmetric(ONE, by).gbps[0]
    assert gbps[0, 1] == gbps[1, 0] == expected


def test_a_matrix_is_added_to_every_slot_by_node_name():
    total = amounts.add(Series(("D", "A"), ("1",), np.array([[[0, 7], [8, 0.0]]])), TWO)
    assert (total.nodes, total.slots) == (("D", "A", "B", "C"), ("1", "2"))
    assert total.gbps[:, 1].tolist() == [[8, 0, 1, 2], [8, 0, 2, 4]]
    with pytest.raises(Mismatch, match="different slots"):
        amounts.add(TWO, synthesis.uniform(ABC, 1, slots=3))


def test_nodes_are_dropped_merged_and_renamed():
    assert drop(ONE, ["B"]).gbps.tolist() == [[[0, 2], [5, 0]]]
    for merged in (merge(ONE, ["A", "B"], "X"), merge(ONE, ["B"], "A")):
        assert merged.gbps.tolist() == [[[0, 6], [11, 0]]]
    assert rename(ONE, {"A": "B", "B": "A"}).nodes == ("B", "A", "C")
    with pytest.raises(Mismatch, match="would be called"):
        rename(ONE, {"A": "B"})


def test_the_activity_curve():
    day = synthesis.daily(ONE, np.zeros(3)).gbps[:, 0, 1]
    assert day[:6] == pytest.approx(0.1)
    assert day[[8, 14, 23]] == pytest.approx([1 - 0.9 * 0.75**5, 1, 0.1])
    assert synthesis.daily(ONE, np.zeros(3), slots=12).gbps[:, 0, 1] == pytest.approx(day[1::2])


def test_each_end_of_a_pair_is_active_in_its_own_zone():
    day = synthesis.daily(ONE, np.zeros(3)).gbps[:, 0, 1]
    shifted = synthesis.daily(ONE, np.array([9, -5, 0])).gbps[:, 0, 1]
    assert shifted == pytest.approx((np.roll(day, -9) + np.roll(day, 5)) / 2)


def test_noise_is_bounded_and_follows_the_seed():
    plain, first, again, other = (
        synthesis.daily(ONE, np.zeros(3), noise=noise, seed=seed).gbps[:, MATRIX > 0]
        for noise, seed in ((0, 1), (0.2, 1), (0.2, 1), (0.2, 2))
    )
    assert 0.18 < abs(first / plain - 1).max() <= 0.2
    assert (first == again).all()
    assert (first != other).all()


def test_generators():
    nodes = numbered(6)
    assert np.bincount(synthesis.two_level(nodes).gbps.astype(int).ravel()).tolist() == [6, 24, 6]
    drawn = synthesis.uniform(nodes, 20, up_to=150, slots=9).gbps
    assert 20 <= drawn[drawn > 0].min() < 25 < 145 < drawn.max() <= 150
    assert synthesis.grow(ONE, 0.5, 3).gbps[:, 0, 2].tolist() == [2, 3, 4.5]


def test_gravity_falls_with_the_given_power_of_distance():
    km = np.array([[0, 1, 2], [1, 0, 1], [2, 1, 0.0]])
    gbps = synthesis.gravity(ABC, np.array([1, 2, 4.0]), km, total=22, decay=2).gbps[0]
    assert gbps == pytest.approx(np.array([[0, 2, 1], [2, 0, 8], [1, 8, 0]]))


def test_a_week_starts_on_monday_and_missing_samples_are_not_zeros():
    samples = {
        "2004-03-07T10:00": 5,
        "2004-03-08T00:00": 1,
        "2004-03-08T11:55": 2,
        "2004-03-22T03:00": 6,
    }
    folded, empty = traces.average(trace(samples), "week", 12 * 3600)
    assert by_slot(folded) == {"Mon 00:00": 3, "Sun 00:00": 5}
    assert (len(empty), empty[0]) == (12, "Mon 12:00")


def test_peak_percentile_and_resampling():
    series = trace({f"2004-03-01T0{n // 5}:{n % 5}0": n + 1 for n in range(10)})
    assert by_slot(traces.peak(series)[0]) == {"1": 10}
    assert by_slot(traces.percentile(series, 0.85)[0]) == {"1": 9}
    assert by_slot(traces.average(series, step=3600)[0]) == {
        "2004-03-01 00:00": 3,
        "2004-03-01 01:00": 8,
    }
    with pytest.raises(Mismatch, match="divide the day"):
        traces.average(series, "day", 7 * 60)
    with pytest.raises(Mismatch, match="no timestamps"):
        traces.average(TWO, "day")


def test_a_window_includes_the_whole_of_its_last_day():
    series = trace(
        {"2004-03-01T23:00": 1, "2004-03-02T00:00": 2, "2004-03-02T23:59": 3, "2004-03-03": 4}
    )
    assert list(by_slot(traces.window(series, "2004-03-02", "2004-03-02")).values()) == [2, 3]
    assert traces.window(TWO, first="2").slots == ("2",)
    with pytest.raises(Mismatch, match="no slot lies"):
        traces.window(series, first="2005-01-01")
