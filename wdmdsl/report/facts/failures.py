"""What each failure does to an audited plan, as far as a report has the time to find out."""

import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from wdmdsl.ir import Plan, Scenario
from wdmdsl.ir.failures import Failure, failures
from wdmdsl.ir.settings import DEFAULT_TIME_LIMIT_S
from wdmdsl.report.document import Cell, Entry, Table, table
from wdmdsl.report.facts.tables import MOST_ROWS, cut_note
from wdmdsl.report.wording import counted, number, percent
from wdmdsl.resilience.damage import Damage
from wdmdsl.resilience.effort import Effort, ExhaustedError
from wdmdsl.resilience.trial import Loss, Trial

#: A report works for this share of the run's limit, but within these seconds.
_SHARE, _SHORTEST_S, _LONGEST_S = 0.1, 0.5, 6.0
#: The clock cuts in only where the work takes so much longer than it should.
_PATIENCE = 1.5
#: Shares that differ by less are equal.
_SAME = 1e-7


def limited_trial(scenario: Scenario, plan: Plan) -> Trial | None:
    """One that soon raises `ExhaustedError`. None if even reading the plan would take too long."""
    solve = scenario.solve
    limit = solve.work_limit or solve.time_limit_s or DEFAULT_TIME_LIMIT_S
    work = min(max(_SHARE * limit, _SHORTEST_S), _LONGEST_S)
    effort = Effort(work, time.monotonic() + work * _PATIENCE + _SHORTEST_S)
    with suppress(ExhaustedError):
        return Trial(scenario, plan, effort, scale=plan.traffic_scale, excused=plan.uncovered)
    return None


def share_lost(loss: Loss) -> str:
    return "up to " * (not loss.is_proven) + percent(loss.share)


class Failures:
    """`tried` has the worst first. The slots that the plan gives up are left out."""

    def __init__(self, scenario: Scenario, trial: Trial | None) -> None:
        self._scenario, self.listed = scenario, failures(scenario)
        self.tried: list[Damage] = []
        #: The share that is lost with nothing failed, as where the objective lets some be blocked.
        self._usual = 0.0
        with suppress(ExhaustedError):
            if trial and self.listed:
                self._usual = trial.worst(None).share if scenario.allows_blocking else 0.0
                for failure in sorted(self.listed, key=partial(_gbps_taken, trial), reverse=True):
                    self.tried.append(Damage(trial, failure, trial.worst(failure)))
        self.tried.sort(
            key=lambda each: (-round(each.loss.share, 9), -(each.down | each.switched).sum())
        )
        self.harmful = [each for each in self.tried if each.loss.share > self._usual + _SAME]

    def findings(self) -> Iterator[str]:
        scenario, every, tried = self._scenario, len(self.listed), len(self.tried)
        more, of = "more " * bool(self._usual), counted(every, "failure")
        if tried < every:
            of = f"the {counted(tried, 'failure')} tried"
        # Where survival is asked for, what is cut off has a sentence of its own.
        is_asked = scenario.survive or scenario.has_backups
        spared = {each.name: each.cut_off if is_asked else 0 for each in self.harmful}
        harmful = [each for each in self.harmful if each.gbps > spared[each.name] * (1 + _SAME)]
        if harmful:
            count, slots = len(harmful), scenario.traffic.slots
            worst = max(harmful, key=lambda k: k.loss.share * (1 - spared[k.name] / k.gbps))
            what = f"{more}traffic" + " that is not cut off" * any(spared.values())
            text = (
                f"{number(count)} of {of} lose{'s' * (count == 1)} {what}, even with the rest "
                f"rerouted. The worst is {worst.name}: {share_lost(worst.loss)}"
                + f" in slot {slots[worst.loss.slot]}"
                * (len(slots) > 1)
            )
            yield f"{text}.{self._advice()}"
        elif tried and not scenario.survive and not self.harmful:
            means = "backups and rerouting" if scenario.has_backups else "rerouting"
            yield f"With {means}, none of {of} loses {more}traffic."
        if tried < every and not (scenario.survive and not harmful):
            yield (
                f"There was time to try {number(tried)} of {counted(every, 'failure')}. "
                "`wdm stress` tries them all."
            )

    def _advice(self) -> str:
        scenario = self._scenario
        if scenario.survive or scenario.has_backups:
            return ""
        if scenario.traffic.gbps.any():
            return " `survive { }` asks for a plan that survives."
        return " `survive = dedicated` gives a service a backup."

    def table(self) -> Table:
        slots, place = self._scenario.traffic.slots, {f.name: n for n, f in enumerate(self.listed)}
        rows: list[list[Entry]] = []
        for damage in self.tried[:MOST_ROWS]:
            loss = damage.loss
            rows.append(
                [
                    Cell(damage.name, failure=place[damage.name]),
                    Cell(share_lost(loss), loss.share),
                    _gbps(damage.gbps),
                    _gbps(damage.cut_off),
                    damage.hit or None,
                    _gbps(damage.moved),
                    int(damage.down.sum()) or None,
                    int(damage.switched.sum()) or None,
                    slots[loss.slot] if len(slots) > 1 and loss.share else None,
                ]
            )
        columns = ["Failure", "Lost", "Lost, Gbps", "Of these cut off", "Demands hit"]
        columns += ["Rerouted, Gbps", "Lightpaths down", "On backups", "In slot"]
        note = "Backups take over, and the rest is rerouted so as to carry the most."
        note += " A loss is that of the slot where its share is largest." * (len(slots) > 1)
        note += " Each direction of a service counts as a demand." * bool(self._scenario.services)
        if not all(damage.loss.is_proven for damage in self.tried):
            note += " Where it says `up to`, a better routing may lose less."
        if len(self.tried) < len(self.listed):
            note += f" Only {number(len(self.tried))} of {number(len(self.listed))} were tried."
        note += f" {cut_note(len(self.tried), 'the worst')}"
        return table("What each failure loses", columns, rows, note=note)


def _gbps_taken(trial: Trial, failure: Failure) -> float:
    state = trial.protection.after(failure)
    return float(trial.network.rates @ ~(state.working | state.switched))


def _gbps(gbps: float) -> Cell | None:
    return Cell(number(gbps, 4), gbps) if gbps else None
