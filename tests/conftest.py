import pytest
from hypothesis import HealthCheck, settings

from wdmdsl.strategies.engine import steps
from wdmdsl.strategies.runtime.run import Run

settings.register_profile(
    "suite", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("suite")


@pytest.fixture(autouse=True)
def _no_invalid_designs(monkeypatch):
    """A run only counts a solver's design that fails the audit. In a test it is an error."""
    monkeypatch.setattr(Run, "offer_solution", Run.offer)


@pytest.fixture
def search_alone(monkeypatch):
    """`search` without the models and bounds beside it, which could make up for what it misses."""
    own = [step for step in steps.STEPS if step.task in ("plans", "main")]
    monkeypatch.setattr(steps, "STEPS", own)
