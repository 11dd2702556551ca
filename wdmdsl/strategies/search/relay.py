"""Running phases one after the other, each from the best layout of the one before."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from wdmdsl import jit
from wdmdsl.ir import Floats
from wdmdsl.strategies.run import Run
from wdmdsl.strategies.search.descent import descend
from wdmdsl.strategies.search.gauges import Gauge, required
from wdmdsl.strategies.search.kernels.state import BIG, LIMIT, RIDDEN
from wdmdsl.strategies.search.phase import Phase
from wdmdsl.strategies.search.problem import Layout, Problem, Rules
from wdmdsl.strategies.search.stretching import stretch

Searcher = Callable[[Phase, jit.Stream, int], None]
Done = Callable[[Phase], bool]


class Relay:
    """`limits` are gauges that every phase keeps: the `require`s, and what stages have reached."""

    def __init__(self, run: Run, problem: Problem, layout: Layout) -> None:
        self.run, self.problem, self.layout = run, problem, layout
        self.limits: list[Floats] = list(required(run.instance))
        self.phases = 0

    def amend(self, **rules: float) -> None:
        self.problem = self.problem._replace(rules=self.problem.rules._replace(**rules))  # type: ignore[arg-type]

    def phase(
        self,
        searcher: Searcher,
        gauge: Gauge | None,
        share: float,
        done: Done,
        rules: Rules | None = None,
        value: float = math.inf,
    ) -> Phase:
        """`value` is the goal of the layout at hand, if that is known to keep the rules."""
        run, rules = self.run, rules or self.problem.rules
        goal = gauge.weights if gauge else np.zeros(LIMIT)
        # A descent gets under a limit on its own goal by way of layouts that break it.
        limits = [
            row for row in self.limits if searcher is not descend or (row[:LIMIT] != goal).any()
        ]
        gauges = np.array([np.append(goal, BIG), np.append(0 * goal, BIG), *limits])
        free = not (rules.fixed or rules.unsplittable)
        few_slots = (searcher is descend or (searcher is stretch and free)) and not (
            rules.reconfigurable or rules.allowance or gauges[:, RIDDEN:LIMIT].any()
        )
        problem = self.problem._replace(rules=rules, gauges=gauges)
        phase = Phase(
            run,
            problem,
            self.layout,
            value,
            share=share,
            gauge=gauge,
            all_slots=not few_slots,
            done=done,
        )
        self.phases += 1
        if phase.left > 0:
            run.tasks.together(
                [
                    partial(searcher, phase, jit.stream(run.seed, self.phases, turn), turn)
                    for turn in range(run.jobs)
                ]
            )
        self.layout = phase.best
        return phase
