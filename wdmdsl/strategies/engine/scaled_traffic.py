"""The step for the most traffic that survives by rerouting: bisection on a multiple of it."""

import math

from wdmdsl.checker import audit
from wdmdsl.ir import Design, Objective, Scenario, Term, Traffic, metrics_of
from wdmdsl.lp.budget import Portion
from wdmdsl.strategies.construction.direct import offer_idle
from wdmdsl.strategies.engine.parts import solve_part
from wdmdsl.strategies.runtime.part import Part
from wdmdsl.strategies.runtime.run import Stage

_ROUNDS = 8


def _scaled(scenario: Scenario, scale: float) -> Scenario:
    """All of it is to be carried, as cheaply as can be."""
    traffic = Traffic(slots=scenario.traffic.slots, gbps=scenario.traffic.gbps * scale)
    apart = {*metrics_of("volume"), "throughput"}
    requires = tuple(each for each in scenario.requires if each.metrics.isdisjoint(apart))
    cheapest = (Objective(terms=(Term(metric="cost"),)),)
    return scenario.model_copy(
        update={"traffic": traffic, "requires": requires, "objectives": cheapest}
    )


def _thinned(design: Design, scale: float) -> Design:
    """It carries that share of each demand."""
    routes = tuple(each.model_copy(update={"share": each.share * scale}) for each in design.routes)
    if restoration := design.restoration:
        thinned = tuple(
            each.model_copy(update={"shares": tuple(share * scale for share in each.shares)})
            for each in restoration.reroutings
        )
        restoration = restoration.model_copy(update={"reroutings": thinned})
    return design.model_copy(update={"routes": routes, "restoration": restoration})


def _end_with_a_plan(part: Part) -> None:
    part.ended |= part.ledger.best is not None


def search(stage: Stage, share: float) -> None:
    """A share of a demand need not be whole units, so those are tried only as they are written."""
    run, scenario, budget = (
        stage.run,
        stage.run.scenario,
        Portion(stage.run, share, until=lambda: not stage.is_open),
    )
    offer_idle(run)
    fits, fails = 0.0, run.instance.largest_scale if scenario.scales_traffic else 1.0
    scale = min(fails, 1.0)
    for left in range(1 if scenario.policy.unit_gbps else _ROUNDS, 0, -1):
        if budget.stopped or not fits < fails:
            return
        part = solve_part(
            run, _scaled(scenario, scale), Portion(budget, min(1.5 / left, 0.9)), _end_with_a_plan
        )
        if best := part.ledger.best:
            design = best.build().model_copy(
                update={"traffic_scale": scale} if scenario.scales_traffic else {}
            )
            design = design if scenario.scales_traffic else _thinned(design, scale)
            run.offer_audited(design, audit(scenario, design))
        fits, fails = (scale, fails) if best else (fits, scale)
        scale = min(math.sqrt(fits * fails), 4 * fits) if fits else fails / 2
