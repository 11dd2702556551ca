"""Choosing the channels of lightpaths, where the model only counts them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Bools, Ints
from wdmdsl.models.instance import Instance
from wdmdsl.optical.grid import Grid

_Channel = tuple[int, int, int]


class Step(NamedTuple):
    link: int
    wave: int
    regenerated: bool
    fiber: int = 0


class Walk(NamedTuple):
    kind: int
    steps: tuple[Step, ...]


def on_lasting_channels(
    instance: Instance,
    kept: list[tuple[Walk, Bools]],
    new: list[tuple[Walk, Bools]],
    taken: Ints | None,
    *,
    any_wave: bool,
) -> Iterator[tuple[Walk, Bools]]:
    """Each walk with the periods in which it is up. Those that are `kept` have their channels.

    The others take, in order of birth, a channel that is just being darkened, or else one on a
    fibre in use. Round a cycle none may be free, and then the audit turns the design down.
    """
    graph, grid, existing = instance.graph, Grid(instance.graph), instance.scenario.existing
    busy: dict[_Channel, Bools] = defaultdict(lambda: np.zeros(instance.periods, bool))
    today = {
        (int(graph.link[graph.node[start], graph.node[end]]), fiber, wave)
        for running in (existing.lightpaths if existing else ())
        for start, end, fiber, wave in running.channels
    }
    for walk, up in kept:
        for step in walk.steps:
            busy[step.link, step.fiber, step.wave] |= up
        yield walk, up
    in_use = {channel[:2] for channel in busy}

    def drawbacks(channel: _Channel, kind: int, up: Bools) -> tuple[bool, ...]:
        (link, fiber, wave), birth = channel, int(up.argmax())
        barred = taken is not None and not taken[up, link, kind, wave, fiber].all()
        freed = busy[channel][birth - 1] if birth else channel in today
        return bool((busy[channel] & up).any()), barred, not freed, (link, fiber) not in in_use

    for (kind, steps), up in sorted(new, key=lambda each: (each[1].argmax(), -each[1].sum())):
        options = [
            [
                (drawbacks((link, fiber, wave), kind, up), fiber, wave)
                for fiber in range(grid.fibers[link])
                for wave in (range(grid.waves[link]) if any_wave else [given])
            ]
            for link, given, _, _ in steps
        ]
        least = [min(hop)[0] for hop in options]
        best = [
            [o[1:] for o in hop if o[0] == low] for hop, low in zip(options, least, strict=True)
        ]
        # A wavelength that suits many hops saves converters.
        votes = Counter(wave for hop in best for wave in dict.fromkeys(wave for _, wave in hop))
        placed = []
        for step, hop in zip(steps, best, strict=True):
            _, fiber, wave = min((-votes[wave], fiber, wave) for fiber, wave in hop)
            busy[step.link, fiber, wave] |= up
            in_use.add((step.link, fiber))
            placed.append(step._replace(fiber=fiber, wave=wave))
        yield Walk(kind, tuple(placed)), up
