"""Rows that route the traffic once more for each failure, over the lightpaths that it leaves."""

from copy import copy

import numpy as np

from wdmdsl.ir import Ints
from wdmdsl.lp import ABSENT
from wdmdsl.models import flows
from wdmdsl.models.backups.counts import of_traffic
from wdmdsl.models.backups.layer import ProtectedLayer
from wdmdsl.models.flows import FlowVariables
from wdmdsl.models.formulation import Formulation
from wdmdsl.models.spectrum.layer import Layer
from wdmdsl.models.survival.states import States


def _survivors(form: Formulation, layer: Layer | ProtectedLayer, down: frozenset[int]) -> Ints:
    """The traffic's lightpaths that avoid the links that are `down`, by period, type and ends."""
    model, allowed = form.model, form.instance.allowed
    left = model.variables("survivors", form.count.shape, where=allowed)
    rows = model.rows("survivors", left.shape, lower=0, upper=0, where=allowed)
    model.add(rows, left, -1)
    if isinstance(layer, ProtectedLayer):
        for route, up, column, weight in of_traffic(form, layer.counted, layer.choices):
            if down.isdisjoint(route.links):
                model.add(rows[up, route.kind, route.source, route.target], column, weight)
        return left
    alive = np.array([down.isdisjoint(route) for route in layer.routed.network.routes], float)
    own = rows[:, *layer.routed.network.states.T]
    model.add(own[..., None], layer.routed.drop, alive[:, None])
    model.add(own, layer.choices.reserved if layer.choices else ABSENT, -alive)
    return left


def _add_carried(form: Formulation, rows: Ints, routed: FlowVariables, weight: float) -> None:
    """Add what is carried of each demand to `rows`, which is by slot, source and target."""
    goods = routed.commodities
    for slot, volume in zip(goods.slot.T, goods.volume.T, strict=True):
        form.model.add(rows[slot, goods.source], routed.delivered, weight * volume[:, None])


def after_failures(
    form: Formulation, usual: FlowVariables, layer: Layer | ProtectedLayer, states: States
) -> list[tuple[Formulation, FlowVariables]]:
    """For each failure its flows, and a formulation whose traffic and lightpaths are its own."""
    found, scenario = [], form.scenario
    for state in range(1, len(states)):
        down, part = states.failures[state].links, copy(form)
        part.pooled, part.demand, part.metrics = (
            _survivors(form, layer, down),
            states.demand(state),
            {},
        )
        part.sizes = form.sizes * states.room
        routed = flows.route(part)
        if scenario.scales_traffic:
            form.model.relate("same_scale", (), routed.scale, "==", usual.scale)
        if scenario.allows_blocking:
            rows = form.model.rows("kept", part.demand.shape, lower=0, where=part.demand > 0)
            _add_carried(form, rows, routed, 1)
            _add_carried(form, rows, usual, -states.share)
        found.append((part, routed))
    return found
