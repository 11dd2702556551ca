"""Carrying as much as the limits allow: a part of the traffic, or a multiple of it."""

import math

import numpy as np

from wdmdsl.jit import Stream
from wdmdsl.strategies.search import styles
from wdmdsl.strategies.search.completion import settle
from wdmdsl.strategies.search.delivery import deliver
from wdmdsl.strategies.search.kernels.anneal import ANNEAL
from wdmdsl.strategies.search.kernels.state import BIG, ELASTIC
from wdmdsl.strategies.search.network import Network
from wdmdsl.strategies.search.phase import Phase
from wdmdsl.strategies.search.rounds import burst, cooling, lengths


def carry(phase: Phase, random: Stream, turn: int) -> None:
    """Block as little as possible. Overflow is the traffic that is blocked."""
    run = phase.run
    for number, length in enumerate(lengths(phase), turn):
        network = Network(phase.problem, phase.slots, phase.best, random)
        network.restyle(styles.CARRY if phase.found else styles.REPAIR)
        for temperature in cooling(phase, length, network.style, number):
            done = network.work(ANNEAL, burst(length), temperature)
            run.spend(network.work_done())
            if done:
                break
        taken = phase.submit(network, float(network.overflow().sum()))
        # Under fixed routing overflow only estimates what is blocked, so the audit must judge.
        if not taken and network.rules.fixed and network.within_limits:
            deliver(run, network, network.layout())


def _headroom(network: Network) -> float:
    """By what the traffic can be multiplied, routed as it is."""
    lanes, spare = network.flows.lanes, network.flows.spare
    capacity = lanes["capacity"][:, None] / spare.shape[1]
    if network.rules.reconfigurable and network.rules.fixed:
        return 1.0
    load = capacity - spare
    return float(np.divide(capacity, load, out=np.full(load.shape, BIG), where=load > 1e-9).min())


def stretch(phase: Phase, random: Stream, turn: int) -> None:
    """Fit as large a multiple of the traffic as possible. The goal is minus its logarithm."""
    run, problem = phase.run, phase.problem
    kinds = styles.rounds_for(problem)
    usual = [style for kind in kinds for style in kind if style.mode != ELASTIC]
    scale, growth = min(run.instance.largest_scale, 1e6) / 2, 1.0
    for number, length in enumerate(lengths(phase), turn):
        fitted = True
        while fitted and phase.left > 0:
            if phase.found:
                scale = math.exp(-phase.value) * (1 + growth)
            scaled = problem._replace(rules=problem.rules._replace(scale=scale))
            network = Network(scaled, phase.slots, phase.best, random)
            for style in (styles.REPAIR, usual[number % len(usual)]):
                network.restyle(style)
                for temperature in cooling(phase, length / 2, style, number):
                    network.work(ANNEAL, burst(length), temperature)
                    run.spend(network.work_done())
                    if network.fits and network.within_limits:
                        break
            fitted = network.within_limits and settle(run, network)
            if fitted:
                network.rules = network.rules._replace(scale=scale * max(_headroom(network), 1))
                fitted = phase.submit(network, -math.log(network.rules.scale))
        scale, growth = scale / 2, growth / 3 if growth > 1e-3 else 0.03
