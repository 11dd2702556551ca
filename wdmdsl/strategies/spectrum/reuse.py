"""Retuning new lightpaths onto channels that change anyway, which saves a change each."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from wdmdsl.ir import Lightpath, Running, Scenario
from wdmdsl.ir.limits import MAX_WAVELENGTHS
from wdmdsl.models.assembly import wanted_metrics

_Channel = tuple[str, str, int, int]


class _Spectrum:
    """Slots, and the changes into them, are bits. The top one is the change from today."""

    def __init__(self, scenario: Scenario) -> None:
        self._slots, self._scenario = len(scenario.traffic.slots), scenario
        self.busy: dict[_Channel, int] = defaultdict(int)
        self.changes: dict[_Channel, list[int]] = defaultdict(list)

    def up(self, lightpath: Lightpath) -> int:
        slots = lightpath.slots
        return (1 << self._slots) - 1 if slots is None else sum(1 << slot for slot in slots)

    def flips(self, up: int, *, runs: bool) -> int:
        slots, scenario = self._slots, self._scenario
        before = (up << 1 | (up >> slots - 1 if scenario.policy.periodic else up & 1)) % (
            1 << slots
        )
        return up ^ before | (scenario.existing is not None and runs != bool(up & 1)) << slots

    def price(self, channel: _Channel, flips: int) -> int:
        for other in self.changes.get(channel, ()):
            flips &= ~other
        return flips.bit_count()


def onto_changing_channels(
    scenario: Scenario, lightpaths: Sequence[Lightpath]
) -> tuple[Lightpath, ...]:
    """No route changes, and nothing gets worse: only fibres and wavelengths in use are taken."""
    if "channel_changes" not in wanted_metrics(scenario) or scenario.guards or scenario.quality:
        return tuple(lightpaths)
    spectrum, result = _Spectrum(scenario), list(lightpaths)
    before = scenario.existing.lightpaths if scenario.existing else ()
    gone = {each.model_copy(update={"pinned": False}) for each in before}
    movable = []
    for number, lightpath in enumerate(lightpaths):
        running, up = Running.of(lightpath), spectrum.up(lightpath)
        flips = spectrum.flips(up, runs=(runs := running in gone))
        gone.discard(running)
        for channel in running.channels:
            spectrum.busy[channel] |= up
            spectrum.changes[channel].append(flips)
        if flips and not runs and len(set(running.wavelengths)) == 1:
            movable.append((number, running.channels, up, flips))
    for channel in (channel for running in gone for channel in running.channels):
        spectrum.changes[channel].append(spectrum.flips(0, runs=True))
    fibers, waves = _choices(scenario, spectrum)
    for number, channels, up, flips in movable:
        for channel in channels:
            spectrum.busy[channel] &= ~up
            spectrum.changes[channel].remove(flips)
        best, price = channels, partial(spectrum.price, flips=flips)
        for wave in range(min(waves[channel[:2]] for channel in channels)):
            free = [
                [c for f in fibers[a, b] if not spectrum.busy.get(c := (a, b, f, wave), 0) & up]
                for a, b, _, _ in channels
            ]
            if all(free):
                other = [min(hop, key=price) for hop in free]
                best = other if sum(map(price, other)) < sum(map(price, best)) else best
        for channel in best:
            spectrum.busy[channel] |= up
            spectrum.changes[channel].append(flips)
        if best != channels:
            hops = zip(result[number].hops or (), best, strict=True)
            tuned = (hop.model_copy(update={"fiber": c[2], "wavelength": c[3]}) for hop, c in hops)
            result[number] = result[number].model_copy(update={"hops": tuple(tuned)})
    return tuple(result)


def _choices(
    scenario: Scenario, spectrum: _Spectrum
) -> tuple[dict[tuple[str, str], list[int]], dict[tuple[str, str], int]]:
    """The fibres of each link that cost nothing more, and how many of its wavelengths do."""
    wanted, used = wanted_metrics(scenario), {channel[:3] for channel in spectrum.busy}
    top = max((channel[3] + 1 for channel in spectrum.busy), default=0)
    most = top if "wavelengths" in wanted else MAX_WAVELENGTHS
    fibers, waves = {}, {}
    for link in scenario.links:
        ends = link.source, link.target
        free = 0 if "fibers" in wanted else link.lit if link.fiber_cost else link.fibers
        fibers[ends] = [f for f in range(link.fibers) if f < free or (*ends, f) in used]
        waves[ends] = min(link.wavelengths or 0, most)
    return fibers, waves
