"""The backups of a wavelength search: which can stay as they run, and making the most of them."""

from collections.abc import Iterator, Sequence

import numpy as np

from wdmdsl.jit import NONE
from wdmdsl.lp import Budget
from wdmdsl.optical.connection import Connection
from wdmdsl.strategies.spectrum.partial import PartialAssignment

#: A round cools from the first to the second, in prices of the thing that is to be saved.
_HOT, _COLD = 0.18, 0.1
#: The temperature is set anew so many times in a round.
_STEPS = 100


def cool(
    partial: PartialAssignment, budget: Budget, moves: float, *, for_devices: bool
) -> Iterator[None]:
    """A round of simulated annealing, which ends with its moves or its budget.

    It yields whenever the assignment is the cheapest of the round, and at its end.
    """
    tally, first, time = partial.state.tally, partial.moves, budget.remaining
    unit = partial.links["price"].mean()
    if for_devices:
        offered = partial.requests["regenerator"] if partial.instance.scenario.regenerator else []
        prices = np.append(offered, partial.plant.nodes["converter"])
        unit = prices[np.isfinite(prices)].min(initial=np.inf)
    unit *= 1 + (partial.requests["twin"] != NONE).mean()
    record = float(tally["excess"][0])
    while not budget.stopped:
        used = 1 - budget.remaining / time if np.isfinite(time) else 0
        if (done := max((partial.moves - first) / moves, used)) >= 1:
            break
        partial.reroute(unit * _HOT * (_COLD / _HOT) ** done, record, moves / _STEPS)
        if partial.beats((0.0, record)):
            record = float(tally["excess"][0])
            yield
    yield


def usable_backups(
    partial: PartialAssignment, running: Sequence[Connection | None]
) -> list[Connection | None]:
    """For each request for a backup, that of the `running` lightpath if it still keeps the rules.

    The failures may be others than it was planned for, and so may its kind.
    """
    instance, first = partial.instance, len(partial.wanted)
    graph, occupancy, found = instance.graph, instance.graph.occupancy(), []
    occupancy.add(block for each in instance.today.survivors for block in each.blocks)
    for number, each in enumerate(running, first):
        backup, request = each and each.backup, partial.requests[number]
        if each and backup:
            failures = instance.protection.failures
            calls = failures.taking(each.links) & instance.protection.counted(
                partial.routes[number]
            )
            blocks = [b._replace(calls=calls if request["shared"] else None) for b in backup.blocks]
            barred = partial.state.barred[request["barred"], list(backup.links)].any()
            clashes = any(any(occupancy.conflicts(block)) for block in blocks)
            backup = None if barred or clashes or calls & failures.taking(backup.links) else backup
            occupancy.add(blocks if backup else ())
        found.append(backup)

    def with_twin(backup: Connection | None, twin: int) -> bool:
        other = None if twin == NONE else found[twin - first]
        return twin == NONE or bool(
            backup and other and graph.reversed(other.links) == backup.links
        )

    twins = partial.requests["twin"][first:].tolist()
    return [
        each if with_twin(each, twin) else None for each, twin in zip(found, twins, strict=True)
    ]
