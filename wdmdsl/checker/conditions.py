"""Whether metrics meet a `require` or an `expect`."""

from collections.abc import Iterable

from wdmdsl.ir import Condition

#: Figures this close count as equal: in lightpaths for loads, and relative for the rest.
TOLERANCE = 1e-6


def differ(first: float, second: float) -> bool:
    """Whole numbers are compared exactly; all others within the tolerance."""
    if first == round(first) and second == round(second):
        return first != second
    return abs(first - second) > TOLERANCE * max(1.0, abs(first), abs(second))


def unmet(conditions: Iterable[Condition], metrics: dict[str, float]) -> list[Condition]:
    """The conditions that do not hold."""
    failed = []
    for condition in conditions:
        value = condition.value(metrics)
        if not differ(value, condition.limit):
            holds = "=" in condition.relation
        else:
            holds = ("<" if value < condition.limit else ">") in condition.relation
        if not holds:
            failed.append(condition)
    return failed
