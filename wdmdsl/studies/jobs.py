"""One scenario's work, in a form that travels: workers share no files with the caller."""

from dataclasses import dataclass
from typing import Self

from wdmdsl import compiler
from wdmdsl.ir import Origin, Scenario


@dataclass(frozen=True)
class ScenarioJob:
    """Calling it gives the text of a plan, or of an estimate if `simulated`."""

    scenario: str
    origin: Origin
    simulated: bool

    @classmethod
    def of(cls, scenario: Scenario, simulated: bool = False) -> Self:
        """Jobs run side by side, so each takes one core unless the scenario asks for more."""
        scenario = compiler.configure(scenario, jobs=scenario.solve.jobs or 1)
        return cls(scenario.model_dump_json(), scenario.origin, simulated)

    def __call__(self) -> str:
        scenario = Scenario.model_validate_json(self.scenario)
        scenario = scenario.model_copy(update={"origin": self.origin})
        if self.simulated:
            from wdmdsl.studies.simulation import simulate

            return simulate(scenario).model_dump_json(indent=2)
        return compiler.solve(scenario).to_json()
