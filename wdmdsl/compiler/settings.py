"""Settings that a command or a call lays over those of the scenario."""

from typing import Any, NamedTuple

from wdmdsl import language
from wdmdsl.compiler.validation import configure
from wdmdsl.ir import Scenario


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
        given: dict[str, Any] = {**self._asdict(), "strategy": name, "options": options}
        return configure(scenario, **given)
