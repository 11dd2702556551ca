import pickle
import subprocess
import sys

import pytest

import wdmdsl
from tests.cli.driver import LINE


def test_importing_the_package_imports_nothing_else():
    code = "import sys, wdmdsl; sys.exit('numpy' in sys.modules or 'pydantic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_solving_imports_nothing_of_the_studies():
    code = f"import sys, wdmdsl; wdmdsl.solve(wdmdsl.loads({LINE!r})); print(*sys.modules)"
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    modules = ended.stdout.split()
    assert "wdmdsl.compiler.execution" in modules
    assert [name for name in modules if name.startswith("wdmdsl.studies")] == []


def test_a_result_is_a_plan_that_saves_and_shows_itself(tmp_path):
    seen = []
    scenario = wdmdsl.loads(LINE, overrides={"long": "4 Gbps"})
    result = wdmdsl.solve(wdmdsl.compile(scenario, strategy="exact"), seed=3, watch=seen.append)
    assert isinstance(result, wdmdsl.Plan)
    assert (result.run.strategy, result.run.seed, seen[-1].value) == ("exact", 3, 2)
    assert repr(result) == "<Result: optimal, cost 2 (bound 2)>"
    assert str(pickle.loads(pickle.dumps(result))).startswith("Buy 3 modules")
    result.save(tmp_path)
    assert wdmdsl.load(tmp_path / "scenario.json") == result.scenario
    assert wdmdsl.audit(scenario, tmp_path / "plan.json").metrics == result.metrics
    assert "failed the audit" in str(result.model_copy(update={"lightpaths": ()}))


@pytest.mark.parametrize(
    "call",
    [
        lambda scenario: wdmdsl.solve(scenario, time_limit=-1),
        lambda scenario: wdmdsl.compile(scenario, strategy="nonesuch"),
        lambda scenario: wdmdsl.simulate(scenario, arrivals=0),
        lambda scenario: wdmdsl.render(scenario, wdmdsl.Plan(), "pdf"),
        lambda scenario: wdmdsl.audit(scenario, "absent.json"),
        lambda scenario: wdmdsl.audit(scenario, "zero\0.json"),
        lambda scenario: wdmdsl.Clusters(*[scenario.traffic.gbps] * 3, [0]).loss(0),
    ],
)
def test_bad_arguments_raise_the_one_error(call):
    with pytest.raises(wdmdsl.InputError):
        call(wdmdsl.loads(LINE))
