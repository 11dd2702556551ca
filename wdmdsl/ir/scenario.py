"""The scenario: everything that a planning question consists of."""

import hashlib
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, InstanceOf, model_validator
from pydantic.json_schema import SkipJsonSchema

from wdmdsl.ir.base import Strict
from wdmdsl.ir.diagnostic import Diagnostic, InputError, did_you_mean
from wdmdsl.ir.existing import Existing
from wdmdsl.ir.existing_rules import contradictions
from wdmdsl.ir.goals import METRICS, Condition, Objective, Term
from wdmdsl.ir.limits import MAX_NODES, MAX_TRANSCEIVER_TYPES
from wdmdsl.ir.network import Converter, Guard, Link, Node, Transceiver
from wdmdsl.ir.origin import Origin
from wdmdsl.ir.quality import Quality, Regenerator, outside_the_model
from wdmdsl.ir.settings import Policy, Simulation, Solve
from wdmdsl.ir.traffic import Traffic

_HOW_TO_GET = {
    "links": "add links to the topology",
    "lengths": "give every link a `length`, or its nodes `lat` and `lon`",
    "fibers": "add links and a block such as `fibers { wavelengths = 80 }`",
}


class Scenario(Strict):
    """A validated planning question.

    A field that is wrong in itself raises pydantic's `ValidationError`. Fields that contradict
    each other raise `InputError`, located through `origin`.
    """

    format: Literal["wdm-scenario"] = "wdm-scenario"
    version: Literal[1] = 1
    nodes: tuple[Node, ...] = Field(max_length=MAX_NODES)
    links: tuple[Link, ...] = ()
    #: Those that are out of service. Only lightpaths that ran before can lie on them.
    cut_links: tuple[Link, ...] = ()
    transceivers: tuple[Transceiver, ...] = Field(max_length=MAX_TRANSCEIVER_TYPES)
    guards: tuple[Guard, ...] = ()
    converter: Converter | None = None
    regenerator: Regenerator | None = None
    quality: Quality | None = None
    existing: Existing | None = None
    traffic: Traffic
    policy: Policy = Policy()
    objectives: tuple[Objective, ...] = Field(
        default=(Objective(terms=(Term(metric="cost"),)),), min_length=1
    )
    requires: tuple[Condition, ...] = ()
    expects: tuple[Condition, ...] = ()
    solve: Solve = Solve()
    simulate: Simulation | None = None
    origin: SkipJsonSchema[InstanceOf[Origin]] = Field(default=Origin(), exclude=True, repr=False)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(node.name for node in self.nodes)

    @property
    def has_fibers(self) -> bool:
        """Whether lightpaths need a fibre and a wavelength on each hop."""
        return bool(self.links) and self.links[0].wavelengths is not None

    @property
    def needs_routes(self) -> bool:
        """Whether routes must be planned, because the shortest may not do or not be the best."""
        terms = (term for total in (*self.objectives, *self.requires) for term in total.terms)
        loads = any(term.metric == "max_link_load" for term in terms)
        return self.has_fibers or self.regenerator is not None or loads

    @property
    def has_lengths(self) -> bool:
        return bool(self.links) and all(link.length_km is not None for link in self.links)

    @property
    def lost_lightpaths(self) -> list[int]:
        """The numbers of the running lightpaths that an outage takes down."""
        cut = {(link.source, link.target) for link in self.cut_links}
        down = {node.name for node in self.nodes if not node.in_service}
        lightpaths = self.existing.lightpaths if self.existing and (cut or down) else ()
        return [
            number
            for number, running in enumerate(lightpaths)
            if not (down.isdisjoint(running.route) and cut.isdisjoint(pairwise(running.route)))
        ]

    @property
    def allows_blocking(self) -> bool:
        """Whether an objective asks to carry as much as possible, rather than everything."""
        return self._optimizes("carried") or self._optimizes("blocking")

    @property
    def scales_traffic(self) -> bool:
        return self._optimizes("throughput")

    @property
    def fingerprint(self) -> str:
        """A digest of the question, whatever the settings of the run and the `expect`s."""
        question = self.model_dump_json(
            exclude={"traffic": {"gbps"}, "solve": True, "simulate": True, "expects": True},
            exclude_defaults=True,
        )
        return hashlib.sha256(question.encode() + self.traffic.gbps.tobytes()).hexdigest()[:16]

    def has_metric(self, metric: str) -> bool:
        has = {"links": bool(self.links), "lengths": self.has_lengths, "fibers": self.has_fibers}
        needs = METRICS[metric].needs
        return needs is None or has[needs]

    def error(self, path: str, code: str, message: str, help: str | None = None) -> Diagnostic:
        """A diagnostic that points at where the field `path` was written."""
        return Diagnostic(code=code, message=message, span=self.origin.span(path), help=help)

    def _optimizes(self, metric: str) -> bool:
        return any(term.metric == metric for stage in self.objectives for term in stage.terms)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        errors = [*self._duplicates(), *self._dangling(), *self._missing(), *self._senseless()]
        errors = errors or [*contradictions(self)]
        if errors:
            raise InputError(*errors)
        return self

    def _duplicates(self) -> Iterator[Diagnostic]:
        groups: dict[str, Sequence[Hashable]] = {
            "nodes": self.names,
            "links": [f"{link.source} -> {link.target}" for link in self.links + self.cut_links],
            "transceivers": [kind.name for kind in self.transceivers],
        }
        for group, keys in groups.items():
            seen: Counter[Hashable] = Counter()
            for index, key in enumerate(keys):
                seen[key] += 1
                if seen[key] > 1:
                    message = f"{group[:-1]} `{key}` is declared twice"
                    yield self.error(f"{group}.{index}", "duplicate", message, "remove one")

    def _dangling(self) -> Iterator[Diagnostic]:
        known = {"node": set(self.names), "transceiver": {t.name for t in self.transceivers}}
        uses: list[tuple[str, str, str]] = []
        for index, link in enumerate(self.links):
            uses.append((f"links.{index}.source", "node", link.source))
            uses.append((f"links.{index}.target", "node", link.target))
        for index, guard in enumerate(self.guards):
            uses.append((f"guards.{index}.first", "transceiver", guard.first))
            uses.append((f"guards.{index}.second", "transceiver", guard.second))
        if self.simulate and self.simulate.transceiver is not None:
            uses.append(("simulate.transceiver", "transceiver", self.simulate.transceiver))
        if self.converter:
            uses += [("converter.nodes", "node", name) for name in self.converter.nodes or ()]
        if self.regenerator:
            uses += [("regenerator.nodes", "node", name) for name in self.regenerator.nodes or ()]
        for path, kind, name in uses:
            if name not in known[kind]:
                mend = did_you_mean(name, sorted(known[kind])) or f"declare the {kind}"
                yield self.error(path, "unknown-name", f"there is no {kind} `{name}`", mend)

    def _missing(self) -> Iterator[Diagnostic]:
        if self.traffic.gbps.shape[1] != len(self.nodes):
            yield self.error("traffic", "shape", "the traffic and the topology differ in nodes")
        if not self.transceivers and self.traffic.gbps.any():
            mend = "add one, such as `transceiver t { rate = 10 Gbps }`"
            yield self.error("traffic", "missing", "no transceiver can carry this traffic", mend)
        limited = next((t.name for t in self.transceivers if t.reach_km is not None), None)
        for index, link in enumerate(self.links):
            path, name = f"links.{index}", f"link `{link.source} -> {link.target}`"
            if limited and link.length_km is None:
                message = f"{name} needs a length, because `{limited}` has a reach"
                yield self.error(path, "missing", message, _HOW_TO_GET["lengths"])
            if (link.wavelengths is not None) != self.has_fibers:
                message = f"{name}: either every link has wavelengths or none has"
                yield self.error(path, "missing", message, _HOW_TO_GET["fibers"])
        for path, present in (("guards.0", self.guards), ("converter", self.converter)):
            if present and not self.has_fibers:
                message = "this concerns wavelengths, and the scenario has none"
                yield self.error(path, "missing", message, _HOW_TO_GET["fibers"])
        if self.regenerator and not self.links:
            message = "regenerators stand along a route, and the scenario has no links"
            yield self.error("regenerator", "missing", message, _HOW_TO_GET["links"])
        if self.quality:
            for path, fault, mend in outside_the_model(self.quality, self.transceivers, self.links):
                yield self.error(path, "unsupported", fault, mend)
        for group in ("objectives", "requires", "expects"):
            for index, written in enumerate(getattr(self, group)):
                for term in written.terms:
                    needs = METRICS[term.metric].needs
                    if needs and not self.has_metric(term.metric):
                        message = f"the metric `{term.metric}` needs {needs}"
                        yield self.error(f"{group}.{index}", "missing", message, _HOW_TO_GET[needs])

    def _senseless(self) -> Iterator[Diagnostic]:
        lengths = {(link.source, link.target): link.length_km for link in self.links}
        for index, link in enumerate(self.links):
            back = lengths.get((link.target, link.source), link.length_km)
            if self.policy.symmetric and back != link.length_km and link.source < link.target:
                message = "symmetric lightpaths need links that are equally long both ways"
                yield self.error(f"links.{index}", "value", message, "give both the same length")
            if link.source == link.target:
                message = f"a link cannot join `{link.source}` to itself"
                yield self.error(f"links.{index}", "value", message, "remove the link")
            if link.lit > link.fibers:
                message = f"{link.lit} fibres are lit, but the link has {link.fibers}"
                yield self.error(f"links.{index}.lit", "value", message, "lower `lit`")
        for index, stage in enumerate(self.objectives):
            for term in stage.terms:
                better = METRICS[term.metric].better
                if (stage.sign * term.weight > 0) != (better == "minimize") and term.weight:
                    message = f"this objective asks for the worst `{term.metric}`"
                    mend = f"write `{better} {term.metric}`"
                    yield self.error(f"objectives.{index}", "value", message, mend)
        if self.allows_blocking and self.scales_traffic:
            message = "`throughput` carries all of the scaled traffic, so none can be blocked"
            yield self.error("objectives.0", "value", message, "optimise only one of the two")
