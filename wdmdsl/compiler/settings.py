"""Settings that a command or a call lays over those of the scenario."""

from typing import NamedTuple

from pydantic import ValidationError

from wdmdsl import compiler, language
from wdmdsl.ir import Diagnostic, InputError, Scenario
from wdmdsl.ir.settings import Simulation


class Settings(NamedTuple):
    """None leaves the scenario's own setting. `arrivals` makes it a scenario to simulate."""

    strategy: str | None = None
    time_limit: float | None = None
    work_limit: float | None = None
    seed: int | None = None
    jobs: int | None = None
    arrivals: int | None = None

    def applied_to(self, scenario: Scenario) -> Scenario:
        chosen = self.strategy is not None
        name, options = language.parse_strategy(self.strategy or "") if chosen else (None, None)
        try:
            if self.arrivals is not None:
                written = dict(scenario.simulate or Simulation())
                simulation = Simulation.model_validate(written | {"arrivals": self.arrivals})
                scenario = scenario.model_copy(update={"simulate": simulation})
            return compiler.configure(
                scenario,
                strategy=name,
                options=options,
                time_limit=self.time_limit,
                work_limit=self.work_limit,
                seed=self.seed,
                jobs=self.jobs,
            )
        except ValidationError as error:
            fault = error.errors()[0]
            message = f"`{fault['loc'][0]}` cannot be {fault['input']}"
            raise InputError(Diagnostic(code="value", message=message, help=fault["msg"])) from None
