"""Putting the families of rows together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wdmdsl.ir.failures import failures
from wdmdsl.lp import Linear
from wdmdsl.models import changes, cuts, equipment, flows, rerouting, transitions
from wdmdsl.models.formulation import Formulation
from wdmdsl.models.instance import Instance
from wdmdsl.models.rounding import interval


class Size(NamedTuple):
    variables: int
    constraints: int
    nonzeros: int


def equipment_model(instance: Instance, slots: Sequence[int] | None = None) -> Formulation:
    """Lightpaths and ports, with the rounded node rows but no traffic yet."""
    form, wanted = Formulation(instance, slots), instance.scenario.wanted_metrics
    equipment.ports(form)
    equipment.fullest_slot(form)
    if "reconfigurations" in wanted:
        changes.setups(form)
    if instance.today.exists or "channel_changes" in wanted:
        changes.pins(form)
        changes.channels(form, wanted)
    if instance.scenario.policy.symmetric:
        equipment.symmetry(form)
    if instance.carries_all:
        cuts.cut_sets(form, cuts.single_nodes(instance.nodes))
    return form


def flow_model(
    instance: Instance, slots: Sequence[int] | None = None, *, rounding: bool = True
) -> tuple[Formulation, flows.FlowVariables]:
    """The whole upper layer: lightpaths, and traffic routed over them.

    `rounding` adds rows that tighten the LP, and slow it down.
    """
    form = equipment_model(instance, slots)
    routed = flows.route(form)
    if rounding and not (instance.scenario.scales_traffic or instance.scenario.spare_slots):
        cuts.own_traffic(form, routed)
    if form.complete:
        flows.traffic_metrics(form, routed, instance.scenario.wanted_metrics)
    return form, routed


def moved_traffic(form: Formulation, routed: flows.FlowVariables) -> rerouting.Rides | None:
    """The metric `routing_changes`, where all slots are there and all traffic is carried."""
    if rerouting.is_counted(form.instance, form.scenario.wanted_metrics):
        return rerouting.rides(form, routed)
    if form.instance.carries_all:
        form.metrics["routing_changes"] = Linear()
    return None


def requirements(form: Formulation) -> None:
    """A row for each `require` whose metrics the families have defined. Call it last."""
    for condition in form.scenario.requires:
        if form.defines(condition):
            lower, upper = interval(form.scenario, condition)
            form.model.limit("require", form.expression(condition), lower, upper)


def estimate_size(instance: Instance, slots: int | None = None) -> Size:
    """About how large `flow_model` would be, without building it."""
    nodes, slots = instance.nodes, slots or instance.slots
    pairs, demands = int(instance.pairs.sum()), int(np.count_nonzero(instance.peak))
    by_source = flows.by_source(instance)
    commodities = slots * nodes if by_source else demands * (1 if instance.fixed else slots)
    if slots == instance.slots and rerouting.is_counted(instance, instance.scenario.wanted_metrics):
        lifetimes = transitions.lifetime_count(slots, instance.scenario.policy.periodic)
        commodities += commodities if instance.fixed else commodities // slots * lifetimes
    routed = commodities * pairs * (max(instance.hop_limit - 1, 1) if instance.limits_hops else 1)
    counts = (slots if instance.reconfigurable else 1) * int(instance.allowed.sum())
    linking = commodities * pairs if flows.in_shares(instance) else 0
    routed *= 2 if instance.scenario.policy.unit_gbps else 1
    rows = commodities * nodes + slots * (pairs + 2 * demands) + linking
    nonzeros = routed * (3 + (slots if instance.fixed else 1)) + 2 * linking + 8 * slots * pairs
    states = 1 + len(failures(instance.scenario)) * instance.scenario.reroutes
    routed, rows, nonzeros = routed * states, rows * states, nonzeros * states
    return Size(routed + counts + 2 * slots * demands, rows, nonzeros + 4 * counts)
