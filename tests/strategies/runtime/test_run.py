"""A solver's design that fails the audit is counted, and never shown."""

import pytest

from tests.cli.driver import LINE, wdm, written
from wdmdsl import compiler, language
from wdmdsl.checker import audit
from wdmdsl.ir import Plan
from wdmdsl.strategies.exact import solve
from wdmdsl.strategies.exact.program import ExactModel
from wdmdsl.strategies.runtime.run import InvalidDesignError, Run

#: As users have it. `tests/conftest.py` replaces it in every test.
COUNTING = Run.offer_solution
QUESTION = compiler.configure(language.loads(LINE), strategy="exact", work_limit=1)


@pytest.fixture
def spoiled(monkeypatch):
    """Each design of the strategy `exact` loses its lightpaths. The fixture is the list of them."""
    designs = []

    class Forgetful(ExactModel):
        def design(self, solution):
            whole = super().design(solution)
            designs.append(whole.model_copy(update={"lightpaths": ()}))
            return designs[-1]

    monkeypatch.setattr(solve, "ExactModel", Forgetful)
    return designs


@pytest.fixture
def counting(monkeypatch):
    monkeypatch.setattr(Run, "offer_solution", COUNTING)


@pytest.mark.usefixtures("counting")
def test_a_sound_solver_has_none():
    plan = compiler.solve(QUESTION)
    assert (plan.metrics["lightpaths"], plan.run.invalid_designs) == (2, 0)


@pytest.mark.usefixtures("counting")
def test_each_is_counted_and_the_plan_before_it_stands(spoiled):
    plan = compiler.solve(QUESTION)
    assert Plan.model_validate_json(plan.to_json()).run.invalid_designs == len(spoiled) > 0
    assert (plan.status, plan.metrics["lightpaths"]) == ("feasible", 3)
    assert audit(QUESTION, plan).passed


@pytest.mark.usefixtures("counting", "spoiled")
def test_it_fails_verify(tmp_path):
    file = written(tmp_path, LINE)
    ended = wdm("verify", file, "--only", "exact", "--budget", 0.5, "--out", tmp_path)
    assert ended.status == 1
    assert "a solver's design fails the audit" in ended.out


@pytest.mark.usefixtures("spoiled")
def test_it_fails_any_other_test():
    with pytest.raises(InvalidDesignError, match="capacity"):
        compiler.solve(QUESTION)
