"""Compiling the kernels, off the run's clock."""

import numpy as np

from wdmdsl.bounds import prices
from wdmdsl.bounds.knapsack.kernels import evaluate
from wdmdsl.ir import Link, Node, Scenario, Survive, Traffic, Transceiver
from wdmdsl.lp.budget import Allowance
from wdmdsl.models.instance import Instance
from wdmdsl.optical.labels import cheapest
from wdmdsl.strategies.runtime.compiling import prepare
from wdmdsl.strategies.runtime.run import Run
from wdmdsl.strategies.spectrum.warm_up import warm_up as warm_up_spectrum
from wdmdsl.strategies.survival.kernels.annealing import anneal
from wdmdsl.strategies.survival.kernels.cuts import find_cuts
from wdmdsl.strategies.survival.kernels.routing import first_failing
from wdmdsl.strategies.survival.pool import Pool
from wdmdsl.strategies.survival.pricing import Pricing
from wdmdsl.strategies.survival.problem import Problem
from wdmdsl.strategies.survival.start import first_network
from wdmdsl.strategies.survival.walk import Walk


def _exercise() -> None:
    links = tuple(Link(source=a, target=b) for a in "abc" for b in "abc" if a != b)
    sample = Scenario(
        nodes=tuple(Node(name=name) for name in "abc"),
        links=links,
        transceivers=(Transceiver(name="t", rate_gbps=1),),
        traffic=Traffic(slots=("1",), gbps=1 - np.eye(3)[None]),
        survive=Survive(),
    )
    problem = Problem.of(instance := Instance(sample), budget := Allowance())
    walk, count = Walk(problem, Pool(problem), budget, 0), first_network(problem, budget)
    walk.does(count)
    walk.improved(count, 0, 3, 1)
    pricing = Pricing(problem, budget)
    pricing.best({0: np.full((1, 9), 2.0)}, 1)
    prices.exercise(instance)


def warm_up(run: Run) -> None:
    kernels = anneal, find_cuts, first_failing, cheapest, evaluate
    prepare(run, "the search for networks that survive", kernels, _exercise)
    if run.scenario.has_fibers:
        warm_up_spectrum(run)
