"""The map: nodes, fibres, and an arc for each pair of nodes that has lightpaths."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Floats, Link
from wdmdsl.report.charts import labels, layout
from wdmdsl.report.charts.raster import HEAT, heat
from wdmdsl.report.facts.usage import Usage
from wdmdsl.report.wording import arrow, counted

#: How far an arc bows to its right, as a share of its length. It keeps the two directions apart.
BOW = 0.12
#: How far to its right a link is drawn when it is one of two, or is out of service.
OFFSET = 2.2


class Stroke(NamedTuple):
    """A line of the map. Shade 0 is for one that carries nothing."""

    path: str
    title: str
    shade: int
    width: float = 0


@dataclass(frozen=True)
class NetworkMap:
    size: tuple[int, int]
    font: int
    nodes: Sequence[tuple[str, float, float]]
    labels: Sequence[labels.Label]
    links: Sequence[Stroke]
    cuts: Sequence[Stroke]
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
    stroke = partial(_stroke, usage, points)
    peaks = zip(usage.scenario.links, usage.link_peaks.tolist(), strict=True)
    return NetworkMap(
        size,
        font,
        [(name, x, y) for name, (x, y) in zip(usage.names, points.tolist(), strict=True)],
        labels.place(usage.names, points, layout.linked(usage.scenario), size, font),
        [stroke(link, counted(peak, "lightpath"), math.ceil(peak / band)) for link, peak in peaks],
        [stroke(link, "out of service", 0) for link in usage.scenario.cut_links],
        _bands(band, int(usage.link_peaks.max(initial=0))),
        arcs,
        pen,
        opacity=round(min(0.85, 0.14 + 5.5 / crowd), 2),
    )


def _stroke(usage: Usage, points: Floats, link: Link, state: str, shade: int) -> Stroke:
    ends = points[[usage.node[link.source], usage.node[link.target]]]
    if usage.links.reverse(link) >= 0 or usage.links.number(link) < 0:
        right = _right(*ends)
        ends = ends + OFFSET * right / max(1e-9, float(np.hypot(*right)))
    path = "M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*ends.ravel())
    return Stroke(path, f"{arrow(link.source, link.target)}: {state}", shade)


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
