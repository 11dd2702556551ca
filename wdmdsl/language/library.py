"""Every function and step of the language, by name."""

from wdmdsl.language import domination_steps, generators, reading, topology_steps, traffic_steps
from wdmdsl.language.functions import Function

_ALL = (
    *reading.TABLE,
    *generators.TABLE,
    *traffic_steps.TABLE,
    *domination_steps.TABLE,
    *topology_steps.TABLE,
)

FUNCTIONS = {function.name: function for function in _ALL if function.piped is None}

#: A name can have one step for traffic and another for a topology.
STEPS: dict[str, list[Function]] = {
    name: [step for step in _ALL if step.name == name]
    for name in dict.fromkeys(step.name for step in _ALL if step.piped)
}
