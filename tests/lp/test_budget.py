"""Shares of a budget, against figures worked out on paper."""

import math

import pytest

from wdmdsl.lp.budget import Allowance, Portion


@pytest.mark.parametrize(
    ("limits", "size"),
    [({}, 8), ({"share": 0.25}, 2), ({"share": 0.25, "most": 1}, 1), ({"most": 20}, 8)],
)
def test_a_portion_is_of_what_is_left_and_ends_when_that_is_spent(limits, size):
    whole = Allowance(10)
    whole.spend(2)
    portion = Portion(whole, **limits)
    portion.spend(size - 0.5)
    assert (portion.remaining, portion.stopped, whole.remaining) == (0.5, False, 8.5 - size)
    portion.spend(0.5)
    assert (portion.stopped, whole.stopped) == (True, size == 8)
    portion.spend(3)
    assert portion.remaining == 0


def test_what_others_spend_counts_too():
    """As it must where the budget is time."""
    whole = Allowance(10, repeatable=False)
    portion = Portion(whole, 0.5)
    whole.spend(3)
    assert (portion.remaining, portion.repeatable) == (2, False)


def test_a_portion_of_a_portion_spends_from_both():
    whole = Allowance(16)
    half = Portion(whole, 0.5)
    quarter = Portion(half, 0.5)
    quarter.spend(1)
    assert [each.remaining for each in (quarter, half, whole)] == [3, 7, 15]
    assert quarter.repeatable


def test_of_an_endless_budget_only_most_is_a_limit():
    endless, limited = Portion(Allowance(), 0.1), Portion(Allowance(), 0.1, most=3)
    for portion in (endless, limited):
        portion.spend(2)
    assert (endless.remaining, endless.stopped, limited.remaining) == (math.inf, False, 1)


def test_it_ends_early_on_its_condition():
    done = []
    portion = Portion(Allowance(10), until=lambda: done)
    assert not portion.stopped
    done.append("found")
    assert (portion.stopped, portion.remaining) == (True, 10)


def test_it_ends_when_the_whole_is_stopped_with_work_left():
    class Interrupted(Allowance):
        stopped = True

    assert Portion(Interrupted(10)).stopped
