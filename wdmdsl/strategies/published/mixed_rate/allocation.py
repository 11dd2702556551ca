"""The flow allocation stage: a maximum flow for one demand over the spare capacity."""

from itertools import pairwise

from wdmdsl.graphs import Amounts, Path, add, breadth_first, decompose

#: Less than this, in lightpaths, is nothing.
NOTHING = 1e-10


def carry(spare: Amounts[int], source: int, target: int, most: float) -> dict[Path, float]:
    """Take up to `most` out of the spare capacity, by the method of Edmonds and Karp."""
    if breadth_first(lambda node: spare.get(node, ()), source, target) is None:
        return {}
    residual = {start: dict(ends) for start, ends in spare.items()}
    flow: Amounts[int] = {}
    total = 0.0
    for path, amount in decompose(residual, source, target, most, NOTHING):
        total += amount
        for start, end in pairwise(path):
            add(residual, (end, start), amount, NOTHING)
            back = min(flow.get(end, {}).get(start, 0.0), amount)
            add(flow, (end, start), -back, NOTHING)
            add(flow, (start, end), amount - back, NOTHING)
    found = dict(decompose(flow, source, target, total, NOTHING))
    for path, amount in found.items():
        add(spare, path, -amount, NOTHING)
    return found
