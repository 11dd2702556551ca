"""What is out of service, and what is down because of it, in words."""

from collections.abc import Iterator, Sequence
from math import isclose

from wdmdsl.ir import Scenario
from wdmdsl.migration import Loss, WorkOrder
from wdmdsl.report.document import Cell, Entry, Table, table
from wdmdsl.report.facts.tables import cut_note
from wdmdsl.report.wording import arrow, counted, link_label, listed, number, some_of

#: A sentence names this many losses. The table has the rest.
_MOST_NAMED = 4


def out_of_service(scenario: Scenario) -> Iterator[str]:
    down, index = [node.name for node in scenario.nodes if not node.in_service], scenario.link_index
    lost = [f"node {name}" for name in down]
    for link in scenario.cut_links:
        both_ways = index.reverse(link) >= len(scenario.links)
        if not ({link.source, link.target} & {*down} or (both_ways and link.source > link.target)):
            lost.append(f"link {link_label(link, ' – ' if both_ways else ' → ')}")
    if lost:
        yield f"Out of service, and planned around: {listed(lost)}."


def _named(losses: Sequence[Loss]) -> str:
    """Equal losses in the two directions are named together."""
    left, words = {loss[:3]: loss for loss in losses}, []
    for source, target, service, gbps, *_ in losses:
        if left.pop((source, target, service), None):
            back = left.get((target, source, service))
            twins = back and isclose(back.gbps, gbps) and left.pop(back[:3])
            ends = f"{source} – {target}" if twins else arrow(source, target)
            name = f"the service {service}" if service else f"the demand {ends}"
            words.append(f"{name} ({number(gbps, 4)} Gbps{' each way' * bool(twins)})")
    return some_of(words, _MOST_NAMED)


def _total(losses: Sequence[Loss]) -> str:
    return f"{number(sum(loss.gbps for loss in losses), 4)} Gbps"


def findings(orders: Sequence[WorkOrder]) -> Iterator[str]:
    for order in (order for order in orders if order.lost):
        text = f"The outage has taken down {counted(order.lost, 'lightpath')}."
        if order.down:
            text += f" Down until restored, {_total(order.down)} in all: {_named(order.down)}."
        else:
            text += " No demand or service is known to have lost Gbps by that."
        shared = any(step.lost and step.old and not step.old.service for step in order.steps)
        if any(loss.assumed for loss in order.down) or (shared and order.has_unknown_routes):
            text += " What has no route given for today is taken to ride the fewest lightpaths."
        yield text
        if for_good := [loss for loss in order.down if loss.restored_by is None]:
            yield f"The new plan does not restore in full {_named(for_good)}."
    for order in [order for order in orders if order.dropped][:1]:
        when = "today" if order.from_today else f"before slot {order.slot}"
        yield f"The plan leaves out what is carried {when}: {_named(order.dropped)}."


def losses_table(orders: Sequence[WorkOrder], most: int | None) -> Table:
    every = [loss for order in orders for loss in order.down]
    rows: list[list[Entry]] = [
        [
            arrow(loss.source, loss.target),
            loss.service,
            Cell(number(loss.gbps, 4), loss.gbps),
            "not in full" if loss.restored_by is None else f"by step {loss.restored_by}",
            "not given, and assumed" * loss.assumed,
        ]
        for loss in every[:most]
    ]
    columns = ["Direction", "Service", "Gbps down", "Restored", "Today's route"]
    note = cut_note(len(every), "the largest", most or len(every))
    return table("Down until restoration", columns, rows, note=note)
