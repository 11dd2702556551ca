"""The slots that a plan gives up, and by how much they overflow."""

from contextlib import suppress

from wdmdsl.ir import Plan, Scenario
from wdmdsl.report.document import Cell, Entry, table
from wdmdsl.report.facts.failures import share_lost
from wdmdsl.report.facts.shortfalls import Section
from wdmdsl.report.facts.tables import MOST_ROWS, cut_note
from wdmdsl.report.wording import counted, number
from wdmdsl.resilience.effort import ExhaustedError
from wdmdsl.resilience.trial import Loss, Trial


def uncovered(scenario: Scenario, plan: Plan, trial: Trial | None) -> Section | None:
    if not plan.uncovered:
        return None
    names, offered = (
        scenario.traffic.slots,
        scenario.traffic.gbps.sum(axis=(1, 2)) * plan.traffic_scale,
    )
    offered = offered + sum(service.gbps for service in scenario.services)
    slots, losses = sorted(plan.uncovered, key=lambda slot: -offered[slot]), dict[int, Loss]()
    with suppress(ExhaustedError):
        for slot in slots if trial else ():
            assert trial
            losses[slot] = trial.in_slot(slot)
    slots.sort(key=lambda slot: -losses[slot].share if slot in losses else 1)
    rows: list[list[Entry]] = []
    for slot in slots[:MOST_ROWS]:
        loss, gbps = losses.get(slot), float(offered[slot])
        lost = loss and Cell(number(round(loss.share * gbps, 6), 4), loss.share * gbps)
        share = loss and Cell(share_lost(loss), loss.share)
        rows.append([names[slot], Cell(str(slot), slot), Cell(number(gbps, 4), gbps), lost, share])
    finding = f"It gives up {number(len(slots))} of {counted(len(names), 'slot')}."
    of = "them" if len(losses) == len(slots) else f"the {number(len(losses))} that were tried"
    if (worst := losses.get(slots[0])) and worst.share:
        fitting = sum(not loss.share for loss in losses.values())
        finding += f" The worst of {of}," if len(slots) > 1 else " That one,"
        finding += f" {names[worst.slot]}, would lose {share_lost(worst)} of its traffic."
        finding += f" {number(fitting)} would fit all the same." * bool(fitting)
    elif worst:
        finding += f" With nothing failed, none of {of} would lose traffic."
    finding += " `wdm stress` tries them all." * (len(losses) < len(slots))
    columns = ["Slot", "Index", "Offered, Gbps", "Overflow, Gbps", "Share lost"]
    note = "The overflow is what the best routing leaves behind, with nothing failed. The plan has "
    note += "no routes for these slots, so its metrics and charts count them as carrying nothing. "
    return Section(
        finding,
        table("Slots given up", columns, rows, note=note + cut_note(len(slots), "the worst")),
    )
