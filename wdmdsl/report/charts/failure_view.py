"""The data behind the map of failures."""

from collections import Counter
from typing import Any

import numpy as np

from wdmdsl.ir import Ints
from wdmdsl.report.charts.explorer import packed
from wdmdsl.report.facts.failures import Failures
from wdmdsl.report.facts.usage import Usage
from wdmdsl.resilience.damage import Damage

#: Of the demands that lose traffic and of those that move, the page knows the largest few.
_MOST_LISTED = 10


def failure_data(usage: Usage, failures: Failures) -> str:
    """In the order of `failures.listed`. One that was not tried has only what it takes."""
    found = {
        each.name: {"name": each.name, "links": sorted(each.links), "nodes": sorted(each.nodes)}
        for each in failures.listed
    }
    rows = np.array([usage.row[usage.ends(each)] for each in usage.plan.lightpaths])
    details = {}
    for damage in failures.tried:
        details[damage.name] = _details(usage, damage, rows)
    first = failures.tried[0].failure if failures.tried else None
    return packed(
        {
            "failures": [each | details.get(name, {}) for name, each in found.items()],
            "worst": failures.listed.index(first) if first else 0,
        }
    )


def _details(usage: Usage, damage: Damage, rows: Ints) -> dict[str, Any]:
    """Lightpaths are counted by the row of their pair, and backups by the links that they cross."""
    loss, lightpaths, switched = damage.loss, usage.plan.lightpaths, np.flatnonzero(damage.switched)
    crossed = {usage.links.number(hop) for n in switched for hop in lightpaths[n].backup or ()}
    added = damage.added_loads()
    return {
        "slot": loss.slot,
        "share": _short(loss.share),
        "proven": loss.is_proven,
        "gbps": _short(damage.gbps),
        "cutOff": _short(damage.cut_off),
        "down": sorted(Counter(rows[damage.down].tolist()).items()),
        "switched": len(switched),
        "backups": sorted(crossed),
        "hit": damage.hit,
        "shortfalls": [
            ((each.source, each.target), each.service, _short(each.lost), _short(each.offered))
            for each in damage.shortfalls(_MOST_LISTED)
        ],
        "moved": _short(damage.moved),
        "moves": [(move.path, _short(move.gbps)) for move in damage.moves(_MOST_LISTED)],
        "added": [(usage.row[pair], _short(gbps)) for pair, gbps in added.items()],
    }


def _short(figure: float) -> float:
    return float(f"{figure:.5g}")
