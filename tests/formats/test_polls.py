"""Pollers miss samples, and ask one pair after the other."""

import pytest


def averages(read, text):
    return read.demands(read.load(f'traffic = read("{read.save("file", text)}") | average()'))


@pytest.mark.parametrize("missing", ["NaN", "null", "N/A", "U", "#N/A", ""])
def test_a_missing_sample_is_not_zero(read, missing):
    values = {"00": 12, "05": missing, "10": 14}
    rows = [f"2030-01-01 08:{minute},X,Y,{value}" for minute, value in values.items()]
    text = "\n".join(["time,from,to,gbps", *rows])
    assert list(read.traffic(text).values()) == [12, 14]
    assert read.remarks["missing-samples"].span.line == 3
    # The samples that other pairs have at that time are kept.
    found = averages(read, text + "\n2030-01-01 08:05,Y,X,90")
    assert found == {("1", "X", "Y"): 13, ("1", "Y", "X"): 30}


def test_a_dashboard_has_units_in_its_cells(read):
    text = "Time,X -> Y,Y -> X\n08:00,1.5 Gb/s,null\n08:05,500 Mb/s,3 Gb/s"
    assert averages(read, text) == {("1", "X", "Y"): 1, ("1", "Y", "X"): 3}


def test_a_pair_without_any_sample_gets_a_warning(read):
    read.traffic("time,X>Y Gbps,Y>X Gbps\n08:00,1,NaN\n08:05,1,NaN")
    assert any("`Y -> X` has no sample" in remark.message for remark in read.all_remarks)
    assert "all samples" in read.refusal("time,from,to,gbps\n08:00,X,Y,NaN").message


def test_an_unknown_forecast_is_no_missing_sample(read):
    assert read.refusal("year,from,to,gbps\n2030,X,Y,1\n2031,X,Y,n/a").span.line == 3


@pytest.mark.parametrize(
    ("times", "peak"),
    [
        ("10:00:02 10:00:07 10:05:01 10:05:09", 7),
        ("09:59:58 10:00:03 10:05:04 10:04:59", 7),
        ("10:00:10 10:01:50 10:05:10 10:06:50", 7),
        ("10:00:00 10:15:00 11:00:00 11:15:00", 4),
        ("10:00:00 10:00:10 10:00:20 10:00:30", 4),
    ],
)
@pytest.mark.parametrize("day", ["", "2030-01-01 "])
def test_times_are_one_slot_if_they_are_of_one_poll(read, day, times, peak):
    rows = zip(times.split(), "YZYZ", (1, 2, 3, 4), strict=True)
    text = "time,from,to,gbps\n" + "".join(f"{day}{t},X,{to},{v}\n" for t, to, v in rows)
    traffic = read.load(f'traffic = read("{read.save("file", text)}")').traffic
    assert (traffic.peak_gbps, len(traffic.slots)) == (peak, 2 if peak == 7 else 4)
    assert ("polls" in read.remarks) == (peak == 7)


def test_a_poll_may_be_spread_over_the_rows_of_a_wide_table(read):
    text = "time,X>Y Gbps,Y>X Gbps\n08:00:01,1,\n08:00:04,,2\n08:05:02,3,\n08:05:03,,4"
    assert read.load(f'traffic = read("{read.save("file", text)}")').traffic.peak_gbps == 7


@pytest.mark.parametrize(
    "label",
    ["1. März 2030 08:00", "1 mars 2030 8h00", "Mar 1st, 2030 at 8 am", "1898582400123"],
)
def test_dates_in_other_spellings(read, label):
    assert read.traffic(f"time;from;to;gbps\n{label};X;Y;1") == {("2030-03-01 08:00", "X", "Y"): 1}


def test_a_day_and_a_month_are_never_swapped_to_fit(read):
    text = "date,from,to,gbps\n3/13/30,X,Y,1"
    assert "no real date" in read.refusal(text, options="dates = day_first").message
