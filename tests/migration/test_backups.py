"""A plan with backups as the network of today."""

import warnings

import pytest

import wdmdsl
from tests.cli.driver import wdm
from wdmdsl.migration import work_orders
from wdmdsl.report.facts import work_order

NETWORK = """
topology {
  link A -- B { length = 100 km }
  link C -- D { length = 100 km }
  link A -- E { length = 100 km }
  link C -- E { length = 100 km }
  link E -- B { name = north, length = 100 km }
  link E -- B { name = south, length = 100 km }
  link E -- D { length = 100 km }
}
fibers { wavelengths = 4 }
transceiver t { rate = 10 Gbps, reach = 150 km }
regenerator { cost = 5 }
traffic { A -- B = 10 Gbps, C -- D = 10 Gbps }
policy { grooming = false, symmetric = true }
solve { work_limit = 0.5 }
"""
NEXT = 'existing = plan("old/plan.json")\nminimize cost then channel_changes\n'


def upgraded(folder, before, after, network=NETWORK):
    (folder / "old.wdm").write_text(f"{NETWORK}{before}\nminimize cost\n", encoding="utf-8")
    assert wdm("run", folder / "old.wdm", "--out", folder / "old").status == 0
    (folder / "new.wdm").write_text(f"{network}{after}\n{NEXT}", encoding="utf-8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        question = wdmdsl.load(folder / "new.wdm")
    plan = wdmdsl.solve(question)
    (order,) = work_orders(question.existing, plan, question)
    return plan, order, [str(each.message) for each in caught]


def survive(by):
    return f"survive {{ by = {by} }}"


@pytest.mark.parametrize("by", ["dedicated", "shared"])
def test_the_same_question_changes_nothing(tmp_path, by):
    plan, order, _ = upgraded(tmp_path, survive(by), survive(by))
    assert (plan.metrics["cost"], plan.metrics["channel_changes"], order.steps) == (0, 0, ())


def test_shared_regenerators_are_not_counted_twice_as_installed(tmp_path):
    plan, order, _ = upgraded(tmp_path, survive("shared"), survive("dedicated"))
    assert (plan.metrics["cost"], order.totals["install"]) == (10, 2)


def test_backups_are_added_to_lightpaths_that_stay(tmp_path):
    plan, order, _ = upgraded(tmp_path, "", survive("shared"))
    assert (plan.metrics["reconfigurations"], plan.metrics["cost"]) == (0, 10)
    assert dict(order.totals) == {"install": 2, "light": 8, "add backup": 4}
    assert "add 4 backups" in next(work_order.findings([order], more=False))


def test_backups_that_nobody_asks_for_are_released_with_a_warning(tmp_path):
    plan, order, said = upgraded(tmp_path, survive("dedicated"), "")
    assert not any(entry.backup for entry in plan.lightpaths)
    assert dict(order.totals) == {"release backup": 4}
    assert any("will be released" in message for message in said)


def test_a_backup_over_a_link_that_is_out_of_service_moves(tmp_path):
    moved = 0
    for name in ("north", "south"):
        network = NETWORK.replace(f"name = {name},", f"name = {name}, in_service = false,")
        (tmp_path / name).mkdir()
        plan, order, _ = upgraded(tmp_path / name, *[survive("dedicated")] * 2, network)
        assert plan.metrics["reconfigurations"] == 0
        assert order.totals["release backup"] == order.totals["add backup"]
        moved += order.totals["add backup"]
    assert moved == 2
