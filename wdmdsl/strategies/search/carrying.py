"""Carrying as much of the traffic as the limits allow. Overflow is the traffic that is blocked."""

from wdmdsl.jit import Stream
from wdmdsl.strategies.search import styles
from wdmdsl.strategies.search.delivery import deliver
from wdmdsl.strategies.search.kernels.anneal import ANNEAL
from wdmdsl.strategies.search.network import Network
from wdmdsl.strategies.search.phase import Phase
from wdmdsl.strategies.search.rounds import burst, cooling, lengths


def carry(phase: Phase, random: Stream, turn: int) -> None:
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
