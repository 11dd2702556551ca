"""Evaluates `topology` blocks, and the `node` and `link` statements that change a topology."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from wdmdsl.formats import Arc, Network, Site
from wdmdsl.ir.limits import MAX_NODES
from wdmdsl.language import syntax
from wdmdsl.language.blocks import BLOCKS
from wdmdsl.language.expressions import Evaluator
from wdmdsl.language.names import near_name
from wdmdsl.language.records import evaluate_fields, evaluate_record, gather
from wdmdsl.language.source import Errors


def evaluate_topology(module: Evaluator, block: syntax.Block) -> Network:
    entries: dict[str, list[syntax.Entry]] = {"node": [], "link": []}

    take = partial(gather, entries)
    errors = Errors()
    settings = {}
    with errors.collecting():
        settings = dict(evaluate_fields(module, "topology", block, take).fields)
    all_declared = not errors.found
    sites: dict[str, Site] = {}
    for entry in entries["node"]:
        with errors.collecting():
            name = _declare(sites, entry.names[0])
            sites[name] = evaluate_site(module, entry)
    arcs = []
    for entry in entries["link"]:
        for end in entry.names:
            if end.text not in sites and not entries["node"]:
                _declare(sites, end)
            elif all_declared:
                with errors.collecting():
                    _check_known(end, sites)
        with errors.collecting():
            arcs += evaluate_arcs(module, entry)
    errors.check()
    return Network(tuple(sites.values()), tuple(arcs), **settings)


def _declare(sites: dict[str, Site], name: syntax.Name) -> str:
    if name.text in sites:
        raise name.at.error("duplicate", f"node `{name.text}` is declared twice", "remove one")
    if len(sites) == MAX_NODES:
        raise name.at.error("limit", f"a topology has at most {MAX_NODES} nodes", "merge some")
    sites[name.text] = Site(name.text, {}, name.at.span)
    return name.text


def _check_known(name: syntax.Name, sites: dict[str, Site]) -> None:
    if name.text not in sites:
        mend = near_name(name.text, sites) or "declare it with `node` in the topology"
        raise name.at.error("unknown-name", f"there is no node `{name.text}`", mend)


def evaluate_site(module: Evaluator, entry: syntax.Entry) -> Site:
    fields = evaluate_record(module, entry).fields
    (name,) = entry.names
    if ("lat" in fields) != ("lon" in fields):
        raise name.at.error("missing", "`lat` and `lon` go together", "give both or neither")
    return Site(name.text, fields, name.at.span)


def evaluate_arcs(module: Evaluator, entry: syntax.Entry) -> list[Arc]:
    fields = evaluate_record(module, entry).fields
    source, target = entry.names
    assert entry.subject is not None
    if source.text == target.text:
        message = f"a link cannot join `{source.text}` to itself"
        raise entry.subject.at.error("value", message, "remove the link")
    arc = Arc(source.text, target.text, fields, entry.subject.at.span)
    return [arc, arc.reversed()] if entry.subject.arrow == "--" else [arc]


def change_links(module: Evaluator, network: Network, entries: Sequence[syntax.Entry]) -> Network:
    """Apply `link` statements outside the topology: each changes a link, or adds it."""
    errors = Errors()
    arcs, sites = list(network.arcs), {site.name: site for site in network.sites}
    made: list[tuple[syntax.Entry, list[Arc]]] = []
    for entry in entries:
        with errors.collecting():
            changes = evaluate_arcs(module, entry)
            made.append((entry, changes))
            for end in entry.names:
                _check_known(end, sites)
            for change in changes:
                found = [index for index, arc in enumerate(arcs) if arc.ends == change.ends]
                for index in found:
                    arcs[index] = change._replace(
                        fields={**arcs[index].fields, **change.fields},
                        optional=arcs[index].optional.difference(change.fields),
                    )
                if not found and not change.fields.get("in_service", True):
                    message = f"there is no link `{change.source} -> {change.target}` to take out"
                    raise entry.at.error("unknown-name", message, "name a link of the topology")
                if not found:
                    arcs.append(change)
                    message = "the topology has no such link, so this adds it"
                    module.remarks.append(entry.at.remark("added-link", message))
    errors.check()
    last = {(arc.ends, key): entry for entry, own in made for arc in own for key in arc.fields}
    for entry, changes in made:
        for field in (f for f in BLOCKS["link"].fields.values() if f.key in changes[0].fields):
            later = [last[change.ends, field.key] for change in changes]
            if entry not in later:
                line = later[0].at.span.line
                message = f"this `{field.name}` has no effect: line {line} replaces it"
                module.remarks.append(entry.at.warning("no-effect", message, "remove one"))
    return replace(network, arcs=tuple(arcs))
