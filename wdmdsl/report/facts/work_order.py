"""Work orders in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from wdmdsl.formats.exports.csv_tables import csv_text
from wdmdsl.ir import Plan, Running, Scenario
from wdmdsl.migration import WorkOrder, WorkStep, work_orders
from wdmdsl.report.document import Cell, Document, Entry, Table, Tone, present, table
from wdmdsl.report.facts.tables import MOST_ROWS, cut_note
from wdmdsl.report.wording import arrow, counted, listed, number

#: A report words this many periods. More are a schedule for a controller, not a list of jobs.
_MOST_PERIODS = 50
_COLUMNS = ("Slot", "Step", "Do", "What", "Note")
_BY_NODE = {"install": "Install", "set up": "Set up", "move": "Move", "tear down": "Tear down"}


def _called_for(scenario: Scenario, plan: Plan) -> Iterator[WorkOrder]:
    """None for a cycle that starts from nothing."""
    if plan.found and (scenario.existing or not scenario.policy.periodic):
        yield from work_orders(scenario.existing, plan, scenario)


def orders_of(scenario: Scenario, plan: Plan) -> list[WorkOrder]:
    """All that a plan's own scenario calls for."""
    return list(_called_for(scenario, plan))


def first_orders(scenario: Scenario, plan: Plan) -> tuple[list[WorkOrder], bool]:
    """As many as a report has room for, and whether more follow."""
    found = list(islice(_called_for(scenario, plan), _MOST_PERIODS + 1))
    return found[:_MOST_PERIODS], len(found) > _MOST_PERIODS


def _by_hop(values: tuple[int, ...]) -> str:
    return ", ".join(map(str, values if len(set(values)) > 1 else values[:1]))


def _lying(running: Running) -> str:
    words = [arrow(*running.route), running.transceiver]
    if running.wavelengths:
        words.append(f"wavelength {_by_hop(running.wavelengths)}")
    if any(running.fibers):
        words.append(f"fibre {_by_hop(running.fibers)}")
    if running.regenerators:
        words.append(f"regenerated at {listed(running.regenerators)}")
    return f"{words[0]} ({'; '.join(words[1:])})"


def _what(step: WorkStep) -> str:
    if item := step.item:
        kind = f" ({item.transceiver})" if item.transceiver else ""
        return f"{counted(step.quantity, item.device[:-1])}{kind} at {item.node}"
    if step.fiber:
        return f"fibre {step.fiber[2]} of {arrow(*step.fiber[:2])}"
    lightpaths = [_lying(each) for each in (step.old, step.new) if each]
    return " to ".join(lightpaths) or "the traffic, to the routes of the new plan"


def _note(step: WorkStep) -> str:
    if step.wanted:
        return f"Interrupts traffic until step {step.restored_by}, to free {step.wanted}."
    return "The outage has taken it down." if step.lost else ""


def _rows(orders: Sequence[WorkOrder]) -> Iterator[tuple[str, int, str, str, str]]:
    for order in orders:
        for place, step in enumerate(order.steps, 1):
            yield order.slot, place, step.action, _what(step), _note(step)


def steps_table(orders: Sequence[WorkOrder], most: int | None = MOST_ROWS) -> Table:
    every, dated = list(_rows(orders)), not all(order.from_today for order in orders)
    rows: list[list[Entry]] = [
        [slot if dated else None, Cell(str(place), place), *words]
        for slot, place, *words in every[:most]
    ]
    note = cut_note(len(every), "the first", most or len(every))
    return table("Work order", _COLUMNS, rows, note=note and f"{note} `wdm export` writes all.")


def _ends(step: WorkStep) -> Sequence[str]:
    lightpath = step.new or step.old
    return lightpath.ends if lightpath else step.nodes


def nodes_table(orders: Sequence[WorkOrder]) -> Table:
    """A lightpath counts at both of its ends, and as a cross-connection where it passes."""
    work: dict[str, Counter[str]] = defaultdict(Counter)
    for step in (step for order in orders for step in order.steps):
        for node in step.nodes:
            work[node][step.action if node in _ends(step) else "passes"] += step.quantity
    columns = _BY_NODE | {"light": "Fibres to light", "passes": "Cross-connect"}
    rows: list[list[Entry]] = [
        [node, *(work[node][key] or None for key in columns)] for node in sorted(work)
    ]
    note = "A lightpath counts at both of its ends, and is cross-connected where it passes."
    return table("Work by node", ["Node", *columns.values()], rows, note=note)


def _summary(orders: Sequence[WorkOrder]) -> str:
    totals = sum((order.totals for order in orders), Counter[str]())
    done = [action for action in ("set up", "move", "tear down") if totals[action]]
    jobs = [f"{action} {number(totals[action])}" for action in done]
    if not jobs:
        return "No lightpath changes."
    jobs[0] = f"{done[0].capitalize()} {counted(totals[done[0]], 'lightpath')}"
    if len(orders) > 1:
        return f"{listed(jobs)}, over {number(len(orders))} slots."
    order = orders[0]
    when = "" if order.from_today else f" for slot {order.slot}"
    return f"{listed(jobs)}{when}; {number(order.kept)} stay{'s' * (order.kept == 1)} in place."


def _safety(orders: Sequence[WorkOrder]) -> str:
    if not any(order.steps for order in orders):
        return ""
    if breaks := sum(len(order.interruptions) for order in orders):
        return (
            f"Traffic is interrupted by {counted(breaks, 'step')}, for want of a free channel or "
            "a spare port; the work order says where."
        )
    return "The work order makes before it breaks: no step interrupts traffic."


def finding(orders: Sequence[WorkOrder], more: bool) -> str:
    """`more` says that later orders were left out, of which nothing may be promised."""
    scope = f"That is as far as slot {orders[-1].slot}; `wdm export` writes the later ones too."
    return " ".join(filter(None, [_summary(orders), _safety(orders), scope * more]))


def document(orders: Sequence[WorkOrder]) -> Document:
    tables = present(nodes=nodes_table(orders), steps=steps_table(orders, None))
    tone: Tone = "warning" if any(order.interruptions for order in orders) else "good"
    findings = list(filter(None, [_safety(orders)]))
    return Document("Work order", _summary(orders), tone, findings, tables, [*tables])


def to_csv(orders: Sequence[WorkOrder]) -> str:
    places = (" > ".join(step.nodes) for order in orders for step in order.steps)
    rows = ((*row, nodes) for row, nodes in zip(_rows(orders), places, strict=True))
    return csv_text(("slot", "step", "action", "what", "note", "nodes"), rows)


def _step_data(step: WorkStep) -> dict[str, object]:
    found: dict[str, object] = {"action": step.action, "nodes": step.nodes}
    for name, lightpath in (("old", step.old), ("new", step.new)):
        if lightpath:
            found[name] = lightpath.model_dump(mode="json", exclude_defaults=True)
    if step.item:
        found.update(device=step.item.device, transceiver=step.item.transceiver)
        found["count"] = step.quantity
    if step.fiber:
        found["fiber"] = step.fiber[2]
    if step.wanted:
        found["interrupts"] = {"until": step.restored_by, "to_free": step.wanted}
    return found | ({"lost": True} if step.lost else {})


def as_data(orders: Sequence[WorkOrder]) -> dict[str, object]:
    data = [{"slot": o.slot, "kept": o.kept, "steps": [*map(_step_data, o.steps)]} for o in orders]
    return {"orders": data}
