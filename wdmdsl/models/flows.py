"""Rows that route traffic over lightpaths (thesis 4.3.1 and 4.3.2)."""

from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats, Ints
from wdmdsl.lp import ABSENT, Linear
from wdmdsl.models.formulation import Formulation
from wdmdsl.models.instance import Instance
from wdmdsl.optical.graph import KM_PER_MS

#: A demand below this could hide in the solver's tolerance and get no lightpath at all.
_TINY = 1e-4


class Commodities(NamedTuple):
    """What is routed. A unit of flow puts `volume[c, k]` on a lightpath in `slot[c, k]`."""

    source: Ints
    need: Floats
    slot: Ints
    volume: Floats


class FlowVariables(NamedTuple):
    """`flow` is indexed by commodity, place in the path (if hops are limited), start and end.

    Where traffic comes in whole units, each commodity's flows are multiples of its `quantum`.
    """

    commodities: Commodities
    flow: Ints
    delivered: Ints
    scale: Ints
    quantum: Floats | None = None


def in_shares(instance: Instance) -> bool:
    """Whether a flow is a share of one demand, rather than an amount."""
    return instance.fixed or instance.unsplittable


def by_source(instance: Instance) -> bool:
    """Whether all traffic from one node can be a single commodity without changing the optimum."""
    return not (in_shares(instance) or instance.scenario.policy.symmetric_routes)


def _from_sources(demand: Floats) -> Commodities:
    slot, source = np.nonzero(demand.any(axis=2))
    return Commodities(source, demand[slot, source], slot[:, None], np.ones((len(slot), 1)))


def _commodities(form: Formulation) -> Commodities:
    demand, unit = form.demand, np.eye(form.instance.nodes)
    if by_source(form.instance):
        return _from_sources(demand)
    if form.instance.fixed:
        source, target = np.nonzero(demand.any(axis=0))
        slots = np.tile(np.arange(len(demand)), (len(source), 1))
        return Commodities(source, unit[target], slots, demand[:, source, target].T)
    slot, source, target = np.nonzero(demand)
    size = demand[slot, source, target, None]
    if not form.instance.unsplittable:
        return Commodities(source, unit[target] * size, slot[:, None], np.ones_like(size))
    return Commodities(source, unit[target], slot[:, None], size)


def conserved(
    form: Formulation, goods: Commodities, *, integer: bool, optional: bool
) -> FlowVariables:
    """`inflow − outflow = delivered` at every node but the source, (4.3) and (4.7)."""
    model, instance = form.model, form.instance
    levels = instance.hop_limit if instance.limits_hops else 1
    at_source = np.arange(instance.nodes) == goods.source[:, None]
    usable = instance.pairs & ~at_source[:, None, None, :]
    if instance.limits_hops:
        first = (np.arange(levels) == 0)[:, None, None]
        usable = usable & (at_source[:, None, :, None] == first)
    shape = (len(goods.source), levels, instance.nodes, instance.nodes)
    limit = 1 if integer else np.inf
    flow = model.variables("flow", shape, upper=limit, integer=integer, where=usable)
    least = 0 if optional else goods.need
    most = np.inf if form.scenario.scales_traffic else goods.need
    need = goods.need
    delivered = model.variables("delivered", need.shape, lower=least, upper=most, where=need > 0)
    balance = model.rows("conservation", goods.need.shape, lower=0, upper=0, where=~at_source)
    model.add(balance[:, None, None, :], flow)
    model.add(balance[:, None, :, None], flow, -1)
    model.add(balance, delivered, -1)
    passing = shape[0], levels - 1, instance.nodes
    onward = model.rows("hop_limit", passing, lower=0, where=~at_source[:, None])
    model.add(onward[:, :, None, :], flow[:, :-1])
    model.add(onward[:, :, :, None], flow[:, 1:], -1)
    return FlowVariables(goods, flow, delivered, np.array(ABSENT))


def _capacity(form: Formulation, flows: FlowVariables) -> None:
    """`Σ traffic ≤ capacity` for each pair and slot, (4.2) and (4.6)."""
    rows = form.model.rows("capacity", form.demand.shape, upper=0, where=form.instance.pairs)
    form.add_capacity(rows, -1)
    if form.instance.fixed:  # The routing holds in a slot that is given up too, and may overflow.
        everything = form.demand.sum(axis=(1, 2), keepdims=True)
        form.model.add(rows, form.given_up[form.slots, None, None], -everything)
    for slot, volume in zip(flows.commodities.slot.T, flows.commodities.volume.T, strict=True):
        form.model.add(rows[slot, None], flows.flow, volume[:, None, None, None])


def _lit_pairs_only(form: Formulation, flows: FlowVariables, most: float) -> None:
    """`flow ≤ most × lightpaths`, for commodities too small for the capacity rows to say so."""
    goods = flows.commodities
    for slot, volume in zip(goods.slot.T, goods.volume.T, strict=True):
        small = (volume > 0) & (volume < form.instance.size.max())
        if not (
            form.instance.reconfigurable or form.scenario.spare_slots
        ):  # One row then does for all slots.
            small &= slot == goods.slot[np.arange(len(slot)), goods.volume.argmax(axis=1)]
        present = small[:, None, None] & (flows.flow != ABSENT).any(axis=1)
        rows = form.model.rows("lit", present.shape, upper=0, where=present)
        form.model.add(rows[:, None], flows.flow)
        form.model.add(rows[:, None], form.pooled[form.period[slot]], -most)
        form.model.add(rows, form.given_up[form.slots[slot], None, None], -most)


def _connectivity(form: Formulation) -> None:
    """A path of lightpaths exists for every tiny demand."""
    tiny = (form.demand > 0) & (form.demand < _TINY)
    if not form.instance.reconfigurable:
        tiny = np.asarray(tiny.any(axis=0))[None]
    goods = _from_sources(tiny.astype(np.float64))
    tokens = conserved(form, goods._replace(volume=goods.volume / 2), integer=False, optional=False)
    _lit_pairs_only(form, tokens, form.instance.nodes)


def _small_sources(form: Formulation, flows: FlowVariables) -> None:
    """`flow ≤ all of its commodity × lightpaths`, Huiban and Mateus (19), where that is tighter."""
    total = flows.commodities.need.sum(axis=1)
    present = (total < form.instance.size.max())[:, None, None] & (flows.flow != ABSENT).any(axis=1)
    rows = form.model.rows("small", present.shape, upper=0, where=present)
    form.model.add(rows[:, None], flows.flow)
    count = form.pooled[form.period[flows.commodities.slot[:, 0]]]
    form.model.add(rows[:, None], count, -total[:, None, None, None])


def in_steps(form: Formulation, variables: Ints, step: Floats) -> None:
    """`variable = step × a whole number`."""
    steps = form.model.variables("units", variables.shape, integer=True, where=variables != ABSENT)
    rows = form.model.rows("units", variables.shape, lower=0, upper=0, where=variables != ABSENT)
    form.model.add(rows, variables, 1 / step)
    form.model.add(rows, steps, -1)


def in_whole_units(form: Formulation, flows: FlowVariables) -> FlowVariables:
    """Stosic and Spasenovski's whole λ. A share must be whole units in each of its slots."""
    instance, unit = form.instance, form.scenario.policy.unit_gbps
    if unit is None or (instance.unsplittable and instance.carries_all):
        return flows
    units = flows.commodities.volume * (instance.unit_gbps / unit)
    if in_shares(instance):
        quantum = 1 / np.gcd.reduce(np.rint(units).astype(np.int64), axis=1).clip(1)
    else:
        quantum = 1 / units[:, 0]
    in_steps(form, flows.flow, quantum[:, None, None, None])
    return flows._replace(quantum=quantum)


def _mirrored(form: Formulation, flows: FlowVariables) -> None:
    """`flow[s, d, i, j] = flow[d, s, j, i]`, Stosic and Spasenovski (20)."""
    goods = flows.commodities
    target = goods.need.argmax(axis=1)
    lower, upper = np.minimum(goods.source, target), np.maximum(goods.source, target)
    order = np.lexsort((goods.source, upper, lower, goods.slot[:, 0]))
    there, back = flows.flow[order[::2]], flows.flow[order[1::2]].swapaxes(2, 3)
    present = ((there != ABSENT) | (back != ABSENT)).any(axis=1)
    rows = form.model.rows("mirrored", present.shape, lower=0, upper=0, where=present)
    form.model.add(rows[:, None], there)
    form.model.add(rows[:, None], back, -1)


def _one_path(form: Formulation, flows: FlowVariables, most: float) -> None:
    """Flow of any size leaves each node on one pair at most: (4.4) where traffic may vary."""
    present = (flows.flow != ABSENT).any(axis=1)
    chosen = form.model.variables("chosen", present.shape, upper=1, integer=True, where=present)
    follows = form.model.rows("chosen", present.shape, upper=0, where=present)
    form.model.add(follows[:, None], flows.flow)
    form.model.add(follows, chosen, -most)
    form.model.add(form.model.rows("one_path", present.shape[:2], upper=1)[:, :, None], chosen)


def _scaled(form: Formulation, flows: FlowVariables) -> FlowVariables:
    """`delivered = scale × demand`."""
    scale = form.model.variables("scale", upper=form.instance.largest_scale)
    need = flows.commodities.need
    form.model.relate(
        "scaled", need.shape, flows.delivered, "==", scale, times=need, where=need > 0
    )
    form.metrics["throughput"] = Linear.of(scale, form.scenario.traffic.peak_gbps)
    return flows._replace(scale=scale)


def _covered(form: Formulation, flows: FlowVariables) -> None:
    """`delivered ≥ demand × (1 − given up)` in each slot."""
    goods = flows.commodities
    for slot, volume in zip(goods.slot.T, goods.volume.T, strict=True):
        need, given_up = goods.need * (volume[:, None] > 0), form.given_up[form.slots[slot], None]
        form.model.relate(
            "covered",
            need.shape,
            flows.delivered,
            ">=",
            given_up,
            times=-need,
            plus=need,
            where=need > 0,
        )


def route(form: Formulation) -> FlowVariables:
    """All rows that the routing policy asks for."""
    instance = form.instance
    whole, goods = instance.carries_all, _commodities(form)
    flows = conserved(form, goods, integer=instance.unsplittable and whole, optional=not whole)
    _capacity(form, flows)
    scaling = form.scenario.scales_traffic
    if scaling:
        flows = _scaled(form, flows)
    if form.scenario.spare_slots:
        _covered(form, flows)
    if instance.unsplittable and not whole:
        _one_path(form, flows, instance.largest_scale if scaling else 1)
    if in_shares(instance) and not scaling:
        _lit_pairs_only(form, flows, 1)
    elif whole:
        _connectivity(form)
        # They add a row for each flow, which a day or a week of slots cannot afford.
        if instance.today.exists or not form.scenario.policy.periodic:
            _small_sources(form, flows)
    if form.scenario.policy.symmetric_routes:
        _mirrored(form, flows)
    return in_whole_units(form, flows)


def traffic_metrics(form: Formulation, flows: FlowVariables, wanted: set[str]) -> None:
    """Metrics that sum over all slots, as far as they are linear."""
    instance, goods, metrics = form.instance, flows.commodities, form.metrics
    volume = goods.volume.sum(axis=1)
    total = float(instance.demand.sum()) or np.inf
    carried = Linear.of(flows.delivered, volume[:, None])
    metrics["carried"] = carried * (instance.unit_gbps / instance.slots)
    metrics.setdefault("throughput", Linear(constant=form.scenario.traffic.peak_gbps))
    blocked = Linear(constant=float(total < np.inf)) + carried * (-1 / total)
    metrics["blocking"] = blocked if form.scenario.allows_blocking else Linear()
    if not instance.carries_all:
        return
    per_unit = volume[:, None, None, None] / total
    metrics["hops"] = Linear.of(flows.flow, per_unit)
    if form.scenario.has_lengths and not form.scenario.has_fibers:
        distance = np.nan_to_num(instance.graph.distance, posinf=0)
        metrics["delay"] = Linear.of(flows.flow, per_unit * distance / KM_PER_MS)
    if "single_hop" in wanted:
        shape, wanted_at = goods.need.shape, goods.need > 0
        direct = form.model.variables("direct", shape, upper=goods.need, where=wanted_at)
        first_hop = flows.flow[np.arange(shape[0]), 0, goods.source]
        form.model.relate("direct", shape, direct, "<=", first_hop, where=wanted_at)
        no_traffic = Linear(constant=float(total == np.inf))
        metrics["single_hop"] = Linear.of(direct, volume[:, None] / total) + no_traffic
