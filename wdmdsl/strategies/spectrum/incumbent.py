"""The best placement of a run in which each demand has lightpaths of its own."""

import numpy as np

from wdmdsl.ir import Design, Floats
from wdmdsl.models import designs
from wdmdsl.models.designs import Flow
from wdmdsl.models.instance import SLACK, Instance
from wdmdsl.strategies.runtime.run import Run
from wdmdsl.strategies.spectrum import counts
from wdmdsl.strategies.spectrum.placement import Placement


def fitting_scale(instance: Instance, capacity: Floats) -> float:
    """The largest multiple of the traffic that the capacity holds."""
    wanted = instance.demand > 0
    return float((np.broadcast_to(capacity, wanted.shape)[wanted] / instance.demand[wanted]).min())


def _shares(instance: Instance, capacity: Floats) -> Floats:
    """How much of each demand is carried."""
    demand = instance.demand
    share = np.divide(capacity, demand, out=np.ones(demand.shape), where=demand > capacity + SLACK)
    return np.broadcast_to(share.min(axis=0), share.shape) if instance.fixed else share


def _flows(instance: Instance, share: Floats) -> list[Flow]:
    flows = []
    for source, target in np.argwhere(instance.peak > 0).tolist():
        series, sent = share[:, source, target], instance.demand[:, source, target] > 0
        levels = np.unique(series[sent])
        for level in levels[levels > 0].tolist():
            slots = tuple(np.flatnonzero(sent & (series == level)).tolist())
            flows.append(Flow((source, target), level, slots if len(levels) > 1 else None))
    return flows


class Incumbent:
    """Tasks share it, so that each goes on from the best that any of them has found."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.best: Placement | None = None

    def offer(self, placement: Placement) -> None:
        """Make a plan of it if it carries what must be carried, and keep it if that is the best."""
        run, instance, scenario = self._run, self._run.instance, self._run.instance.scenario
        if instance.carries_all and not placement.placed.all():
            return
        scale, share = 1.0, np.broadcast_to(1.0, instance.demand.shape)
        if not instance.carries_all:
            capacity = counts.capacity(instance, placement.up)
            if scenario.scales_traffic:
                scale = fitting_scale(instance, capacity)
            else:
                share = _shares(instance, capacity)
        offered = scenario.traffic.gbps
        carried = float((offered * share).sum())
        metrics = placement.metrics | {
            "carried": scale * carried / instance.slots,
            "blocking": max(1 - carried / float(offered.sum()), 0.0),
            "throughput": scale * scenario.traffic.peak_gbps,
            "hops": float(scale * carried > 0),
            "single_hop": 1.0,
            "routing_changes": 0.0,
        }

        def build() -> Design:
            routes = designs.routes(instance.scenario, _flows(instance, share))
            return Design(traffic_scale=scale, lightpaths=placement.lightpaths(), routes=routes)

        with run.ledger.lock:
            if run.promise(metrics, build):
                self.best = placement
