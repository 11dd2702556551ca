"""Rows that count the traffic that moves to other paths: Huiban and Mateus (10), (11), (16).

The paper counts each change of a flow on a lightpath, growth included. The metric counts only
what a demand takes off one path and puts on another: the smaller of its two sizes, less what stays.
"""

from typing import NamedTuple

import numpy as np

from wdmdsl.graphs import Path
from wdmdsl.ir import Bools, Floats, Ints
from wdmdsl.lp import ABSENT, Linear
from wdmdsl.models import flows, transitions
from wdmdsl.models.flows import Commodities, FlowVariables
from wdmdsl.models.formulation import Formulation
from wdmdsl.models.instance import Instance


class Rides(NamedTuple):
    """The flows again, as parts that each keep their paths for a lifetime.

    `within[part, slot]` is the commodity that a part belongs to then, or ABSENT. `kept` is more
    of a part, on one of today's paths: `today` lists the part and the path of each.
    """

    parts: FlowVariables
    within: Ints
    today: list[tuple[int, Path]]
    kept: Ints


def is_counted(instance: Instance, wanted: set[str]) -> bool:
    """Whether the metric is asked for, and takes rows."""
    changing = (instance.slots > 1 and not instance.fixed) or bool(instance.today.routes)
    return "routing_changes" in wanted and instance.carries_all and changing


def _parts(form: Formulation, goods: Commodities) -> tuple[Commodities, Ints]:
    instance = form.instance
    if instance.fixed:
        return goods, np.arange(len(goods.source))[:, None].repeat(instance.slots, axis=1)
    target = 0 if flows.by_source(instance) else goods.need.argmax(axis=1)
    keys, key = np.unique(goods.source * instance.nodes + target, return_inverse=True)
    commodity = np.full((len(keys), instance.slots), ABSENT)
    commodity[key, goods.slot[:, 0]] = np.arange(len(key))
    lifetimes = transitions.lifetimes(instance.slots, form.scenario.policy.periodic)
    key, life = np.nonzero(((commodity[:, None] != ABSENT) | ~lifetimes).all(axis=2))
    within = np.where(lifetimes[life], commodity[key], ABSENT)
    need = np.where(lifetimes[life, :, None], goods.need[within], np.inf).min(axis=1)
    first = within.max(axis=1)
    return Commodities(goods.source[first], need, goods.slot[first], goods.volume[first]), within


def _todays_paths(form: Formulation, parts: FlowVariables, first: Bools) -> list[tuple[int, Path]]:
    instance, goods, found = form.instance, parts.commodities, []
    for part, target in np.argwhere((goods.need > 0) & first[:, None]).tolist():
        for path in instance.today.routes.get((int(goods.source[part]), target), ()):
            if len(path) - 1 <= instance.hop_limit and instance.pairs[path[:-1], path[1:]].all():
                found.append((part, path))
    return found


def rides(form: Formulation, whole: FlowVariables) -> Rides:
    """`flow = Σ parts + Σ kept` in each slot, and the metric."""
    model, instance = form.model, form.instance
    goods, within = _parts(form, whole.commodities)
    parts = flows.conserved(form, goods, integer=instance.unsplittable, optional=True)
    parts = flows.in_whole_units(form, parts)
    today = _todays_paths(form, parts, within[:, 0] != ABSENT)
    kept = model.variables("kept", (len(today),), integer=instance.unsplittable)
    if parts.quantum is not None:
        flows.in_steps(form, kept, parts.quantum[[part for part, _ in today]])
    summed = model.rows("parts", whole.flow.shape, lower=0, upper=0, where=whole.flow != ABSENT)
    model.add(summed, whole.flow, -1)
    # Without these, a kept path could end at one target while the parts deliver less at another.
    arrived = model.rows("arrived", whole.delivered.shape, lower=0, upper=0)
    model.add(arrived, whole.delivered, -1)
    for commodity in within.T[: 1 if instance.fixed else None]:
        alive = commodity != ABSENT
        model.add(summed[commodity[alive]], parts.flow[alive])
        model.add(arrived[commodity[alive]], parts.delivered[alive])
        for variable, (part, path) in zip(kept, today, strict=True):
            if alive[part]:
                level = np.arange(len(path) - 1) * instance.limits_hops
                model.add(summed[commodity[part], level, path[:-1], path[1:]], variable)
                model.add(arrived[commodity[part], path[-1]], variable)
    found = Rides(parts, within, today, kept)
    moved = _between_slots(form, found) + _from_today(form, found)
    form.metrics["routing_changes"] = moved * instance.unit_gbps
    return found


def _between_slots(form: Formulation, found: Rides) -> Linear:
    instance, source, moved = form.instance, found.parts.commodities.source, Linear()
    if instance.fixed:
        return moved
    for step in zip(*transitions.steps(instance.slots, form.scenario.policy.periodic), strict=True):
        smaller: Floats = instance.demand[list(step)].min(axis=0)
        worth = smaller if instance.unsplittable else np.ones_like(smaller)
        stays = (found.within[:, step] != ABSENT).all(axis=1)
        kept = [-worth[path[0], path[-1]] * stays[part] for part, path in found.today]
        moved += Linear.of(found.parts.delivered[stays], -worth[source[stays]])
        moved += Linear.of(found.kept, kept) + Linear(constant=float(smaller.sum()))
    return moved


def _from_today(form: Formulation, found: Rides) -> Linear:
    model, instance, first = form.model, form.instance, form.instance.demand[0]
    routes, unit = instance.today.routes, instance.unit_gbps
    number = {path: row for row, path in enumerate(dict.fromkeys(p for _, p in found.today))}
    before = np.array([routes[path[0], path[-1]][path] / unit for path in number])
    stays = model.variables("stays", before.shape, upper=before)
    rows = model.rows("stays", before.shape, upper=0)
    model.add(rows, stays)
    for variable, (_, path) in zip(found.kept, found.today, strict=True):
        worth = first[path[0], path[-1]] if flows.in_shares(instance) else 1
        model.add(rows[number[path]], variable, -worth)
    smaller = sum(min(sum(paths.values()) / unit, first[pair]) for pair, paths in routes.items())
    return Linear.of(stays, -1) + Linear(constant=float(smaller))
