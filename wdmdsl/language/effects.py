"""Warnings about what a sound scenario says to no effect."""

import re
from collections.abc import Iterator

from wdmdsl.ir import Diagnostic, Scenario, Span
from wdmdsl.language.module import Key, Module


def without_effect(module: Module, scenario: Scenario) -> Iterator[Diagnostic]:
    for path, message, mend in (*_settings(module, scenario), *_conditions(scenario)):
        yield _warning(scenario.origin.span(path), message, mend)
    yield from _params(module, scenario)
    yield from _modules(module)
    if not scenario.traffic.gbps.any():
        declared = ("traffic", "") in module.declarations
        message = "all of the traffic is zero" if declared else "this scenario has no traffic"
        mend = "check its figures and steps" if declared else 'add `traffic = read("file.csv")`'
        span = scenario.origin.span("traffic")
        yield _warning(span, f"{message}, so there is nothing to carry", mend, "no-traffic")


def _warning(span: Span | None, message: str, help: str, code: str = "no-effect") -> Diagnostic:
    return Diagnostic(code=code, message=message, span=span, help=help, severity="warning")


def _settings(module: Module, scenario: Scenario) -> Iterator[tuple[str, str, str]]:
    """The path of each, a message and a help."""
    limited = [i for i, kind in enumerate(scenario.transceivers) if kind.reach_km is not None]
    if limited and not scenario.links:
        path = f"transceivers.{limited[0]}"
        # A type from a module has its reach written in another file.
        reach = scenario.origin.span(f"{path}.reach_km")
        path += ".reach_km" if reach and reach.file == module.source.file else ""
        message = "`reach` has no effect without links: any two nodes can have a lightpath"
        yield path, message, "add links to the topology"
    if scenario.regenerator and not (limited or scenario.quality or scenario.has_fibers):
        message = "no lightpath needs a regenerator, because nothing limits its length"
        yield "regenerator", message, "give the transceivers a `reach`"
    if not scenario.policy.grooming and (scenario.policy.max_hops or 1) > 1:
        message = "`max_hops` has no effect: without grooming, a demand crosses one lightpath"
        yield "policy.max_hops", message, "remove it, or `grooming = false`"
    network = module.network()
    if network.route_factor != 1 and all("length_km" in arc.fields for arc in network.arcs):
        message = "`route_factor` has no effect: no link takes its length from coordinates"
        yield "links", message, "the step `stretch` scales the lengths that are given"


def _conditions(scenario: Scenario) -> Iterator[tuple[str, str, str]]:
    """Only an objective lets traffic be blocked or scaled; a `require` never does."""
    stages = scenario.objectives
    objective = f"{stages[0].sense} {' then '.join(stage.label for stage in stages)}"
    for index, condition in enumerate(scenario.requires):
        for metric in (term.metric for term in condition.terms):
            if metric == "throughput" and not scenario.scales_traffic:
                message = "nothing scales the traffic, so this only tests its total as given"
                mend = (
                    "use the step `scale` or `normalize` on the traffic, or `maximize throughput`"
                )
            elif metric in ("blocking", "carried") and not (
                scenario.allows_blocking or scenario.scales_traffic or condition.limit == 0
            ):
                message = "all of the traffic is carried under this objective, and none is blocked"
                mend = f"to let some be blocked, write `{objective} then {metric}`"
            else:
                continue
            yield f"requires.{index}", message, mend


def _params(module: Module, scenario: Scenario) -> Iterator[Diagnostic]:
    """One that is merely declared is left alone: the file may serve as a module."""
    sweeps = module.listed["sweep"]
    varied = {*map(str.strip, scenario.origin.overrides), *(s.param.text for s in sweeps)}
    # The values of a sweep are evaluated only at their points.
    later = " ".join(sweep.values.at.text for sweep in sweeps)
    for name in module.params:
        if name in varied and not _is_used(module, ("param", name), later):
            message = f"nothing uses the param `{name}`, so its value changes nothing"
            mend = f"write `{name}` where its value belongs"
            yield _warning(module.declarations["param", name].at.span, message, mend)


def _is_used(module: Module, key: Key, later: str) -> bool:
    chain = [key]
    for used in chain:
        users = module.users[used]
        if re.search(rf"(?<!\w){re.escape(used[1])}(?!\w)", later):
            return True
        if any(user is None or user[0] != "param" for user in users):
            return True
        chain += [user for user in users if user and user not in chain]
    return False


def _modules(module: Module) -> Iterator[Diagnostic]:
    code = re.sub(r"(?m)^\s*use\b.*", "", module.source.text)
    for name in module.named("use"):
        # The text counts too, for a param's own value that `--set` has replaced.
        if not module.users["use", name] and f"{name}." not in code:
            members = module.imported[name].members()
            blocks = [word for word in members if (word, "") in module.imported[name].declarations]
            if blocks:
                message = f"nothing of the module `{name}` applies, because nothing names it"
                mend = f"write, for example, `{blocks[0]} = {name}.{blocks[0]}`"
                yield _warning(module.declarations["use", name].at.span, message, mend)
