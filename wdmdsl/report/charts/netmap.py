"""The map: nodes, fibres, and an arc for each pair of nodes that has lightpaths."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats, Link
from wdmdsl.report.charts import labels, layout
from wdmdsl.report.charts.raster import HEAT, heat
from wdmdsl.report.facts.usage import Usage
from wdmdsl.report.wording import counted, link_label

#: How far an arc bows to its right, as a share of its length. It keeps the two directions apart.
BOW = 0.12
#: How far to its right a link is drawn when it has a twin in reverse.
OFFSET = 2.2
#: How far apart parallel links are drawn, and the most that all between two nodes spread.
SPACING, WIDEST = 20, 70
#: The shade of an arc whose lightpaths all belong to services, and so are never more or less full.
SERVICES_ALONE = len(HEAT) + 1


class Stroke(NamedTuple):
    """A line of the map. Shade 0 is for one that carries nothing."""

    path: str
    title: str
    shade: int
    width: float = 0


class LinkName(NamedTuple):
    """The name of one of several parallel links, written along its middle."""

    text: str
    x: float
    y: float
    degrees: float


@dataclass(frozen=True)
class NetworkMap:
    size: tuple[int, int]
    font: int
    nodes: Sequence[tuple[str, float, float]]
    labels: Sequence[labels.Label]
    links: Sequence[Stroke]
    cuts: Sequence[Stroke]
    link_names: Sequence[LinkName]
    link_legend: Sequence[tuple[str, str]]
    arcs: Sequence[Stroke]
    #: The width of an arc is this times the square root of its number of lightpaths.
    pen: float
    opacity: float


def draw(usage: Usage) -> NetworkMap:
    """Arcs as they are in the busiest slot, and links at their own fullest."""
    points, height = layout.positions(usage.scenario)
    size = (layout.WIDTH, height)
    font = 14 if len(points) <= 24 else 12 if len(points) <= 60 else 10
    crowd = math.sqrt(max(1, len(usage.pairs)))
    pen = round(min(2.6, 16 / crowd + 0.3, 7 / math.sqrt(usage.counts.max(initial=1))), 2)
    counts, shades = usage.counts[:, usage.busiest], heat(usage.utilization[:, usage.busiest])
    shades[usage.pooled[:, usage.busiest] == 0] = SERVICES_ALONE
    arcs = [
        Stroke(
            _arc(*points[list(pair)]),
            usage.label(pair),
            int(shade) if count else 0,
            round(pen * math.sqrt(count), 2),
        )
        for pair, count, shade in zip(usage.pairs, counts, shades, strict=True)
    ]
    band = math.ceil(usage.link_peaks.max(initial=1) / len(HEAT))
    ducts = _Ducts(usage, points)
    stroke = ducts.stroke
    peaks = zip(usage.scenario.links, usage.link_peaks.tolist(), strict=True)
    noun = "channel" if usage.has_backups else "lightpath"
    return NetworkMap(
        size,
        font,
        [(name, x, y) for name, (x, y) in zip(usage.names, points.tolist(), strict=True)],
        labels.place(usage.names, points, layout.linked(usage.scenario), size, font),
        [stroke(link, counted(peak, noun), math.ceil(peak / band)) for link, peak in peaks],
        [stroke(link, "out of service", 0) for link in usage.scenario.cut_links],
        ducts.names(),
        _bands(band, int(usage.link_peaks.max(initial=0))),
        arcs,
        pen,
        opacity=round(min(0.85, 0.14 + 5.5 / crowd), 2),
    )


class _Ducts:
    """Links as lines. Parallel ones, in service or not, fan out from their nodes side by side."""

    def __init__(self, usage: Usage, points: Floats) -> None:
        self._index, self._node, self._points = usage.links, usage.node, points
        #: Of the links between two nodes, each by the number that its two directions share.
        self._between: dict[frozenset[str], dict[int, None]] = defaultdict(dict)
        for link in self._index.links:
            self._between[frozenset((link.source, link.target))][self._index.either_way(link)] = (
                None
            )

    def _parallel(self, link: Link) -> list[int]:
        return list(self._between[frozenset((link.source, link.target))])

    def _corners(self, link: Link, offset: float) -> Floats:
        start, end = self._points[[self._node[link.source], self._node[link.target]]]
        length = max(1e-9, float(np.hypot(*(end - start))))
        right, parallel = _right(start, end) / length, self._parallel(link)
        shift: Floats = offset * right
        if len(parallel) < 2:
            return np.array([start + shift, end + shift])
        place = parallel.index(self._index.either_way(link)) - (len(parallel) - 1) / 2
        aside = right * place * min(SPACING, WIDEST / (len(parallel) - 1))
        aside *= 1 if link.source < link.target else -1
        ramp = (end - start) * min(0.25, SPACING / length)
        return np.array(
            [each + shift for each in (start, start + ramp + aside, end - ramp + aside, end)]
        )

    def stroke(self, link: Link, state: str, shade: int) -> Stroke:
        corners = self._corners(link, OFFSET * (self._index.reverse(link) >= 0))
        path = "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in corners)
        return Stroke(path, f"{link_label(link)}: {state}", shade)

    def names(self) -> list[LinkName]:
        found = []
        for numbers in self._between.values():
            for link in (self._index.links[number] for number in numbers if len(numbers) > 1):
                _, start, end, _ = self._corners(link, 0)
                (x, y), (across, down) = (start + end).round() / 2, end - start
                upright = (math.degrees(math.atan2(down, across)) + 90) % 180 - 90
                found.append(LinkName(link.name or "", float(x), float(y), round(upright, 1)))
        return found


def _bands(band: int, most: int) -> list[tuple[str, str]]:
    return [
        (colour, str(low) if band == 1 else f"{low}–{low + band - 1}")
        for colour, low in zip(HEAT, range(1, most + 1, band), strict=False)
    ]


def _right(start: Floats, end: Floats) -> Floats:
    return np.array([start[1] - end[1], end[0] - start[0]])


def _arc(start: Floats, end: Floats) -> str:
    control = (start + end) / 2 + BOW * _right(start, end)
    return "M{:g} {:g}Q{:.0f} {:.0f} {:g} {:g}".format(*start, *control, *end)
