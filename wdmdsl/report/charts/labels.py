"""Names on the map, placed so that none covers another or a node."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wdmdsl.ir import Bools, Floats
from wdmdsl.report.wording import width

#: How far from its node a label may stand. Beyond the first distance it gets a leader line.
DISTANCES = (8, 18, 30, 44, 60, 80, 110, 150)
_ANGLES = np.radians([0, 180, 270, 90, 315, 225, 45, 135, 340, 200, 20, 160, 290, 250, 70, 110])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_NODE_RADIUS = 5
#: A label keeps this far from other nodes, so that it is clear whose it is.
_BERTH = 11


class Label(NamedTuple):
    """A name centred on `x, y`, and the ends of its leader line if it needs one."""

    text: str
    x: float
    y: float
    leader: tuple[float, ...] | None


def place(
    names: Sequence[str], points: Floats, linked: Bools, size: tuple[int, int], font: int
) -> list[Label]:
    """A label for each node that there is room for. The most crowded nodes choose first."""
    centres, halves = points, np.full_like(points, _BERTH)
    offsets = points[:, None] - points[None]
    apart = np.hypot(offsets[..., 0], offsets[..., 1]) + _NODE_RADIUS
    labels = []
    for node in np.argsort(-(apart**-2.0).sum(axis=1), kind="stable"):
        half = np.array([_ems(names[node]) * font / 2 + 1, 0.62 * font])
        # Prefer to stand away from the other nodes, and above all not along a link.
        away = (offsets[node] / apart[node, :, None] ** 2).sum(axis=0)
        links = -offsets[node, linked[node]] / apart[node, linked[node], None]
        along = (np.maximum(0, _DIRECTIONS @ links.T) ** 4).sum(axis=1)
        appeal = _DIRECTIONS @ away / (np.hypot(*away) + 1e-9) - 5 * along
        directions = _DIRECTIONS[np.argsort(-appeal, kind="stable")]
        # The box touches the end of the ray with a corner, or with the middle of a side.
        shifts = np.sign(directions.round(1)) * half
        for distance in DISTANCES:
            ends = points[node] + distance * directions
            spots = ends + shifts
            close = (np.abs(points[node] - centres) < halves + 2 * half + distance).all(axis=1)
            close[node] = False
            covers = (np.abs(spots[:, None] - centres[close]) < halves[close] + half).all(axis=2)
            fits = ~covers.any(axis=1) & ((spots >= half) & (spots + half <= size)).all(axis=1)
            if fits.any():
                best = fits.argmax()
                x, y, *leader = np.round([*spots[best], *points[node], *ends[best]], 1).tolist()
                near = distance == DISTANCES[0]
                labels.append(Label(names[node], x, y, None if near else tuple(leader)))
                centres, halves = np.vstack([centres, spots[best]]), np.vstack([halves, half])
                break
    return labels


def _ems(text: str) -> float:
    """The width of a text in the widest of the usual sans-serif fonts."""
    return sum(
        0.36 if c in "iljI.,:;' " else 1.0 if c in "mwMW%@" else 0.76 if c.isupper() else 0.63
        for c in text
        if width(c) == 1
    ) + sum(1.05 for c in text if width(c) == 2)
