"""The step for traffic beside services: it is searched in runs of its own, and the plans joined."""

import threading
from collections.abc import Callable

import numpy as np

from wdmdsl.bounds.proof import Refutation
from wdmdsl.ir import Design, Floats, Scenario
from wdmdsl.lp.budget import Portion
from wdmdsl.lp.grid import round_up
from wdmdsl.strategies.engine.parts import solve_part
from wdmdsl.strategies.runtime.ledger import BestPlan
from wdmdsl.strategies.runtime.part import Part
from wdmdsl.strategies.runtime.run import Run, Stage
from wdmdsl.strategies.services import parts
from wdmdsl.strategies.services.steps import ARGUMENT, CHANNELS, COLUMNS, ServiceSearch, record

#: Shares of what is left: for the traffic alone, unless its plans fit beside the services; for a
#: run in what the services leave, unless they fit; and for either, if they do.
_RELAXED, _REMAINDER, _ALL = 0.3, 0.4, 0.92
#: Between two joint plans, the traffic gets this many times what the last of them took.
_PAUSE = 8
_ROUNDS = 4
#: Where a joint plan failed, the traffic loses this share of a link's channels, or one.
_MORE_WITHHELD = 0.03


class _Traffic:
    """`pressure` is that of the last plan of the traffic, if that did not fit."""

    def __init__(self, run: Run) -> None:
        self._run, self._services = run, ServiceSearch.of(run)
        self._joining = threading.Lock()
        self._joined: BestPlan | None = None
        self._resume_at = np.inf
        self.design: Design | None = None
        self.pressure: Floats | None = np.zeros(len(run.scenario.links))

    def choose_services(self) -> None:
        """Stage by stage, each at the bound of those before it."""
        services, given = self._services, tuple[float, ...]()
        for stage, step in enumerate(self._run.ledger.steps):
            if stage:
                services.bounds.append(services.prove(given, COLUMNS / 3))
            services.bounds[stage] = round_up(services.bounds[stage], step)
            if not np.isfinite(services.bounds[stage]):
                break
            services.choose(firm=stage > 0)
            given += (services.bounds[stage],)

    def join(self, share: float = CHANNELS, *, polish: bool = False) -> None:
        if self.design is not None:
            self.pressure = self._services.deliver(self.design, share, polish=polish)

    def _join_best(self, part: Part, *, now: bool = False) -> None:
        run, best = self._run, part.ledger.best
        due = best is not self._joined and (now or run.remaining <= self._resume_at)
        if best and due and self._joining.acquire(blocking=False):
            try:
                start, self._joined, self.design = run.remaining, best, best.build()
                self.join(CHANNELS * (5 if now else 0.3))
                self._resume_at = run.remaining - _PAUSE * (start - run.remaining)
            finally:
                self._joining.release()

    def search(
        self,
        scenario: Scenario,
        trial: float,
        on_change: Callable[[Part], None],
        *,
        only_trial: bool = False,
    ) -> Part:
        """It goes on beyond the `trial` share only if its plans fit."""
        run, first = self._run, Portion(self._run, trial)
        self._resume_at, self.pressure = np.inf, np.zeros(len(run.scenario.links))

        def is_over() -> bool:
            return first.remaining <= 0 and (only_trial or self.pressure is not None)

        budget = Portion(run, _ALL, until=is_over)
        part = solve_part(run, scenario, budget, on_change, self._join_best)
        self._join_best(part, now=True)
        run.ledger.excuse = run.ledger.excuse or part.ledger.excuse
        return part

    def add_bounds(self, part: Part) -> None:
        run, scenario, given = self._run, self._run.instance.scenario, tuple[float, ...]()
        if part.ledger.refutation:
            run.ledger.record(Refutation(part.ledger.refutation))
        for stage, own in enumerate(self._services.bounds):
            total, (least, why) = scenario.objectives[stage], part.ledger.bound(stage)
            written = part.scenario.objectives[stage], run.scenario.objectives[stage]
            least *= part.scaling.of_sum(written[0]) / run.scaling.of_sum(written[1])
            if not parts.adds_up(scenario, total):
                return
            if total.metrics <= parts.shared_metrics(scenario) or parts.counts_changes(
                scenario, total
            ):
                record(run, stage, least, f"for the traffic alone, {why}", given)
                return
            record(run, stage, least + own, f"for the traffic, {why}; and {ARGUMENT}", given)
            if scenario.existing or not part.ledger.is_closed(stage):
                return
            given += (least + own,)


def search(stage: Stage, share: float) -> None:
    run, services, traffic = stage.run, ServiceSearch.of(stage.run), _Traffic(stage.run)
    if services.failed:
        return
    traffic.choose_services()
    coupled, relaxed = parts.is_coupled(run.scenario), parts.relaxed(run.scenario, run.instance)

    def on_change(part: Part) -> None:
        traffic.add_bounds(part)
        part.ended |= bool(run.scenario.existing) and part.ledger.is_closed(0)

    traffic.search(relaxed, _RELAXED, on_change, only_trial=coupled)
    crowded = traffic.pressure is not None and traffic.pressure.any()
    if crowded and traffic.design and services.make_room(traffic.design):
        traffic.join(3 * CHANNELS)
    withheld = services.load() * crowded
    for _ in range(_ROUNDS if coupled or traffic.pressure is not None else 0):
        if run.stopped:
            return
        left = parts.remainder(run.scenario, run.instance, services.options, withheld)
        part = traffic.search(left, _REMAINDER, lambda part: None)
        if traffic.pressure is None or not (part.ledger.best and traffic.pressure.any()):
            break
        pressed = traffic.pressure >= traffic.pressure.max() / 2
        withheld = np.maximum(
            withheld + pressed * np.ceil(_MORE_WITHHELD * services.planner.capacity),
            services.load(),
        )
    if traffic.pressure is None and not run.stopped:
        traffic.join(0.9, polish=True)
