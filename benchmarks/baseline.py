"""What a user would write instead: the thesis's MILP (4.1)–(4.15) in plain SCIP or plain HiGHS.

Flows are aggregated by source where that is exact, and the node bounds are rows. Nothing else is
added, and both solvers keep their default settings.
"""

import tempfile
from pathlib import Path

import highspy
import pyscipopt

from wdmdsl.ir import Scenario
from wdmdsl.lp import scip_model
from wdmdsl.models import assembly, flows
from wdmdsl.models.instance import Instance

#: Beyond this many coefficients neither solver gets through its first LP in minutes.
MOST_NONZEROS = 12_000_000


def solve(scenario: Scenario, solver: str, seconds: float) -> float | None:
    """The best that the solver finds in that time, reading the model aside. It ignores fibres."""
    instance = Instance(scenario)
    if assembly.estimate_size(instance).nonzeros > MOST_NONZEROS:
        return None
    form = assembly.equipment_model(instance)
    flows.route(form)
    form.model.objective = form.expression(scenario.objectives[0])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.mps"
        scip_model.write(form.model, path)
        return _scip(path, seconds) if solver == "SCIP" else _highs(path, seconds)


def _scip(path: Path, seconds: float) -> float | None:
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/time", seconds)
    model.optimize()
    return round(model.getObjVal(), 4) if model.getNSols() else None


def _highs(path: Path, seconds: float) -> float | None:
    model = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "time_limit": seconds}.items():
        model.setOptionValue(name, value)
    model.readModel(str(path))
    model.run()
    info = model.getInfo()
    return round(info.objective_function_value, 4) if info.primal_solution_status == 2 else None
