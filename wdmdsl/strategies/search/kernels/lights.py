"""Setting lightpaths up and tearing them down, with all that they count towards.

Invariant: the meters and `books.excess` agree with `count`. Capacity follows separately, so
that a move can be turned down before any traffic is touched.
"""

from wdmdsl.jit import inner
from wdmdsl.strategies.search.kernels.state import (
    CHANGES,
    CHANNELS,
    COST,
    EPSILON,
    FIBERS,
    LIGHTPATHS,
    LIMIT,
    NONE,
    SETUPS,
    TRANSCEIVERS,
    Lights,
)


@inner
def _bump(lights: Lights, row: int, period: int, delta: int) -> int:
    """Count one more or one less in a period. Returns the change of the peak."""
    top, series = lights.peaks[row], lights.series
    before = series[row, period]
    series[row, period] = before + delta
    if before + delta > top.peak:
        top.peak, top.at_peak = before + delta, 1
        return 1
    if before + delta == top.peak:
        top.at_peak += 1
    elif before == top.peak:
        top.at_peak -= 1
        if top.at_peak == 0:
            top.peak -= 1
            for other in range(series.shape[1]):
                top.at_peak += series[row, other] == top.peak
            return -1
    return 0


@inner
def port_row(lights: Lights, side: int, kind: int, node: int) -> int:
    return int((side * lights.books[0].kinds + kind) * lights.books[0].nodes + node)


@inner
def _shortfall(need: float, capacity: float) -> float:
    return max(1.0, need - capacity) if need > capacity + EPSILON else 0.0


@inner
def _count_ends(lights: Lights, index: int, period: int, delta: int) -> None:
    option, books = lights.options[index], lights.books[0]
    for side in range(2):
        node = option.head if side else option.tail
        end = lights.ends[period, side, node]
        books.excess -= _shortfall(end.need, end.capacity)
        end.capacity += delta * option.size
        books.excess += _shortfall(end.need, end.capacity)
        row = port_row(lights, side, option.kind, node)
        bought = _bump(lights, row, period, delta)
        if bought:
            lights.meters[TRANSCEIVERS] += bought
            ports = lights.peaks[row]
            lights.meters[COST] += bought * ports.price * (ports.peak - min(bought, 0) > ports.lit)
            free = lights.sockets[side, node]
            books.excess += min(free, 0) - min(free - bought, 0)
            lights.sockets[side, node] = free - bought


@inner
def _count_links(lights: Lights, index: int, period: int, delta: int) -> None:
    option, books, meters = lights.options[index], lights.books[0], lights.meters
    totals = 2 * books.kinds * books.nodes
    meters[LIGHTPATHS] += _bump(lights, totals, period, delta)
    for place in range(option.start, option.end):
        meters[CHANNELS] += _bump(lights, totals + 1, period, delta)
        row = totals + 2 + lights.route[place]
        link = lights.peaks[row]
        if max(lights.series[row, period], lights.series[row, period] + delta) > link.limit:
            books.excess += delta
        if _bump(lights, row, period, delta):
            fewer = link.peak - max(delta, 0)
            if fewer % link.wavelengths == 0:
                meters[FIBERS] += delta
                meters[COST] += delta * link.price * (fewer >= link.lit * link.wavelengths)


@inner
def _count_step(lights: Lights, index: int, rise: int, more: int) -> None:
    """From one moment to the next, an option rises by `more` than it did.

    A channel that passes from one lightpath to another is counted for both.
    """
    option = lights.options[index]
    lights.meters[SETUPS] += max(rise + more, 0) - max(rise, 0)
    lights.meters[CHANGES] += (option.end - option.start) * (abs(rise + more) - abs(rise))


@inner
def _count(lights: Lights, index: int, period: int, delta: int) -> None:
    count, periods, periodic = lights.up, lights.up.shape[1], lights.books[0].periodic
    old = count[index, period]
    if periods > 1:
        if period > 0 or periodic:
            before = count[index, (period + periods - 1) % periods]
            _count_step(lights, index, old - before, delta)
        if period + 1 < periods or periodic:
            after = count[index, (period + 1) % periods]
            _count_step(lights, index, after - old, -delta)
    if period == 0 and lights.books[0].existing:
        _count_step(lights, index, old - lights.options[index].before, delta)
    count[index, period] = old + delta
    lights.meters[COST] += delta * lights.options[index].extra / periods
    _count_ends(lights, index, period, delta)
    _count_links(lights, index, period, delta)


@inner
def change(lights: Lights, index: int, period: int, delta: int) -> bool:
    """One lightpath more or less, with its twin, as part of the current move."""
    books = lights.books[0]
    if index == NONE or (delta < 0 and lights.up[index, period] <= lights.options[index].pinned):
        return False
    if books.changes + 2 > len(lights.changes):
        return False
    for side in range(2):
        option = lights.options[index].twin if side else index
        if option != NONE:
            _count(lights, option, period, delta)
            entry = lights.changes[books.changes]
            entry.option, entry.period, entry.delta = option, period, delta
            books.changes += 1
    return True


@inner
def revert(lights: Lights) -> None:
    books = lights.books[0]
    while books.changes:
        books.changes -= 1
        entry = lights.changes[books.changes]
        _count(lights, entry.option, entry.period, -entry.delta)


@inner
def reading(lights: Lights, gauge: int, meters: int) -> float:
    """The value of a gauge, counting only the first so many meters."""
    value = 0.0
    for meter in range(meters):
        value += lights.gauges[gauge, meter] * lights.meters[meter]
    return value


@inner
def excess(lights: Lights) -> float:
    """By how much all limits together are broken. Gauges are scaled to about a lightpath."""
    total = float(lights.books[0].excess)
    for gauge in range(len(lights.gauges)):
        over = reading(lights, gauge, LIMIT) - lights.gauges[gauge, LIMIT]
        if over > 0:
            total += 0.5 + over
    return total
