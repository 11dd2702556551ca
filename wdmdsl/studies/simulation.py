"""Dynamic traffic: how many lightpath requests are blocked when they come and go at random."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from wdmdsl import jit
from wdmdsl.checker import unmet
from wdmdsl.ir import Diagnostic, InputError, Scenario, did_you_mean
from wdmdsl.ir.limits import MAX_LIGHTPATHS
from wdmdsl.ir.settings import Simulation
from wdmdsl.report.wording import counted, listed
from wdmdsl.strategies.features import FEATURES, features
from wdmdsl.studies.confidence import intervals
from wdmdsl.studies.estimate import Estimate, PairBlocking
from wdmdsl.studies.events import advance
from wdmdsl.studies.offer import empty_network, offer

#: Enough for Student's t to be near its limit, and few enough for batches to be independent.
BATCHES = 20
#: The warm-up in mean holding times. What is left of the empty start is then e⁻¹⁰.
WARM_UP = 10
#: A batch shorter than this many mean holding times resembles its neighbours.
SHORTEST_BATCH = 3
#: Requests between two looks at Ctrl-C.
STRIDE = 50_000

#: Features that the simulator honours, or that a lone request on one lightpath cannot break.
_HANDLED = {
    *("links", "reach", "fibers", "converters", "ports", "utilization", "mixed_rates", "guards"),
    *("slots", "reconfigurable", "fixed", "unsplittable", "no_grooming", "aperiodic", "max_hops"),
    *("fiber_cost", "stages"),
}


def simulate(
    scenario: Scenario,
    watch: Callable[[float], None] = lambda share: None,
    announce: Callable[[str], None] = lambda message: None,
) -> Estimate:
    """Offer the busiest slot: a demand of h Gbps is h / rate Erlangs."""
    settings = scenario.simulate or Simulation()
    if found := list(refusals(scenario)):
        raise InputError(*found)
    kind = _kind(scenario) or 0
    rate = scenario.transceivers[kind].rate_gbps * scenario.policy.utilization
    slot = int(scenario.traffic.gbps.sum(axis=(1, 2)).argmax())
    erlangs = scenario.traffic.gbps[slot] / rate
    total, started = float(erlangs.sum()), time.monotonic()
    offered = offer(scenario, settings, kind, erlangs)
    warm_up = max(1000, round(WARM_UP * total))
    network = empty_network(scenario, offered, warm_up + settings.arrivals)
    if not jit.is_ready(advance):
        announce("Compiling the simulator. This happens once.")

    edges = [batch * settings.arrivals // BATCHES for batch in range(BATCHES + 1)]
    tallies = np.zeros((1 + BATCHES, 2, len(offered.source)), np.int64)
    random, done = jit.stream(scenario.solve.seed), 0
    for tally, end in zip(tallies, edges, strict=True):
        while step := min(STRIDE, warm_up + end - done):
            advance(offered, network, step, tally, random)
            done += step
            watch(done / (warm_up + settings.arrivals))

    # The last column is the whole network.
    counts = np.concatenate([tallies[1:], tallies[1:].sum(axis=2, keepdims=True)], axis=2)
    loads = [*erlangs[offered.source, offered.target].tolist(), total]
    bounds = intervals(counts[:, 0], counts[:, 1]).tolist()
    *by_pair, overall = map(_blocking, loads, *counts.sum(axis=0).tolist(), bounds)
    names = scenario.names
    pairs = [
        PairBlocking(source=names[source], target=names[target], **figures)
        for source, target, figures in zip(offered.source, offered.target, by_pair, strict=True)
    ]
    stranded = [
        p for p, routes in zip(pairs, np.diff(offered.first_route), strict=True) if not routes
    ]
    estimate = Estimate(
        **overall,
        carried_gbps=total * rate * (1 - overall["blocking"]),
        warm_up=warm_up,
        slot=scenario.traffic.slots[slot],
        transceiver=scenario.transceivers[kind].name,
        routing=settings.routing,
        paths=1 if settings.routing == "shortest" else settings.paths,
        assignment=settings.assignment,
        seed=scenario.solve.seed,
        seconds=round(time.monotonic() - started, 3),
        notes=tuple(_notes(scenario, slot, stranded, settings.arrivals, total)),
        pairs=tuple(pairs),
    )
    failed = unmet(scenario.expects, estimate.metrics)
    return estimate.model_copy(update={"unmet": tuple(map(str, failed))})


def _blocking(erlangs: float, arrivals: int, blocked: int, interval: list[float]) -> dict[str, Any]:
    share = blocked / arrivals if arrivals else None
    counts = {"arrivals": arrivals, "blocked": blocked}
    return {"erlangs": erlangs, **counts, "blocking": share, "interval": interval}


def _notes(
    scenario: Scenario, slot: int, stranded: list[PairBlocking], arrivals: int, erlangs: float
) -> Iterator[str]:
    if len(scenario.traffic.slots) > 1:
        yield f"The traffic is that of the busiest slot, {scenario.traffic.slots[slot]}."
    if stranded:
        example = f"{stranded[0].source} → {stranded[0].target}"
        yield (
            f"Always blocked for want of a route within reach: {counted(len(stranded), 'demand')}, "
            f"such as {example}."
        )
    if arrivals < (enough := round(BATCHES * SHORTEST_BATCH * erlangs)):
        yield f"At this load the interval may be too narrow: simulate {enough:,} requests or more."


def _kind(scenario: Scenario) -> int | None:
    """The type of transceiver that requests use, if that is clear."""
    names = [kind.name for kind in scenario.transceivers]
    chosen = scenario.simulate and scenario.simulate.transceiver
    if chosen is None:
        return 0 if len(names) == 1 else None
    return names.index(chosen) if chosen in names else None


def refusals(scenario: Scenario) -> Iterator[Diagnostic]:
    """Whatever the scenario asks for that a simulation would have to ignore."""
    error, kind = scenario.error, _kind(scenario)
    if not scenario.has_fibers:
        mend = "add links and a block such as `fibers { wavelengths = 80 }`"
        yield error("links.0", "missing", "a simulation needs wavelengths to run out of", mend)
    if not scenario.traffic.gbps.any():
        yield error("traffic", "missing", "there is no traffic to simulate", "add a demand")
    elif kind is None:
        names = [kind.name for kind in scenario.transceivers]
        chosen = (scenario.simulate and scenario.simulate.transceiver) or ""
        message = f"requests use one type of transceiver, and the types are {listed(names)}"
        mend = did_you_mean(chosen, names) or f"write `simulate {{ transceiver = {names[0]} }}`"
        yield error(
            "simulate.transceiver" if chosen else "transceivers.1", "missing", message, mend
        )
    else:
        own = scenario.transceivers[kind]
        if (
            scenario.traffic.peak_gbps / own.rate_gbps / scenario.policy.utilization
            > MAX_LIGHTPATHS
        ):
            message = f"this traffic is more than {MAX_LIGHTPATHS:,} Erlangs"
            yield error("traffic", "limit", message, "check the units of the traffic")
        for index, guard in enumerate(scenario.guards):
            if guard.channels and guard.first == guard.second == own.name:
                message = "a simulation does not handle guard channels"
                yield error(f"guards.{index}", "unsupported", message, "remove the guard")
    for name in features(scenario):
        if name not in _HANDLED:
            message = f"a simulation does not handle {FEATURES[name].description}"
            yield error(FEATURES[name].path, "unsupported", message, "remove it")
    for index, condition in enumerate(scenario.expects):
        if any(term.metric not in ("blocking", "carried") for term in condition.terms):
            message = "a simulation measures only `blocking` and `carried`"
            yield error(f"expects.{index}", "unsupported", message, "remove this `expect`")
