"""The Q factor of every lightpath, from scratch, with all others of its slot lit.

A dedicated backup is always lit, and a shared one after a failure that calls on it.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np

from wdmdsl.checker import quality_terms as terms
from wdmdsl.checker.backups import Backup, Backups
from wdmdsl.checker.lightpaths import stretches
from wdmdsl.checker.references import Fault, label
from wdmdsl.ir import Design, Floats, Hop, Lightpath, Scenario

_TOLERANCE_DB = 1e-6
#: A plan states `q_db` to two decimals.
_CLAIM_TOLERANCE_DB = 0.006
_DISTANCES = [distance for distance in range(-terms.WINDOW, terms.WINDOW + 1) if distance]
_MIXES = [
    (first, second)
    for first, second in combinations_with_replacement(_DISTANCES, 2)
    if abs(first * second) <= terms.WINDOW
]


class Signal(NamedTuple):
    """A lightpath at its worst: in its worst slot, on its worst stretch or its backup's.

    `eaten_db` tells by how much Q would rise without each impairment.
    """

    q_db: float
    eaten_db: dict[str, float]
    pmd_share: float

    @property
    def ber(self) -> float:
        """The bit error rate, (3.4)."""
        return math.erfc(10 ** (self.q_db / 20) / math.sqrt(2)) / 2


def _passages(stretch: Sequence[Hop]) -> list[tuple[str, int | None]]:
    """The switches that the light goes through, with its wavelength. A converter makes it two."""
    retuned = [after for hop, after in pairwise(stretch) if hop.wavelength != after.wavelength]
    starts = [(hop.source, hop.wavelength) for hop in (stretch[0], *retuned)]
    return starts + [(hop.target, hop.wavelength) for hop in stretch]


class _Slot:
    """The noise on every channel while some lightpaths are lit."""

    def __init__(self, scenario: Scenario, lit: Sequence[Lightpath]) -> None:
        assert scenario.quality
        self._physics = scenario.quality.physics
        self._static = scenario.quality.estimate == "static"
        self._index = scenario.link_index
        parts = [stretch for entry in lit for stretch in stretches(entry)]
        self._signals = Counter(passage for part in parts for passage in _passages(part))
        self._ports: Counter[str] = Counter()
        for link in scenario.links:
            self._ports.update({link.source: link.fibers, link.target: link.fibers})
        hops = [hop for part in parts for hop in part]
        self._row = {fiber: row for row, fiber in enumerate(dict.fromkeys(map(self._fiber, hops)))}
        links = [scenario.links[link] for link, _ in self._row]
        on = np.zeros((len(links), max(link.wavelengths or 0 for link in links)))
        for hop in hops:
            on[self._row[self._fiber(hop)], hop.wavelength] = 1
        for row, link in enumerate(links if self._static else ()):
            on[row, : link.wavelengths] = 1
        spans = [len(terms.spans(self._physics, link.length_km or 0)) for link in links]
        self._xpm, self._fwm = self._nonlinear(on, spans)

    def _fiber(self, hop: Hop) -> tuple[int, int]:
        return self._index.number(hop), hop.fiber or 0

    def _nonlinear(self, on: Floats, spans: list[int]) -> tuple[Floats, Floats]:
        margin = terms.WINDOW + 1
        padded = np.pad(on, ((0, 0), (margin, margin)))

        def beside(distance: int) -> Floats:
            return padded[:, margin + distance : margin + distance + on.shape[1]]

        coupling = np.array([terms.cross_phase(self._physics, count) for count in spans])
        xpm, fwm = np.zeros_like(on), np.zeros_like(on)
        for distance in _DISTANCES:
            xpm += beside(distance) * coupling[:, abs(distance) - 1, None]
        for first, second in _MIXES:
            present = beside(first) * beside(second) * beside(first + second)
            fwm += present * terms.four_wave(self._physics, first, second)
        return xpm * on, fwm * on * np.array(spans)[:, None]

    def signal(self, stretch: Sequence[Hop]) -> Signal:
        physics = self._physics
        lengths = [self._index.of(hop).length_km or 0 for hop in stretch]
        ase = sum(terms.amplifier_noise(physics, length) for length in lengths)
        xpm = fwm = 0.0
        for hop in stretch:
            row = self._row[self._fiber(hop)]
            worst = (self._xpm[row] + self._fwm[row]).argmax()
            wave = int(worst) if self._static else hop.wavelength or 0
            xpm, fwm = xpm + self._xpm[row, wave], fwm + self._fwm[row, wave]
        if self._static:
            nodes = [stretch[0].source, *(hop.target for hop in stretch)]
            leaks = sum(self._ports[node] - 1 for node in nodes)
        else:
            leaks = sum(self._signals[passage] - 1 for passage in _passages(stretch))
        share = terms.pmd_share(physics, sum(lengths))
        eye = terms.eye_opening(physics, len(stretch))
        pmd = 10 ** (-(share**2) / 10)
        found = terms.q_db(physics, eye * pmd, ase, leaks, xpm + fwm)
        without = {
            "amplifiers": terms.q_db(physics, eye * pmd, 0, leaks, xpm + fwm),
            "crosstalk": terms.q_db(physics, eye * pmd, ase, 0, xpm + fwm),
            "cross_phase": terms.q_db(physics, eye * pmd, ase, leaks, fwm),
            "four_wave": terms.q_db(physics, eye * pmd, ase, leaks, xpm),
            "pmd": terms.q_db(physics, eye, ase, leaks, xpm + fwm),
            "filters": terms.q_db(physics, pmd, ase, leaks, xpm + fwm),
        }
        return Signal(found, {name: value - found for name, value in without.items()}, share)


def _moments(
    scenario: Scenario, backups: Backups, up: Sequence[Backup]
) -> Iterator[tuple[Sequence[Backup], Sequence[Backup]]]:
    """What is lit at once in a slot, and which of that must be received."""
    if scenario.quality and scenario.quality.estimate == "static":
        yield up, up
        return
    always = [each for each in up if each.calls is None]
    shared = [(each, each.calls) for each in up if each.calls is not None]
    yield always, always
    for idle in (each for each, calls in shared if not calls.any()):
        yield [*always, idle], [idle]
    taken = [backups.taking(each.entry) for each in always] if shared else []
    for failure in np.flatnonzero(np.any([calls for _, calls in shared], axis=0)):
        called = [each for each, calls in shared if calls[failure]]
        spared = [each for each, lost in zip(always, taken, strict=True) if not lost[failure]]
        yield always + called, spared + called


def signals(scenario: Scenario, design: Design) -> dict[int, Signal]:
    """By the number of each lightpath that is ever up. Routes and wavelengths must be in order."""
    backups = Backups(scenario, design)
    routes = [Backup(number, entry, None) for number, entry in enumerate(design.lightpaths)]
    routes += backups.listed
    up: list[list[int]] = [[] for _ in scenario.traffic.slots]
    for place, (_, entry, _) in enumerate(routes):
        for slot in range(len(up)) if entry.slots is None else entry.slots:
            up[slot].append(place)
    worst: dict[int, Signal] = {}
    for places in filter(None, dict.fromkeys(map(tuple, up))):
        for lit, received in _moments(scenario, backups, [routes[place] for place in places]):
            noise = _Slot(scenario, [each.entry for each in lit])
            for number, entry, _ in received:
                found = [noise.signal(stretch) for stretch in stretches(entry)]
                found += [worst[number]] if number in worst else []
                share = max(signal.pmd_share for signal in found)
                worst[number] = min(found, key=lambda each: each.q_db)._replace(pmd_share=share)
    return worst


def check_quality(scenario: Scenario, design: Design) -> Iterator[Fault]:
    if scenario.quality is None:
        return
    threshold = scenario.quality.threshold_db
    for number, signal in signals(scenario, design).items():
        entry = design.lightpaths[number]
        name, found = label(number, entry), f"a Q factor of {signal.q_db:.2f} dB"
        name += " or its backup" * bool(entry.backup)
        if signal.q_db < threshold - _TOLERANCE_DB:
            yield "quality", f"{name} has {found}, below {threshold:g} dB"
        if signal.pmd_share > 1 + 1e-9:
            yield "pmd", f"{name} spreads by {signal.pmd_share / 10:.1%} of a bit, and may by 10%"
        if entry.q_db is not None and abs(entry.q_db - signal.q_db) > _CLAIM_TOLERANCE_DB:
            yield "q_db", f"{name} is said to have {entry.q_db:g} dB, but has {found}"
