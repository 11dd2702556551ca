import subprocess
import sys

AFTER_ANOTHER_USER = """
import highspy
import numpy as np

theirs = highspy.Highs()
theirs.setOptionValue("output_flag", False)
theirs.setOptionValue("threads", 2)
theirs.addVars(1, np.zeros(1), np.ones(1))
theirs.run()

from wdmdsl.lp import Linear, Model
from wdmdsl.lp.budget import Allowance
from wdmdsl.lp.highs import LinearProgram

model = Model()
model.objective = Linear.of(model.variables("x", lower=3))
print(LinearProgram(model.matrix()).solve(Allowance()).bound)
"""


def test_it_solves_where_the_caller_has_started_highs_with_other_threads():
    done = subprocess.run(
        [sys.executable, "-c", AFTER_ANOTHER_USER], capture_output=True, text=True, check=True
    )
    assert done.stdout == "3.0\n"
