"""Dropping the slots of a scenario that cannot change its optimum, and putting them back."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wdmdsl.ir import METRICS, Design, Route, Scenario, Traffic, metrics_of
from wdmdsl.ir.arguments import holds
from wdmdsl.lp.budget import Allowance
from wdmdsl.models import designs
from wdmdsl.models.designs import Flow
from wdmdsl.traffic.domination import filtering
from wdmdsl.traffic.domination.routing import Routing, as_shares, chain, demands, shares_of
from wdmdsl.traffic.domination.support import Kind

#: Metrics that stay as they are when a slot takes over the lightpaths of another.
EQUIPMENT_METRICS = metrics_of("equipment", "spectrum")
#: Of static lightpaths, these count only what differs from an existing network.
_CHANGES = metrics_of("changes")
#: Metrics that a dominated slot need not worsen: the worst slot decides, or the changes between.
_BY_WORST_SLOT = metrics_of("headroom") | {"reconfigurations"}
#: Looking for dominated slots takes at most this much work, and this share of a run's limit.
_MOST_WORK, _SHARE_OF_RUN = 2.0, 0.1
_ADVERBS = {"total": "totally", "weak": "weakly", "unsplittable": "weakly, with unsplit flows,"}


def _wishes(scenario: Scenario) -> Iterator[tuple[str, bool]]:
    """Each metric that is optimised or required, and whether a better value is always welcome."""
    for stage in scenario.objectives:
        yield from ((term.metric, True) for term in stage.terms)
    for condition in scenario.requires:
        for term in condition.terms:
            lowers = (term.weight > 0) == (METRICS[term.metric].better == "minimize")
            yield term.metric, ("<" if lowers else ">") in condition.relation


def exact_kind(scenario: Scenario) -> Kind | None:
    """The weakest domination that makes a slot redundant; None if every slot counts.

    Every slot counts in a metric that averages over them, and where traffic may be blocked.
    """
    policy = scenario.policy
    if not holds("dropping_slots", scenario):
        return None
    for metric, monotone in _wishes(scenario):
        same_plans = policy.lightpaths == "static" and metric in EQUIPMENT_METRICS | _CHANGES
        if not (same_plans or (monotone and metric in EQUIPMENT_METRICS | _BY_WORST_SLOT)):
            return None
    # A detour within the dominating slot changes a demand's paths, and lengthens them.
    limits_hops = policy.hop_limit is not None and policy.hop_limit < len(scenario.nodes) - 1
    if policy.routing == "fixed" or limits_hops:
        return "total"
    return "weak" if policy.flows == "splittable" else "unsplittable"


@dataclass(frozen=True)
class Reduction:
    """`reduced` has the optimum of `original`, and its bounds and refutations hold for both."""

    original: Scenario
    reduced: Scenario
    covers: filtering.Covers
    note: str | None = None

    def restore(self, design: Design) -> Design:
        """A design of the reduced scenario as one of the original, with every slot routed."""
        if not self.covers:
            return design
        kept, place = filtering.stand_ins(self.covers, len(self.original.traffic.slots))
        spread = {
            up: tuple(np.flatnonzero(np.isin(place, up)).tolist())
            for up in {entry.slots for entry in design.lightpaths}
            if up is not None
        }
        lightpaths = tuple(
            each if each.slots is None else each.model_copy(update={"slots": spread[each.slots]})
            for each in design.lightpaths
        )
        routings = dict(zip(kept.tolist(), self._routings(design), strict=True))
        for slot, cover in self.covers.items():
            routings[slot] = chain(cover.routing, routings[cover.slot])
        routes = self._routes(routings) if design.routes else ()
        return design.model_copy(update={"lightpaths": lightpaths, "routes": routes})

    def _routings(self, design: Design) -> list[Routing]:
        node = self.original.node_numbers
        found: list[Routing] = [defaultdict(dict) for _ in self.reduced.traffic.slots]
        for route in design.routes:
            path = tuple(node[name] for name in route.path)
            for slot in range(len(found)) if route.slots is None else route.slots:
                shares = found[slot][path[0], path[-1]]
                shares[path] = shares.get(path, 0) + route.share
        return [{pair: as_shares(shares) for pair, shares in each.items()} for each in found]

    def _routes(self, routings: dict[int, Routing]) -> tuple[Route, ...]:
        flows = (
            Flow(path, round(share, 13), (slot,))
            for slot, matrix in enumerate(self.original.traffic.gbps)
            for pair in demands(matrix)
            for path, share in shares_of(routings[slot], pair).items()
        )
        return designs.routes(self.original, flows)


def drop_dominated(scenario: Scenario) -> Reduction:
    """Drop what can be dropped exactly, as far as a small, repeatable effort finds it."""
    traffic, policy, settings = scenario.traffic, scenario.policy, scenario.solve
    kind = exact_kind(scenario)
    if kind is None or len(traffic.slots) == 1:
        return Reduction(scenario, scenario, {})
    limit = settings.work_limit or settings.seconds
    budget = Allowance(min(_MOST_WORK, _SHARE_OF_RUN * limit))
    # Only beside its cover does a slot cause no set-ups. Skipping a slot never adds any.
    if policy.lightpaths == "reconfigurable" and "reconfigurations" in dict(_wishes(scenario)):
        by = "the slot before or after"
        covers = filtering.covers_by_neighbors(traffic.gbps, kind, budget, periodic=policy.periodic)
        if scenario.existing and policy.periodic:
            covers.pop(0, None)  # It follows both the last slot and the network of today.
    else:
        by, covers = "another", filtering.covers_by_any(traffic.gbps, kind, budget)
    if not covers:
        return Reduction(scenario, scenario, {})
    kept, _ = filtering.stand_ins(covers, len(traffic.slots))
    rest = Traffic(slots=tuple(traffic.slots[slot] for slot in kept), gbps=traffic.gbps[kept])
    note = (
        f"{'at least ' if budget.stopped else ''}{len(covers)} of {len(traffic.slots)} slots "
        f"{'is' if len(covers) == 1 else 'are'} {_ADVERBS[kind]} dominated by {by} and dropped "
        f"from the exact model, which keeps {len(kept)}; every slot is still routed and audited"
    )
    return Reduction(scenario, scenario.model_copy(update={"traffic": rest}), covers, note)
