"""Running every kernel of the search once, on a network of two nodes."""

import numpy as np

from wdmdsl import jit
from wdmdsl.bounds import prices
from wdmdsl.ir import Node, Scenario, Traffic, Transceiver
from wdmdsl.models.instance import Instance
from wdmdsl.strategies.search.catalog import build_catalog
from wdmdsl.strategies.search.kernels import anneal, balance, transfer
from wdmdsl.strategies.search.kernels.state import HOP, LIMIT
from wdmdsl.strategies.search.network import Network
from wdmdsl.strategies.search.problem import Layout, Problem, Rules
from wdmdsl.strategies.search.styles import PLAIN
from wdmdsl.strategies.search.tariff import build_tariff

KERNELS = (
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


def exercise() -> None:
    instance = _smallest_instance()
    prices.exercise(instance)
    network = unlit(instance)
    network.restyle(PLAIN)
    network.balance(0)
    network.work(anneal.ANNEAL, 0)
    network.layout()
