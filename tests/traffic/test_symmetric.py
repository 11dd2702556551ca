"""Warnings about the other direction of traffic that is read."""

import pytest

from wdmdsl.language import loads

CIRCUITS = "From,To,Rate\nA,B,400G\nB,A,100G"


def warnings(folder, table, steps):
    (folder / "t.csv").write_text(table)
    text = f'transceiver t {{ rate = 1 G }}\ntraffic = read("t.csv") {steps}'
    return [
        r.help for r in loads(text, path=folder / "s.wdm").origin.remarks if r.code == "one-way"
    ]


@pytest.mark.parametrize(
    ("table", "steps", "warned"),
    [
        (CIRCUITS, "| symmetric(max)", True),
        (CIRCUITS, "| scale(2) | symmetric(mean)", True),
        (CIRCUITS, "| symmetric(sum)", False),
        (CIRCUITS.replace("400", "100"), "| symmetric(max)", False),
        ("From,To,Gbps\nA,B,31.5\nB,A,12", "| symmetric(max)", False),
        ("From,To,Gbps each way\nA,B,3", "", True),
        ("From,To,Gbps each way\nA,B,3", "| symmetric()", False),
        (",A,B,C\nA,,1G,1G\nB,,,1G\nC,,,", "", True),
        (",A,B,C\nA,,1G,1G\nB,,,1G\nC,,,", "| scale(2) | symmetric()", False),
    ],
)
def test_a_warning_leads_circuits_to_sum_and_goes_once_it_is_heeded(tmp_path, table, steps, warned):
    assert ["symmetric(sum)" in mend for mend in warnings(tmp_path, table, steps)] == [
        True
    ] * warned
