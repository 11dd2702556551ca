"""Compiling the search, by running every kernel once on a network of two nodes."""

import sys

import numpy as np

from wdmdsl import jit
from wdmdsl.bounds import prices
from wdmdsl.ir import Node, Scenario, Traffic, Transceiver
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.compiling import beside, prepare
from wdmdsl.strategies.run import Run
from wdmdsl.strategies.search.catalog import build_catalog
from wdmdsl.strategies.search.kernels import anneal, balance, transfer
from wdmdsl.strategies.search.kernels.state import HOP, LIMIT
from wdmdsl.strategies.search.network import Network
from wdmdsl.strategies.search.problem import Layout, Problem, Rules
from wdmdsl.strategies.search.styles import PLAIN
from wdmdsl.strategies.search.tariff import build_tariff

_KERNELS = (
    anneal.search,
    balance.balance,
    transfer.load,
    transfer.store,
    transfer.reweigh,
    *prices.KERNELS,
)


def _smallest_instance() -> Instance:
    return Instance(
        Scenario(
            nodes=(Node(name="a"), Node(name="b")),
            transceivers=(Transceiver(name="t", rate_gbps=1),),
            traffic=Traffic(slots=("1",), gbps=np.array([[[0, 1.0], [0, 0]]])),
        )
    )


def unlit(instance: Instance) -> Network:
    """The first slot of a scenario without routes, with no lightpaths and no goal."""
    catalog, no_links = build_catalog(instance), np.zeros(0, np.int64)
    gauges, rules = np.zeros((2, LIMIT + 1)), Rules(False, False, False)
    problem = Problem(instance, catalog, build_tariff(instance), no_links, rules, gauges)
    empty = Layout(np.zeros((len(catalog.options), 1), np.int32), np.zeros(0, HOP), None)
    return Network(problem, [0], empty, jit.stream(0))


def _exercise(run: Run) -> None:
    scenario = run.instance.scenario
    optics = ["quality" if scenario.quality else "plain"] * scenario.needs_routes
    with beside(run, __name__, *optics):
        network = unlit(_smallest_instance())
        network.restyle(PLAIN)
        network.work(anneal.ANNEAL, 0)
        network.layout()
    _exercise_others([])


def warm_up(run: Run) -> None:
    prepare(run, "the search", _KERNELS, lambda: _exercise(run))


def _exercise_others(optics: list[str]) -> None:
    """All but annealing, which takes as long as these together."""
    prices.exercise(_smallest_instance())
    if optics:
        from wdmdsl.strategies.spectrum import warming

        warming.exercise(quality=optics == ["quality"])
    unlit(_smallest_instance()).balance(0)


if __name__ == "__main__":
    _exercise_others(sys.argv[1:])
