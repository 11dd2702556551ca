"""The phases that a scenario's objective takes, one after the other."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from wdmdsl import jit
from wdmdsl.bounds.counting import fewest_ports
from wdmdsl.ir import Floats, Ints, Objective, Sum, Term
from wdmdsl.models.grid import ceiling
from wdmdsl.strategies.direct import direct_lightpaths
from wdmdsl.strategies.run import Run
from wdmdsl.strategies.search import resuming
from wdmdsl.strategies.search.carrying import carry
from wdmdsl.strategies.search.catalog import build_catalog
from wdmdsl.strategies.search.closing import close
from wdmdsl.strategies.search.descent import descend
from wdmdsl.strategies.search.diving import dives_from_direct
from wdmdsl.strategies.search.gauges import Gauge, required
from wdmdsl.strategies.search.kernels.state import BIG, CHANNELS, HOP, LIMIT, RIDDEN, SETUPS
from wdmdsl.strategies.search.phase import Phase
from wdmdsl.strategies.search.polishing import polish
from wdmdsl.strategies.search.problem import Layout, Problem, Rules
from wdmdsl.strategies.search.stretching import stretch
from wdmdsl.strategies.search.tariff import build_tariff

#: Parts of the remaining budget: for a stage that is not the last, and for the equipment before
#: the rest of a goal is looked at.
_STAGE_SHARE, _EQUIPMENT_SHARE = 0.65, 0.6
#: Static lightpaths get this part before they are reconfigured, or while they gain, up to that.
_STATIC_SHARE, _LONGEST_STATIC = 0.35, 0.85
#: Reconfiguring has this part to gain in. If it does not, static lightpaths get that part more.
_TRIAL_SHARE, _AGAIN_SHARE = 0.4, 0.6
#: The part for adding to what runs, where a descent from the plan at hand would do as well.
_RESUME_SHARE = 0.1
#: Fixed, unsplittable routing gets at most this part, and this much for each pair of nodes.
_RIGID_SHARE, _RIGID_PER_PAIR = 0.2, 1e-2

Searcher = Callable[[Phase, jit.Stream, int], None]
Done = Callable[[Phase], bool]


def _feasible(phase: Phase) -> bool:
    return phase.found


class Engine:
    """Each phase starts from the last one's best layout, and keeps what earlier stages reached."""

    def __init__(self, run: Run) -> None:
        self._run, self._instance = run, run.instance
        instance, scenario = run.instance, run.scenario
        catalog = build_catalog(instance)
        # Routes that never change move no traffic.
        steady = (
            scenario.objectives[0].label == "routing_changes"
            or ceiling(scenario, "routing_changes") < math.inf
        )
        rules = Rules(instance.reconfigurable, instance.fixed or steady, instance.unsplittable)
        link_limits = self._link_limits(
            ceiling(scenario, "wavelengths"), ceiling(scenario, "max_link_load")
        )
        self._problem = Problem(
            instance, catalog, build_tariff(instance), link_limits, rules, np.zeros(0)
        )
        direct = direct_lightpaths(instance) if instance.carries_all else None
        count = direct[0] if direct else np.zeros(instance.allowed.shape, np.int64)
        self._layout = Layout(catalog.by_option(count), np.zeros(0, HOP), None)
        if instance.today.exists:
            self._layout = resuming.as_it_runs(self._problem)
        self._limits: list[Floats] = list(required(instance))
        self._phases = 0

    def _link_limits(self, wavelengths: float, load: float) -> Ints:
        links = self._run.scenario.links if self._run.scenario.needs_routes else ()
        most = min(load, 2**30)
        return np.array(
            [min(most, link.fibers * min(link.wavelengths or most, wavelengths)) for link in links],
            np.int64,
        )

    def search(self) -> None:
        run, stages = self._run, self._run.scenario.objectives
        for stage, objective in enumerate(stages):
            if run.stopped or (stage and not run.ledger.best):
                return
            given = run.ledger.best.values[:stage] if run.ledger.best else ()
            self._problem = self._problem._replace(given=given)
            run.tasks.spawn(partial(close, run, given))
            self._take_up(stage)
            self._stage(stage, objective, _STAGE_SHARE if stage + 1 < len(stages) else 1.0)
            gauge = Gauge(self._instance, objective, objective.sign)
            if run.ledger.best and gauge.complete:
                self._limits.append(gauge.at_most(run.ledger.best.values[stage]))

    def _take_up(self, stage: int) -> None:
        """A network that changes starts from what runs, or from a plan that is good already."""
        run, instance, first = self._run, self._instance, self._run.scenario.objectives[0]
        sequence = instance.reconfigurable and not run.scenario.policy.periodic
        if not (instance.carries_all and (instance.today.exists or sequence)):
            return
        if stage == 0:
            resuming.offer_unmoved(run)
            unmoved, static = run.ledger.best, self._problem.rules._replace(reconfigurable=False)
            gauge = Gauge(instance, first, first.sign)
            hurried = unmoved and not gauge.counts_changes
            share = _RESUME_SHARE if hurried else 1.0
            found = self._phase(resuming.resume, gauge, share, lambda _: False, static).found
            if run.ledger.best is not unmoved or (found and not gauge.counts_traffic):
                return
        if best := run.ledger.best:
            self._layout = resuming.layout_of(self._problem, best.build()) or self._layout

    def _stage(self, stage: int, objective: Objective, share: float) -> None:
        ledger, metrics = self._run.ledger, {term.metric for term in objective.terms}
        gauge = Gauge(self._instance, objective, objective.sign)

        def closed(phase: Phase) -> bool:
            # The next stage needs a layout to start from, even if others found the best plan.
            return ledger.is_closed(stage) and (phase.found or stage + 1 == len(ledger.steps))

        if metrics & {"carried", "blocking"}:
            phase = self._phase(carry, None, share, lambda phase: closed(phase) or phase.value == 0)
            if phase.found:
                self._amend(allowance=phase.value * (1 + 1e-9))
        elif metrics & {"throughput", "congestion"}:
            phase = self._phase(stretch, None, share, closed)
            if phase.found:
                self._amend(scale=math.exp(-phase.value))
        elif objective.label in ("wavelengths", "max_link_load"):
            self._squeeze(stage, objective.label, share)
        elif objective.label == "routing_changes" and not self._problem.rules.fixed:
            self._amend(fixed=True)
            self._layout = Layout(self._layout.up, np.zeros(0, HOP), None)
            self._phase(descend, self._scarcest(), share, _feasible)
        elif self._instance.today.exists and gauge.counts_changes and not gauge.counts_traffic:
            if self._layout.up.shape[1] == 1:
                static = self._problem.rules._replace(reconfigurable=False)
                self._phase(descend, gauge, share * _EQUIPMENT_SHARE, closed, static)
            self._phase(polish, gauge, share, closed)
        elif gauge.counts_changes or gauge.counts_traffic:
            equips = stage == 0 and gauge.weights[[*range(SETUPS), CHANNELS]].any()
            if equips and gauge.counts_traffic and gauge.equipment_leads:
                self._equip(gauge.without_traffic(), share * _EQUIPMENT_SHARE / 2, closed)
            elif equips:
                self._equip(gauge, share * _EQUIPMENT_SHARE, closed)
            elif stage == 0:
                self._equip(self._scarcest(), share * _EQUIPMENT_SHARE, lambda _: bool(ledger.best))
            self._phase(polish, gauge, share, closed)
        else:
            self._equip(gauge if gauge.weights.any() else self._scarcest(), share, closed)

    def _amend(self, **rules: float) -> None:
        self._problem = self._problem._replace(rules=self._problem.rules._replace(**rules))  # type: ignore[arg-type]

    def _scarcest(self) -> Gauge:
        """What to save on where the objective does not say."""
        scenario = self._run.scenario
        metric = "reconfigurations" if scenario.existing else "transceivers"
        metric = "cost" if ceiling(scenario, "cost") < math.inf else metric
        return Gauge(self._instance, Sum(terms=(Term(metric=metric),)))

    def _squeeze(self, stage: int, metric: str, share: float) -> None:
        """Lower what the links may carry for as long as the traffic still fits."""
        run, limits = self._run, self._problem.link_limits
        end, stride, fitted = run.remaining * (1 - share), 0.25, limits.copy()
        while not run.stopped and run.remaining > end and not run.ledger.is_closed(stage):
            if best := run.ledger.best:
                gap = best.values[stage] - run.ledger.bound(stage)[0]
                aim = best.values[stage] - max(1, int(stride * gap))
                lower = self._link_limits(
                    *((aim, math.inf) if metric == "wavelengths" else (math.inf, aim))
                )
                limits[:] = np.minimum(fitted, lower)
            if self._phase(descend, self._scarcest(), share / 3, _feasible).found:
                fitted[:] = limits
            else:
                stride /= 4
        if best := run.ledger.best:
            reached = best.values[stage]
            limits[:] = self._link_limits(
                *((reached, math.inf) if metric == "wavelengths" else (math.inf, reached))
            )

    def _equip(self, gauge: Gauge, share: float, done: Done) -> None:
        """A plan for a stricter policy is a plan for this one, and is found sooner."""
        static, value = self._problem.rules._replace(reconfigurable=False), math.inf
        least = gauge.of_static(fewest_ports(self._instance).sum(axis=1).max())

        def spent(phase: Phase) -> bool:
            return done(phase) or phase.cutoff < least or phase.has_slowed(share * _STATIC_SHARE)

        if self._starts_rigid():
            rigid = static._replace(fixed=True, unsplittable=True)
            enough = _RIGID_PER_PAIR * self._instance.nodes**2 / max(self._run.remaining, 1e-9)
            part = min(share * _RIGID_SHARE, enough)
            value = self._phase(descend, gauge, part, spent, rigid).value
        if self._problem.rules.reconfigurable and self._layout.up.shape[1] == 1:
            steady = self._phase(descend, gauge, share * _LONGEST_STATIC, spent, static, value)
            value = steady.value
            if steady.found and steady.cutoff >= least and not done(steady):
                value = self._try_reconfiguring(steady, gauge, share, done)
        self._phase(descend, gauge, share, done, value=value)

    def _try_reconfiguring(self, steady: Phase, gauge: Gauge, share: float, done: Done) -> float:
        """Where that gains next to nothing, static lightpaths get another turn, since they are
        searched far faster. Returns the goal of the layout at hand."""

        def in_vain(phase: Phase) -> bool:
            return done(phase) or phase.has_slowed(share * _TRIAL_SHARE, lately=1)

        tried = self._phase(descend, gauge, share, in_vain, value=steady.value)
        if done(tried) or not in_vain(tried):
            return tried.value
        self._layout, static = steady.best, steady.problem.rules
        again = self._phase(descend, gauge, share * _AGAIN_SHARE, done, static, steady.value)
        better = min(tried, again, key=lambda phase: phase.value)
        self._layout = better.best
        return better.value

    def _starts_rigid(self) -> bool:
        """Whether to begin with fixed, unsplittable routing. One type with free routing does as
        well from direct lightpaths."""
        problem, instance = self._problem, self._instance
        gains = problem.rules.fixed != problem.rules.unsplittable or problem.has_mixes
        first = not (self._phases or problem.recreates or dives_from_direct(problem))
        return gains and first and problem.is_elastic and instance.hop_limit > 1

    def _phase(
        self,
        searcher: Searcher,
        gauge: Gauge | None,
        share: float,
        done: Done,
        rules: Rules | None = None,
        value: float = math.inf,
    ) -> Phase:
        """`value` is the goal of the layout at hand, if that is known to keep the rules."""
        run, rules = self._run, rules or self._problem.rules
        goal = gauge.weights if gauge else np.zeros(LIMIT)
        # A descent gets under a limit on its own goal by way of layouts that break it.
        limits = [
            row for row in self._limits if searcher is not descend or (row[:LIMIT] != goal).any()
        ]
        gauges = np.array([np.append(goal, BIG), np.append(0 * goal, BIG), *limits])
        free = not (rules.fixed or rules.unsplittable)
        few_slots = (searcher is descend or (searcher is stretch and free)) and not (
            rules.reconfigurable or rules.allowance or gauges[:, RIDDEN:LIMIT].any()
        )
        problem = self._problem._replace(rules=rules, gauges=gauges)
        phase = Phase(
            run,
            problem,
            self._layout,
            value,
            share=share,
            gauge=gauge,
            all_slots=not few_slots,
            done=done,
        )
        self._phases += 1
        if phase.left > 0:
            run.tasks.together(
                [
                    partial(searcher, phase, jit.stream(run.seed, self._phases, turn), turn)
                    for turn in range(run.jobs)
                ]
            )
        self._layout = phase.best
        return phase
