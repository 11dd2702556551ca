"""Rows for traffic that rides only lightpaths of its own. They need no flows."""

import numpy as np

from wdmdsl.ir import Ints
from wdmdsl.lp import ABSENT, Linear
from wdmdsl.models import cuts
from wdmdsl.models.formulation import Formulation


def own_lightpaths(form: Formulation) -> Ints:
    """Each pair's capacity covers what is carried of its demand. Returns the traffic's scale."""
    instance, scenario = form.instance, form.scenario
    form.metrics["throughput"] = Linear(constant=scenario.traffic.peak_gbps)
    form.metrics["carried"] = Linear(constant=float(scenario.traffic.gbps.sum()) / instance.slots)
    form.metrics["blocking"] = Linear()
    if not instance.today.routes:
        form.metrics["routing_changes"] = Linear()
    if scenario.scales_traffic:
        return _scaled(form)
    if scenario.allows_blocking:
        _partly_carried(form)
    else:
        _covered(form)
    return np.array(ABSENT)


def _covered(form: Formulation) -> None:
    """`capacity ≥ demand`, and its roundings to each type."""
    instance = form.instance
    load = form.demand if instance.reconfigurable else form.demand.max(axis=0, keepdims=True)
    for divisor in np.unique(instance.size):
        weights, limit = cuts.rounded(instance.size, load, divisor)
        rows = form.model.rows("covered", load.shape, lower=limit, where=load > 0)
        form.model.add(rows[:, None], form.count, np.moveaxis(weights, -1, 1))
    rows = form.model.rows("capacity", load.shape, lower=load, where=load > 0)
    form.model.add(rows[:, None], form.count, instance.size[:, None, None])
    form.metrics["hops"] = Linear(constant=float(load.any()))
    form.metrics["single_hop"] = Linear(constant=1.0)


def _scaled(form: Formulation) -> Ints:
    """`capacity ≥ scale × demand`."""
    scale = form.model.variables("scale", upper=form.instance.largest_scale)
    rows = form.model.rows("capacity", form.demand.shape, lower=0, where=form.demand > 0)
    form.add_capacity(rows)
    form.model.add(rows, scale, -form.demand)
    for metric in ("throughput", "carried"):
        form.metrics[metric] = Linear.of(scale, form.metrics[metric].constant)
    return scale


def _partly_carried(form: Formulation) -> None:
    """`carried ≤ min(demand, capacity)`; with fixed routing, the same share in every slot."""
    model, instance, wanted = form.model, form.instance, form.demand > 0
    carried = model.variables("carried", wanted.shape, upper=form.demand, where=wanted)
    rows = model.rows("capacity", wanted.shape, lower=0, where=wanted)
    form.add_capacity(rows)
    model.add(rows, carried, -1)
    count = np.moveaxis(form.count[form.period], 1, -1)[wanted]
    cuts.direct_rounding(form, carried[wanted], 1.0, count, form.demand[wanted])
    if instance.fixed:
        share = model.variables("share", wanted.shape[1:], where=wanted.any(axis=0))
        model.relate("share", wanted.shape, carried, "==", share, times=form.demand, where=wanted)
    total = float(instance.demand.sum())
    # Slots that the formulation leaves out are taken to be carried in full.
    units = Linear.of(carried) + Linear(constant=total - float(form.demand.sum()))
    form.metrics["carried"] = units * (instance.unit_gbps / instance.slots)
    form.metrics["blocking"] = Linear(constant=1.0) + units * (-1 / total) if total else Linear()
