"""Line charts, laid out in per cent of the plot so that their text keeps its size on any screen."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from wdmdsl.report.wording import number

#: Labels along an axis: what a phone has room for.
TICKS = 5
#: One for each series or type of transceiver.
PALETTE = ("#2f7ed8", "#e8822a", "#2aa876", "#c2459c", "#8a6fdf", "#b8a020", "#d9534f", "#5f9ea8")
COLOURS = len(PALETTE)


class Point(NamedTuple):
    """A value, with a whisker from `low` to `high` if it has a spread."""

    x: float
    y: float
    low: float | None = None
    high: float | None = None
    note: str = ""


class Series(NamedTuple):
    """A series without a name has no entry in the legend."""

    name: str
    points: Sequence[Point]
    colour: int = 0
    line: Literal["solid", "dashed", "area"] = "solid"
    steps: bool = False
    dots: bool = False
    joined: bool = True


class Tick(NamedTuple):
    at: float
    label: str


@dataclass(frozen=True)
class Chart:
    """Series whose points are in per cent, from the left and from the top."""

    title: str
    x_label: str
    series: Sequence[Series]
    x_ticks: Sequence[Tick]
    y_ticks: Sequence[Tick]
    caption: str = ""

    @staticmethod
    def path(series: Series) -> str:
        first, *rest = series.points
        join = "H{0.x}V{0.y}" if series.steps else "L{0.x} {0.y}"
        return f"M{first.x} {first.y}" + "".join(map(join.format, rest))


def chart(
    title: str,
    x_label: str,
    series: Sequence[Series],
    *,
    x_ticks: Sequence[Tick] | None = None,
    from_zero: bool = True,
    y_format: Callable[[float], str] = number,
    caption: str = "",
) -> Chart:
    """Lay out series that have at least one point between them. Given `x_ticks` are in data."""
    series = [one for one in series if one.points]
    points = [point for one in series for point in one.points]
    xs = [point.x for point in points] + [tick.at for tick in x_ticks or ()]
    ys = [y for point in points for y in (point.y, point.low, point.high) if y is not None]
    levels = _round_values(min(*ys, 0 if from_zero else ys[0]), max(ys), _whole(ys))
    if x_ticks is None:
        x_ticks = [Tick(x, number(x)) for x in _round_values(min(xs), max(xs), _whole(xs))]
        xs = [tick.at for tick in x_ticks]
    across, down = _scale(min(xs), max(xs)), _scale(levels[-1], levels[0])

    def placed(point: Point) -> Point:
        low, high = (None if y is None else down(y) for y in (point.low, point.high))
        return Point(across(point.x), down(point.y), low, high, point.note)

    return Chart(
        title,
        x_label,
        [s._replace(points=[*map(placed, s.points)], colour=s.colour % COLOURS) for s in series],
        [Tick(across(tick.at), tick.label) for tick in x_ticks if tick.label],
        [Tick(down(level), y_format(level)) for level in levels],
        caption,
    )


def column_ticks(labels: Sequence[str]) -> list[Tick]:
    """Evenly spaced labels for columns that each run from their index to the next."""
    room = max(2, min(12, 56 // (max(map(len, labels)) + 2)))
    stride = math.ceil(len(labels) / room)
    # A day in hours, or a week in days, reads best at a stride that divides it.
    even = [s for s in range(stride, 2 * stride) if len(labels) % s == 0]
    stride = max(even, key=lambda s: s % 24 == 0, default=stride)
    return [Tick(index + 0.5, labels[index]) for index in range(0, len(labels), stride)]


def _scale(start: float, end: float) -> Callable[[float], float]:
    return lambda value: round(100 * (value - start) / (end - start), 2) if end != start else 50


def _whole(values: Sequence[float]) -> bool:
    return all(value == round(value) for value in values)


def _round_values(low: float, high: float, whole: bool) -> list[float]:
    """Round figures, evenly spaced, that take in `low` and `high`."""
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-3):
        margin = abs(high) / 10 or 1
        low, high = (low - margin if low else 0), high + margin
    power = 10.0 ** math.floor(math.log10((high - low) / TICKS))
    step = next(power * times for times in (1, 2, 5, 10) if power * times * TICKS >= high - low)
    step = max(step, 1) if whole else step
    first, last = math.floor(round(low / step, 6)), math.ceil(round(high / step, 6))
    return [index * step for index in range(first, last + 1)]
