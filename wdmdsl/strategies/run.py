"""A run, as a strategy sees it."""

import math
import os
from collections.abc import Callable, Iterable, Mapping

from wdmdsl.bounds.proof import Floor, Proof
from wdmdsl.checker import audit, unmet
from wdmdsl.checker.conditions import without_noise
from wdmdsl.ir import Design, Progress, Scenario, Violation
from wdmdsl.models.instance import Instance
from wdmdsl.models.scaling import Scaling
from wdmdsl.strategies.clock import Clock
from wdmdsl.strategies.ledger import Entry, Ledger
from wdmdsl.strategies.strategy import Value
from wdmdsl.strategies.tasks import Tasks


class InvalidDesignError(Exception):
    """A strategy offered a design that breaks the rules: a bug, never the user's fault."""

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = tuple(violations)
        super().__init__(self.violations)

    def __str__(self) -> str:
        return "the design fails the audit: " + "; ".join(map(str, self.violations[:3]))


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Run:
    """What a strategy is given: the question, the limits, and a place for its answers.

    Strategies of other packages may rely on `scenario`, `options`, `seed`, `stopped`,
    `remaining`, `spend`, `offer` and `prove`, all in the user's units. The rest is for our own,
    which work on the scaled scenario of `instance`.
    """

    def __init__(
        self,
        scenario: Scenario,
        options: Mapping[str, Value] | None = None,
        watch: Callable[[Progress], None] | None = None,
        announce: Callable[[str], None] | None = None,
    ) -> None:
        self.scenario, self.options, self.seed = scenario, options or {}, scenario.solve.seed
        self.scaling = Scaling(scenario)
        self.announce = announce or (lambda message: None)
        self.clock = Clock(scenario.solve)
        self.instance = Instance(self.scaling.scaled)
        self.repeatable = scenario.solve.work_limit is not None
        self.jobs = 1 if self.repeatable else scenario.solve.jobs or available_cores()
        self.tasks = Tasks(
            self.jobs, by_work=self.repeatable, on_error=lambda: self.clock.stop("strategy")
        )
        self.ledger = Ledger(self.scaling, self._note_progress)
        self.history: list[Progress] = []
        self.seconds_to_best: float | None = None
        self._watch = watch

    @property
    def stopped(self) -> bool:
        """Whether to return now: a limit is reached, or the best plan is proven optimal."""
        return self.clock.stopped

    @property
    def remaining(self) -> float:
        """What is left: work under a work limit, and seconds otherwise."""
        clock = self.clock
        return max(clock.work_limit - clock.work if self.repeatable else clock.seconds_left, 0.0)

    def spend(self, work: float) -> None:
        """Count work done, in units of about a second, and let the bounds have a turn."""
        self.clock.work += work
        self.tasks.take_turns(work)

    def offer(self, design: Design) -> bool:
        """Audit a design and keep it if it is the best so far, which is what is returned.

        One that misses a `require` is passed over. Any other violation raises an error.
        """
        verdict = audit(self.scenario, design)
        if broken := [found for found in verdict.violations if found.rule != "require"]:
            raise InvalidDesignError(broken)
        if not verdict.passed:
            self.ledger.excuse = f"in the last plan found, {verdict.violations[0].message}"
            return False
        values = self.ledger.values(self.scaling.metrics(verdict.metrics))
        return self._enter(Entry(values, lambda: design, verdict))

    def prove(self, metric: str, bound: float, argument: str) -> None:
        """State that no plan of the scenario has a better value of the metric."""
        self.ledger.record(Floor(metric, bound / self.scaling.of_metric(metric), argument))

    def promise(self, metrics: dict[str, float], build: Callable[[], Design]) -> bool:
        """Like `offer`, but the design is built and audited only if it is still best at the end.

        If `metrics` lacks one that is optimised or required, that happens at once.
        """
        written = (*self.scenario.objectives, *self.scenario.requires)
        if any(term.metric not in metrics for total in written for term in total.terms):
            return self.offer(build())
        stated = self.scaling.metrics(metrics, 1)
        if missed := unmet(self.scenario, self.scenario.requires, stated):
            found = missed[0].value(stated)
            self.ledger.excuse = f"the last plan found misses `{missed[0]}`: it has {found:.10g}"
            return False
        return self._enter(Entry(self.ledger.values(metrics), build, None))

    def record(self, proofs: Iterable[Proof]) -> None:
        """Take proofs as they come, until the run stops."""
        for proof in proofs:
            self.ledger.record(proof)
            if self.stopped:
                break

    def as_written(self, stage: int, signed: float) -> float | None:
        """A figure of the ledger as a value of the user's objective; None if it is infinite."""
        objective = self.scenario.objectives[stage]
        value = objective.sign * signed * self.scaling.of_sum(objective)
        unit = min(self.scenario.units_in(objective))
        return without_noise(value, unit) if math.isfinite(value) else None

    def _enter(self, entry: Entry) -> bool:
        if entered := self.ledger.enter(entry):
            self.seconds_to_best = round(self.clock.seconds, 4)
        return entered

    def _note_progress(self) -> None:
        ledger = self.ledger
        value = self.as_written(0, ledger.best.values[0]) if ledger.best else None
        bound = self.as_written(0, ledger.bound(0)[0])
        if not self.history or (self.history[-1].value, self.history[-1].bound) != (value, bound):
            progress = Progress(seconds=round(self.clock.seconds, 4), value=value, bound=bound)
            self.history.append(progress)
            if self._watch:
                self._watch(progress)
        if ledger.settled:
            self.clock.stop("proof")
