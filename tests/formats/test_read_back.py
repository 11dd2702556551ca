"""Known traffic and links, written in any way, are read back exactly or refused."""

import os
from collections import Counter
from random import Random

import pytest

from tests.formats.planners import Planner
from wdmdsl.ir import InputError

CASES = int(os.environ.get("WDM_TABLES", 400))


def read_back(read, case):
    if case.part == "topology":
        links = read.topology(case.content).links
        return {(link.source, link.target): (link.length_km, link.fibers) for link in links}
    scenario = read.load(f'traffic = read("{read.save("file", case.content)}")')
    slots = scenario.traffic.slots
    return {(slots.index(slot), a, b): v for (slot, a, b), v in read.demands(scenario).items()}


def outcome(read, case):
    try:
        found = read_back(read, case)
    except InputError:
        return "asked needlessly" if case.ordinary else "refused"
    truth = {key: pytest.approx(value, rel=1e-9, abs=1e-9) for key, value in case.truth.items()}
    return "read" if found == truth else "misread"


def test_no_table_is_misread_and_no_ordinary_one_is_asked_about(read):
    outcomes = {seed: outcome(read, Planner(Random(seed)).case()) for seed in range(CASES)}
    shares = Counter(outcomes.values())
    print(shares)
    assert {seed: o for seed, o in outcomes.items() if o not in ("read", "refused")} == {}
    assert shares["read"] > CASES / 2
