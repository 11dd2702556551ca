"""The report of one plan, in any format."""

import json
from functools import cached_property
from pathlib import Path

from wdmdsl.checker import unmet
from wdmdsl.ir import Outcome, Plan, Scenario, Verdict
from wdmdsl.report.charts import explorer, figures, netmap
from wdmdsl.report.charts.raster import HEAT_LEGEND
from wdmdsl.report.document import Document, present
from wdmdsl.report.facts import answer, repeat, shortfalls, tables, work_order
from wdmdsl.report.facts.bill import Materials
from wdmdsl.report.facts.usage import Usage
from wdmdsl.report.render.templating import Report, as_page
from wdmdsl.report.wording import counted


class PlanReport(Report):
    """A plan as the audit saw it. One that failed is reported by its violations alone."""

    def __init__(
        self, scenario: Scenario, plan: Plan, verdict: Verdict, direct_cost: float | None
    ) -> None:
        self._scenario, self._verdict, self._direct_cost = scenario, verdict, direct_cost
        self._plan = _as_verified(scenario, plan, verdict)
        self._failed = plan.found and not verdict.passed

    @cached_property
    def _usage(self) -> Usage | None:
        drawable = self._plan.found and not self._failed and self._plan.lightpaths
        return Usage(self._scenario, self._plan) if drawable else None

    @cached_property
    def _materials(self) -> Materials | None:
        return Materials(self._usage) if self._usage else None

    @cached_property
    def document(self) -> Document:
        scenario, plan, usage, run = self._scenario, self._plan, self._usage, self._plan.run
        file = Path(run.file if run else scenario.origin.file)
        title = file.stem if file.suffix == ".wdm" else "Network plan"
        names = (*scenario.names, *scenario.traffic.slots, *(t.name for t in scenario.transceivers))
        files = run.files if run else scenario.origin.files_by_name
        backticks_are_ours = not any("`" in name for name in (*names, str(file)))
        if self._failed:
            broken = counted(len(self._verdict.violations), "violation")
            return Document(
                title,
                f"The plan failed the audit, with {broken}. Do not build it.",
                "error",
                tables=present(violations=tables.violations(self._verdict)),
                brief=["violations"],
                backticks_are_ours=backticks_are_ours,
            )
        materials = self._materials
        parts = {"quality": shortfalls.quality, "blocked": shortfalls.blocked}
        sections = {name: part for name, make in parts.items() if usage and (part := make(usage))}
        details = [section.finding for section in sections.values()]
        orders, more_orders = work_order.first_orders(scenario, plan)
        details += [work_order.finding(orders, more_orders)] if orders else []
        settled = plan.found and not unmet(scenario, scenario.expects, plan.metrics)
        settled &= not any(order.interruptions for order in orders)
        strategy = repeat.call(scenario.solve.strategy, scenario.solve.options)
        return Document(
            title,
            answer.headline(plan, materials),
            "good" if settled else "error" if plan.status == "infeasible" else "warning",
            [
                *answer.findings(scenario, plan, materials, details, self._direct_cost),
                *(f"{name} was read as {how}." for name, how in files.items()),
            ],
            present(
                objectives=tables.objectives(plan),
                materials=materials.bill() if materials else None,
                work_by_node=work_order.nodes_table(orders),
                work_order=work_order.steps_table(orders),
                conditions=tables.conditions(scenario, plan) if plan.found else None,
                metrics=tables.metrics(plan),
                nodes=materials.by_node() if materials else None,
                links=tables.links(usage) if usage else None,
                **{name: section.table for name, section in sections.items()},
                run=repeat.run_table(run) if run else None,
            ),
            brief=["objectives", "materials"],
            source=run.source if run else scenario.origin.text,
            command=repeat.run_command(run, strategy) if run else "",
            backticks_are_ours=backticks_are_ours,
        )

    def html(self) -> str:
        drawn: dict[str, object] = {"map": None, "traffic": None}
        if usage := self._usage:
            drawn = {
                "map": netmap.draw(usage),
                "regenerators": self._materials.regenerators if self._materials else {},
                "slots": usage.slots,
                "busiest": usage.busiest,
                "network_data": explorer.network_data(usage),
                "demand_data": explorer.demand_data(usage),
                "traffic": figures.traffic(usage),
                "utilization": figures.utilization(usage),
                "schedule": figures.schedule(usage),
                "spectrum": figures.spectrum(usage),
                "pairs": tables.pairs(usage),
            }
        drawn |= {"convergence": figures.convergence(self._plan), "heat_legend": HEAT_LEGEND}
        return as_page("plan.html", self.document, ("tables.js", "explorer.js"), **drawn)

    def data(self) -> dict[str, object]:
        scenario = self._scenario.model_dump(mode="json")
        return {"plan": json.loads(self._plan.to_json()), "scenario": scenario}


def _as_verified(scenario: Scenario, plan: Plan, verdict: Verdict) -> Plan:
    """The plan with the audit's metrics, and no claim that was made for another scenario."""
    update: dict[str, object] = {"metrics": verdict.metrics}
    if not plan.run or plan.run.fingerprint != scenario.fingerprint:
        update["objective"] = tuple(
            Outcome(metric=stage.label, sense=stage.sense, value=stage.value(verdict.metrics))
            for stage in scenario.objectives
            if verdict.metrics
        )
        update |= {"status": "feasible" if plan.found else "unknown", "reason": None, "run": None}
    return plan.model_copy(update=update)
