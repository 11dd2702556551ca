"""The intermediate representation: frozen models of a scenario, a plan and a diagnostic."""

from wdmdsl.ir.base import Bools, Floats, Ints
from wdmdsl.ir.diagnostic import Diagnostic, InputError, Span, did_you_mean
from wdmdsl.ir.goals import METRICS, Condition, Objective, Sum, Term
from wdmdsl.ir.network import Converter, Guard, Link, Node, Transceiver
from wdmdsl.ir.origin import Origin
from wdmdsl.ir.plan import Design, Hop, Lightpath, Outcome, Plan, Progress, Record, Route
from wdmdsl.ir.quality import Physics, Quality, Regenerator
from wdmdsl.ir.scenario import Scenario
from wdmdsl.ir.settings import Policy, Simulation, Solve
from wdmdsl.ir.traffic import Traffic
from wdmdsl.ir.verdict import Verdict, Violation

__all__ = [
    "METRICS",
    "Bools",
    "Condition",
    "Converter",
    "Design",
    "Diagnostic",
    "Floats",
    "Guard",
    "Hop",
    "InputError",
    "Ints",
    "Lightpath",
    "Link",
    "Node",
    "Objective",
    "Origin",
    "Outcome",
    "Physics",
    "Plan",
    "Policy",
    "Progress",
    "Quality",
    "Record",
    "Regenerator",
    "Route",
    "Scenario",
    "Simulation",
    "Solve",
    "Span",
    "Sum",
    "Term",
    "Traffic",
    "Transceiver",
    "Verdict",
    "Violation",
    "did_you_mean",
]
