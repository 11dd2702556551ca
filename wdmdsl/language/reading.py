"""The functions `read` and `plan`."""

from dataclasses import replace
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

from wdmdsl.formats import Network, Options, locate
from wdmdsl.formats.decoding import is_encoding
from wdmdsl.formats.survey import Survey
from wdmdsl.ir import Diagnostic, Mismatch
from wdmdsl.language import kinds
from wdmdsl.language.blocks import ROUTE_FACTOR
from wdmdsl.language.fields import Field
from wdmdsl.language.functions import Context, function
from wdmdsl.language.units import LENGTH, RATE
from wdmdsl.language.values import File, Text, Value
from wdmdsl.traffic.series import Series

#: The options of `read` that concern only one of the two parts of a file.
ONLY_FOR = {
    "topology": ("length_unit", "route_factor", "directed", "nodes"),
    "traffic": ("unit", "dates", "duplicates", "column"),
}


def _find(context: Context, path: Text) -> Path:
    found = locate(path.text, path.at.source.folder, path.at.span)
    context.module.inputs.append(found)
    return found


def _nodes(context: Context) -> list[str]:
    return [site.name for site in context.module.network(context.at).sites]


def _read(
    context: Context, path: Text, nodes: Text | None, route_factor: float, **given: Any
) -> File:
    # The readers are many, and a scenario that reads no file should not wait for them.
    from wdmdsl.formats.recognition import read_network, read_traffic

    module, at, places = context
    found = _find(context, path)
    options = Options(
        **given,
        nodes=_find(context, nodes) if nodes else None,
        named_at=path.at.span,
        lightpath_rates=lambda: module.rates(at),
        topology_nodes=partial(_nodes, context),
    )

    def unheeded(name: str, reason: str) -> Diagnostic:
        message, mend = f"`{name}` has no effect: {reason}", "remove it from `read`"
        return places[name].warning("option", message, mend)

    # These stand from when one part is read until the other one is.
    unread = {
        part: [unheeded(n, f"no {part} is taken from this `read`") for n in names if n in places]
        for part, names in ONLY_FOR.items()
    }

    def begin(part: str) -> None:
        withdrawn = unread.pop(part, [])
        module.remarks[:] = [remark for remark in module.remarks if remark not in withdrawn]
        module.remarks.extend(chain(*unread.values()))

    def network() -> Network:
        begin("topology")
        network = read_network(found, options, module.remarks)
        if options.length_unit and not any("length_km" in arc.fields for arc in network.arcs):
            module.remarks.append(unheeded("length_unit", "the file gives no lengths"))
        return replace(network, route_factor=route_factor)

    def traffic() -> Series:
        begin("traffic")
        return read_traffic(found, options, module.remarks)

    return File(cache(network), cache(traffic))


def _plan(context: Context, path: Text, slot: str | None, **given: Any) -> Survey:
    from wdmdsl.formats.running import read_running

    options = Options(**given, named_at=path.at.span, topology_nodes=partial(_nodes, context))
    return read_running(_find(context, path), options, context.module.remarks, slot)


def _encoding(value: Value) -> str:
    name: str = kinds.NAME.convert(value)
    if not is_encoding(name):
        raise Mismatch(f"unknown encoding `{name}`", 'write one such as "cp1252" or "utf-16"')
    return name


def _decimal_mark(value: Value) -> str:
    if not isinstance(value, Text) or value.text not in (".", ","):
        raise Mismatch("this is no decimal mark", 'write "." or ",", with the quotes')
    return value.text


def _option(name: str, kind: kinds.Kind, description: str, **bounds: float) -> Field:
    return Field(name, kind, description, None, bounds)


_ENCODING = _option("encoding", kinds.Kind("a name", _encoding), "The file's code page.")
_SHEET = _option("sheet", kinds.NAME, "The one sheet of a workbook to read.")

TABLE = (
    function(
        'plan("old/plan.json")',
        "The running network in a plan file, or in a table of lightpaths.",
        _plan,
        Field("path", kinds.PATH, "A plan file, a CSV file or a workbook."),
        _option("slot", kinds.NAME, "The slot of the plan that is today; the last if absent."),
        _ENCODING,
        _SHEET,
    ),
    function(
        'read("week.csv", unit = Mbps)',
        "The topology or the traffic in a file, whose format is recognised by its content.",
        _read,
        Field("path", kinds.PATH, "A file, a folder, or a pattern with `*`."),
        _option("unit", kinds.unit_of(RATE), "What 1 means in the traffic.", gt=0),
        _option("length_unit", kinds.unit_of(LENGTH), "What 1 means in a length.", gt=0),
        ROUTE_FACTOR,
        _option("decimal", kinds.Kind('`"."` or `","`', _decimal_mark), "The decimal mark."),
        _option("dates", kinds.choice("day_first", "month_first"), "How to read 03/04/2004."),
        _option("duplicates", kinds.choice("sum", "max", "mean"), "For a pair given twice."),
        _ENCODING,
        _option("column", kinds.NAME, "The column that holds the traffic."),
        _SHEET,
        _option("layer", kinds.NAME, "The layer of a Net2Plan design."),
        _option("directed", kinds.FLAG, "Whether each listed link runs one way only."),
        _option("nodes", kinds.PATH, "A table of nodes, to go with a table of links."),
    ),
)
