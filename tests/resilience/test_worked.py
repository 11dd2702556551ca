"""`wdm stress` on cases that are worked by hand."""

import json
import signal
import threading
import time

import numpy as np
import pytest

import wdmdsl
from tests import builders
from tests.cli.driver import LINE, wdm, written
from tests.resilience.ring import RING, lightpath, losses, route, stressed
from wdmdsl.ir import InputError, Lightpath, Plan
from wdmdsl.ir.plan import Rerouting, Restoration
from wdmdsl.resilience import integral, linear, protection

#: From A to C on two lightpaths by way of B, or on one past D.
TWO_WAYS = lightpath("AB"), lightpath("BC"), lightpath("ADC")
AROUND = ("A -- B", "B -- C", "C -- D", "A -- D")


@pytest.mark.parametrize(
    ("policy", "lost", "intact", "headroom"),
    [
        ("", [0.375] * 4, 0, 1.25),
        ("utilization = 50%", [0.6875] * 4, 0.375, 0.625),
        ("grooming = false", [0.375, 0.375, 1, 1], 0.375, 0.625),
        ("flows = unsplittable", [0.375] * 4, 0.375, 0.625),
        ("unit = 2 Gbps, utilization = 90%", [0.5] * 4, 0, 1),
    ],
)
def test_the_rest_is_rerouted_as_the_policy_allows(policy, lost, intact, headroom):
    found = stressed(f"traffic {{ A -> C = 16 Gbps }}\npolicy {{ {policy} }}", *TWO_WAYS)
    assert losses(found) == dict(zip(AROUND, lost, strict=True))
    assert ([slot.lost for slot in found.slots], found.headroom) == ([intact], headroom)
    assert "Not proven" not in str(found)


def test_a_failure_counts_in_the_slot_where_its_share_is_largest():
    found = stressed("traffic { A -> B = [1, 2] G, A -> C = [1, 10] G }", *TWO_WAYS)
    assert (found.failures[0].lost, found.failures[0].slot) == (0.5, "1")
    assert losses(found)["C -- D"] == pytest.approx(2 / 12)


def test_fixed_routing_cannot_follow_the_traffic():
    text = "traffic { A -> C = 10 G, A -> B = [10, 0, 0] G, A -> D = [0, 10, 0] G }\n"
    lightpaths = [*map(lightpath, ("AB", "BC", "AD", "DC"))]
    varying, fixed = (
        stressed(text + f"policy {{ routing = {how} }}", *lightpaths)
        for how in ("variable", "fixed")
    )
    assert (varying.headroom, fixed.headroom) == (1, pytest.approx(2 / 3))
    assert any(slot.lost for slot in fixed.slots)
    assert fixed.slots[2].lost == 0


def test_a_slot_that_is_given_up_does_not_bind_a_fixed_routing():
    text = "traffic { A -> B = [5, 40, 10] G }\npolicy { routing = fixed, coverage = 60% }"
    found = stressed(text, lightpath("AB", slots=[0, 2]), uncovered=[1])
    assert [slot.lost for slot in found.slots] == [0, 1, 0]


def test_nodes_and_risks_lose_what_is_excused_too():
    text = "traffic { A -> B = 2 G, A -> C = 6 G }\nsurvive { failures = [nodes, risks] }\n"
    found = stressed(text + "link B -- C { risks = [x] }\nlink C -- D { risks = [x] }", *TWO_WAYS)
    assert losses(found) == {"node A": 1, "node B": 0.25, "node C": 0.75, "risk x": 0.75}
    assert [each.cut_off_gbps for each in found.failures] == [8, 2, 6, 0, 6]


@pytest.mark.parametrize(("held", "lost"), [(6, {}), (7, {"A -- B": 0.25})])
def test_of_two_backups_on_one_channel_the_busier_takes_over(held, lost):
    text = "traffic { A -> B = 2 G, A -> C = 6 G }"
    found = stressed(text, lightpath("AB", 0, "ADCB"), lightpath("ABC", 1, "ADC", held))
    assert losses(found) == lost


def test_a_backup_cannot_take_the_channel_of_a_lightpath_that_works():
    both = lightpath("AB", 0, "ADCB"), lightpath("DC", 7)
    assert losses(stressed("traffic { A -> B = 2 G }", *both)) == {"A -- B": 1}


def test_backups_that_are_never_up_at_once_do_not_contend():
    text = "traffic { A -> B = [2, 0] G, A -> C = [0, 6] G }\npolicy { routing = fixed }"
    both = lightpath("AB", 0, "ADCB", slots=[0]), lightpath("ABC", 1, "ADC", slots=[1])
    assert losses(stressed(text, *both)) == {}


def test_with_too_many_ways_to_share_channels_the_figure_is_not_proven(monkeypatch):
    monkeypatch.setattr(protection, "_MOST_CHOICES", 1)
    text = "traffic { A -> B = 2 G, A -> C = 6 G }"
    found = stressed(text, lightpath("AB", 0, "ADCB"), lightpath("ABC", 1, "ADC"))
    assert (found.failures[0].lost >= 0.25, found.failures[0].at_least) == (True, 0)


def test_without_a_milp_a_figure_says_how_far_it_is_proven(monkeypatch):
    monkeypatch.setattr(integral, "_MOST_CELLS", 0)
    found = stressed("traffic { A -> C = 16 G }\npolicy { flows = unsplittable }", *TWO_WAYS)
    assert (found.slots[0].lost, found.slots[0].at_least) == (0.375, 0)
    assert (found.headroom, found.headroom_at_most) == (0.625, 1.25)
    assert "up to 37.5%" in str(found)


def test_services_count_as_traffic_and_keep_to_their_own_lightpaths():
    text = "traffic { A -> C = 2 G }\nservice A -> B { name = s, rate = 8 G }\n"
    own = lightpath("AB", 1, service="s")
    found = stressed(text, *TWO_WAYS, own)
    assert (losses(found), found.headroom, found.traffic_headroom) == ({"A -- B": 0.8}, 1.25, 10)
    found = stressed(text, *TWO_WAYS)
    assert (found.slots[0].lost, found.headroom) == (0.8, 0)


def test_what_is_out_of_service_has_failed_already():
    found = stressed("traffic { A -> C = 5 G }\nlink A -- B { in_service = false }", *TWO_WAYS)
    assert (found.slots[0].lost, losses(found)) == (0, {"C -- D": 1, "A -- D": 1})


def test_a_restoration_spares_the_lp_and_a_false_one_changes_nothing(monkeypatch):
    def plan(*entries):
        restoration = Restoration(paths=[["A", "C"], ["A", "Z"]], reroutings=entries)
        return {"routes": [route("ABC")], "restoration": restoration}

    false = Rerouting(failure="C -- D", paths=[0, 1, 9], shares=[1, 1, 1], slots=[0, 5])
    found = stressed("traffic { A -> C = 16 G }", *TWO_WAYS, **plan(false))
    assert losses(found) == dict.fromkeys(AROUND, 0.375)
    solved, solve = [], linear.Flows.improving
    monkeypatch.setattr(linear.Flows, "improving", lambda *a: solved.append(a) or solve(*a))
    true = (Rerouting(failure=name, paths=[0], shares=[1]) for name in AROUND[:2])
    assert losses(stressed("traffic { A -> C = 9 G }", *TWO_WAYS, **plan(*true))) == {}
    assert len(solved) == 1, "only the headroom needs one"


def test_a_static_plan_meets_any_slots_and_a_reconfigurable_one_only_its_own():
    text = "traffic { A -> B = [5, 20, 0] G }"
    found = stressed(text, lightpath("AB", slots=[0, 1]), slots=["1", "2"])
    assert ([slot.lost for slot in found.slots], found.headroom) == ([0, 0.5, 0], 0.5)
    with pytest.raises(InputError, match="over 2 slots, and the scenario has 3"):
        stressed(text, lightpath("AB", slots=[0]), slots=["1", "2"])


def test_the_tightest_of_many_slots_is_found():
    gbps = np.zeros((200, 3, 3))
    gbps[:, 0, 1:] = np.random.default_rng(0).uniform(0, 12, (200, 2))
    pairs = ("AB", "AC", "BC")
    plan = Plan(lightpaths=[Lightpath(source=a, target=b, transceiver="t10") for a, b in pairs])
    found = wdmdsl.stress(builders.scenario(gbps), plan)
    direct, total = gbps[:, 0, 1], gbps.sum(axis=(1, 2))
    assert found.headroom == pytest.approx(min((10 / direct).min(), (20 / total).min()))
    lost = np.maximum(np.maximum(direct - 10, total - 20), 0) / total
    assert [slot.lost for slot in found.slots] == pytest.approx(lost)


def test_the_command_says_it_in_words_and_as_data(tmp_path):
    scenario = written(tmp_path, RING + "param x = 16 G\ntraffic { A -> C = x }")
    plan = written(tmp_path, Plan(lightpaths=TWO_WAYS).to_json(), "plan.json")
    status, out, _ = wdm("stress", scenario, plan)
    assert status == 0
    for words in ("worst is A -- B, which loses 37.5%", "A → C (6 of 16 Gbps)", "grow by 25%"):
        assert words in " ".join(out.split())
    data = json.loads(wdm("stress", scenario, tmp_path, "--set", "x=0 G", "--json").out)
    assert (data["slots"], data["headroom"]) == ([{"name": "1", "lost": 0}], None)
    assert [(each["name"], each["lost"]) for each in data["failures"]] == [(n, 0) for n in AROUND]


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (lightpath("AC"), "`A -> C`, which is no link"),
        (lightpath("AB", backup="ADC"), "no unbroken backup"),
        (lightpath("AZ"), "unknown node `Z`"),
        (lightpath("AB", slots=[1]), "slots from 0 to 0"),
        (Lightpath(source="A", target="B", transceiver="t"), "no `hops`"),
        (Lightpath(source="A", target="B", transceiver="u"), "unknown `u`"),
    ],
)
def test_a_lightpath_that_cannot_be_followed_is_shown(tmp_path, entry, words):
    text = Plan(lightpaths=[lightpath("AB"), entry]).to_json()
    line = 1 + text.splitlines().index('  "lightpaths": [') + 2
    scenario = written(tmp_path, RING + "traffic { A -> B = 1 G }")
    status, _, err = wdm("stress", scenario, written(tmp_path, text, "plan.json"))
    assert (status, f"plan.json:{line}:" in err, words in err) == (2, True, True)


def test_ctrl_c_ends_it(tmp_path, monkeypatch):
    def endless(flows, case, start):
        signal.pthread_kill(main, signal.SIGINT)
        while True:
            time.sleep(0.01)
            flows._effort.claim(0)

    main = threading.main_thread().ident
    monkeypatch.setattr(linear.Flows, "improving", endless)
    direct = [Lightpath(source=a, target=b, transceiver="t") for a, b in ("AB", "BC")]
    plan = written(tmp_path, Plan(lightpaths=direct).to_json(), "plan.json")
    assert wdm("stress", written(tmp_path, LINE), plan).status == 130
