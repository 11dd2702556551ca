"""The phases that a scenario's objective takes, one after the other."""

import math
from functools import partial

import numpy as np

from wdmdsl.ir import Ints, Objective, Sum, Term
from wdmdsl.models.grid import ceiling
from wdmdsl.strategies.direct import direct_lightpaths
from wdmdsl.strategies.run import Run
from wdmdsl.strategies.search import resuming
from wdmdsl.strategies.search.carrying import carry
from wdmdsl.strategies.search.catalog import build_catalog
from wdmdsl.strategies.search.closing import close
from wdmdsl.strategies.search.descent import descend
from wdmdsl.strategies.search.gauges import Gauge
from wdmdsl.strategies.search.kernels.state import CHANNELS, HOP, SETUPS
from wdmdsl.strategies.search.ladder import equip
from wdmdsl.strategies.search.phase import Phase
from wdmdsl.strategies.search.polishing import polish
from wdmdsl.strategies.search.problem import Layout, Problem, Rules
from wdmdsl.strategies.search.relay import Relay
from wdmdsl.strategies.search.stretching import stretch
from wdmdsl.strategies.search.tariff import build_tariff

#: Parts of the remaining budget: for a stage that is not the last, and for the equipment before
#: the rest of a goal is looked at.
_STAGE_SHARE, _EQUIPMENT_SHARE = 0.65, 0.6
#: The part for adding to what runs, where a descent from the plan at hand would do as well.
_RESUME_SHARE = 0.1


def _feasible(phase: Phase) -> bool:
    return phase.found


class Engine:
    """Each stage keeps what the earlier ones reached."""

    def __init__(self, run: Run) -> None:
        self._run, self._instance = run, run.instance
        instance, scenario = run.instance, run.instance.scenario
        catalog = build_catalog(instance)
        # Routes that never change move no traffic.
        steady = (
            scenario.objectives[0].sole_metric == "routing_changes"
            or ceiling(scenario, "routing_changes") < math.inf
        )
        rules = Rules(instance.reconfigurable, instance.fixed or steady, instance.unsplittable)
        link_limits = self._link_limits(
            ceiling(scenario, "wavelengths"), ceiling(scenario, "max_link_load")
        )
        problem = Problem(
            instance, catalog, build_tariff(instance), link_limits, rules, np.zeros(0)
        )
        direct = direct_lightpaths(instance) if instance.carries_all else None
        count = direct[0] if direct else np.zeros(instance.allowed.shape, np.int64)
        layout = Layout(catalog.by_option(count), np.zeros(0, HOP), None)
        if instance.today.exists:
            layout = resuming.as_it_runs(problem)
        self._relay = Relay(run, problem, layout)

    def _link_limits(self, wavelengths: float, load: float) -> Ints:
        links = self._run.scenario.links if self._run.scenario.needs_routes else ()
        most = min(load, 2**30)
        return np.array(
            [min(most, link.fibers * min(link.wavelengths or most, wavelengths)) for link in links],
            np.int64,
        )

    def search(self) -> None:
        run, stages = self._run, self._run.instance.scenario.objectives
        for stage, objective in enumerate(stages):
            if run.stopped or (stage and not run.ledger.best):
                return
            given = run.ledger.best.values[:stage] if run.ledger.best else ()
            self._relay.problem = self._relay.problem._replace(given=given)
            run.tasks.spawn(partial(close, run, given))
            self._take_up(stage)
            self._stage(stage, objective, _STAGE_SHARE if stage + 1 < len(stages) else 1.0)
            gauge = Gauge(self._instance, objective, objective.sign)
            if run.ledger.best and gauge.complete:
                self._relay.limits.append(gauge.at_most(run.ledger.best.values[stage]))

    def _take_up(self, stage: int) -> None:
        """A network that changes starts from what runs, or from a plan that is good already."""
        run, instance, first = self._run, self._instance, self._run.instance.scenario.objectives[0]
        sequence = instance.reconfigurable and not run.scenario.policy.periodic
        if not (instance.carries_all and (instance.today.exists or sequence)):
            return
        relay = self._relay
        if stage == 0:
            resuming.offer_unmoved(run)
            unmoved, static = run.ledger.best, relay.problem.rules._replace(reconfigurable=False)
            gauge = Gauge(instance, first, first.sign)
            hurried = unmoved and not gauge.counts_changes
            share = _RESUME_SHARE if hurried else 1.0
            found = relay.phase(resuming.resume, gauge, share, lambda _: False, static).found
            if run.ledger.best is not unmoved or (found and not gauge.counts_traffic):
                return
        if best := run.ledger.best:
            relay.layout = resuming.layout_of(relay.problem, best.build()) or relay.layout

    def _stage(self, stage: int, objective: Objective, share: float) -> None:
        ledger, metrics = self._run.ledger, {term.metric for term in objective.terms}
        relay, gauge = self._relay, Gauge(self._instance, objective, objective.sign)

        def closed(phase: Phase) -> bool:
            # The next stage needs a layout to start from, even if others found the best plan.
            return ledger.is_closed(stage) and (phase.found or stage + 1 == len(ledger.steps))

        if metrics & {"carried", "blocking"}:
            phase = relay.phase(carry, None, share, lambda phase: closed(phase) or phase.value == 0)
            if phase.found:
                relay.amend(allowance=phase.value * (1 + 1e-9))
        elif metrics & {"throughput", "congestion"}:
            phase = relay.phase(stretch, None, share, closed)
            if phase.found:
                relay.amend(scale=math.exp(-phase.value))
        elif objective.sole_metric in ("wavelengths", "max_link_load"):
            self._squeeze(stage, objective.terms[0].metric, share)
        elif objective.sole_metric == "routing_changes" and not relay.problem.rules.fixed:
            relay.amend(fixed=True)
            relay.layout = Layout(relay.layout.up, np.zeros(0, HOP), None)
            relay.phase(descend, self._scarcest(), share, _feasible)
        elif self._instance.today.exists and gauge.counts_changes and not gauge.counts_traffic:
            if relay.layout.up.shape[1] == 1:
                static = relay.problem.rules._replace(reconfigurable=False)
                relay.phase(descend, gauge, share * _EQUIPMENT_SHARE, closed, static)
            relay.phase(polish, gauge, share, closed)
        elif gauge.counts_changes or gauge.counts_traffic:
            equips = stage == 0 and gauge.weights[[*range(SETUPS), CHANNELS]].any()
            if equips and gauge.counts_traffic and gauge.equipment_leads:
                equip(relay, gauge.without_traffic(), share * _EQUIPMENT_SHARE / 2, closed)
            elif equips:
                equip(relay, gauge, share * _EQUIPMENT_SHARE, closed)
            elif stage == 0:
                equip(
                    relay, self._scarcest(), share * _EQUIPMENT_SHARE, lambda _: bool(ledger.best)
                )
            relay.phase(polish, gauge, share, closed)
        else:
            equip(relay, gauge if gauge.weights.any() else self._scarcest(), share, closed)

    def _scarcest(self) -> Gauge:
        """What to save on where the objective does not say."""
        scenario = self._run.instance.scenario
        metric = "reconfigurations" if scenario.existing else "transceivers"
        metric = "cost" if ceiling(scenario, "cost") < math.inf else metric
        return Gauge(self._instance, Sum(terms=(Term(metric=metric),)))

    def _squeeze(self, stage: int, metric: str, share: float) -> None:
        """Lower what the links may carry for as long as the traffic still fits."""
        run, limits = self._run, self._relay.problem.link_limits
        end, stride, fitted = run.remaining * (1 - share), 0.25, limits.copy()
        while not run.stopped and run.remaining > end and not run.ledger.is_closed(stage):
            if best := run.ledger.best:
                gap = best.values[stage] - run.ledger.bound(stage)[0]
                aim = best.values[stage] - max(1, int(stride * gap))
                lower = self._link_limits(
                    *((aim, math.inf) if metric == "wavelengths" else (math.inf, aim))
                )
                limits[:] = np.minimum(fitted, lower)
            if self._relay.phase(descend, self._scarcest(), share / 3, _feasible).found:
                fitted[:] = limits
            else:
                stride /= 4
        if best := run.ledger.best:
            reached = best.values[stage]
            limits[:] = self._link_limits(
                *((reached, math.inf) if metric == "wavelengths" else (math.inf, reached))
            )
