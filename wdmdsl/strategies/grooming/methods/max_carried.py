"""Carrying as much of the traffic as the limits allow. Overflow is the traffic that is blocked."""

from wdmdsl.jit import Stream
from wdmdsl.strategies.grooming.kernels.anneal import ANNEAL
from wdmdsl.strategies.grooming.offering import deliver
from wdmdsl.strategies.grooming.phase import Phase
from wdmdsl.strategies.grooming.rounds import burst, cooling, lengths
from wdmdsl.strategies.grooming.state import tunings
from wdmdsl.strategies.grooming.state.network import VirtualNetwork


def carry(phase: Phase, random: Stream, turn: int) -> None:
    run = phase.run
    for number, length in enumerate(lengths(phase), turn):
        network = VirtualNetwork(phase.problem, phase.slots, phase.best, random)
        network.configure(tunings.CARRY if phase.found else tunings.REPAIR)
        for temperature in cooling(phase, length, network.tuning, number):
            done = network.work(ANNEAL, burst(length), temperature)
            run.spend(network.work_done())
            if done:
                break
        taken = phase.submit(network, float(network.overflow().sum()))
        # Under fixed routing overflow only estimates what is blocked, so the audit must judge.
        if not taken and network.rules.fixed and network.within_limits:
            deliver(run, network, network.layout())
