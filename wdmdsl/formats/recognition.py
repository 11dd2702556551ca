"""Recognises a file by its content, and reads the part that is asked for."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from wdmdsl.formats import gnpy, graphs, net2plan, rwa, sndlib, tables, totem
from wdmdsl.formats.arrays import read_array
from wdmdsl.formats.content import Content
from wdmdsl.formats.dates import date_in_name
from wdmdsl.formats.demands import Demands
from wdmdsl.formats.document import Document
from wdmdsl.formats.json_tree import Object, parse_json
from wdmdsl.formats.network import Network
from wdmdsl.formats.options import Options
from wdmdsl.formats.storage import members
from wdmdsl.formats.trace_checks import check_one_way
from wdmdsl.formats.tree import Element, parse_xml
from wdmdsl.ir import Diagnostic, refusal
from wdmdsl.traffic.series import Series

#: A format shows itself within this many characters.
_OPENING = 20_000
_SNDLIB = re.compile(r"(?im)^[ \t]*(\?SNDlib|NODES[ \t]*\([ \t]*$)")
_GML = re.compile(r"(?im)^[ \t]*graph\s*\[")
_ABOUT_THE_FOLDER = re.compile(r"(?i)(readme|licen[sc]e|copying|notes?)\b|thumbs\.db|desktop\.ini")
#: Beyond this many files of a folder, messages name the line but do not show it.
_FILES_KEPT = 50

#: The options of `read` that only some formats heed.
_FOR_NETWORKS = ("sheet", "layer", "decimal", "length_unit", "directed", "nodes")
_FOR_TRAFFIC = ("sheet", "layer", "decimal", "column")
_XML: dict[str, Callable[[Document, Element], Content]] = {
    "graphml": graphs.graphml,
    "domain": totem.domain,
    "TrafficMatrixFile": totem.matrix,
}


def recognise(document: Document) -> Content:
    if document.is_array:
        return Content("a NumPy array", traffic=partial(read_array, document))
    if document.is_workbook:
        return tables.table_content(document)
    opening = document.text[:_OPENING].lstrip()
    if re.match(r"<[?!\w]", opening):
        return _xml(document)
    if re.match(r'\{|\[\s*[][{"\d]', opening):
        return _json(document)
    if _SNDLIB.search(opening):
        return sndlib.native(document)
    if _GML.search(opening):
        return graphs.gml(document)
    return rwa.recognise(document) or tables.table_content(document)


def _xml(document: Document) -> Content:
    root = parse_xml(document)
    if root.tag in _XML:
        return _XML[root.tag](document, root)
    if root.all("networkStructure"):
        return sndlib.xml(document, root)
    if root.tag == "network" and any(map(root.all, ("node", "layer", "physicalTopology"))):
        return net2plan.read(document, root)
    mend = "XML is read from SNDlib, TOTEM, Net2Plan and GraphML"
    raise document.error(f"`<{root.tag}>` starts no known format", mend, root.line)


def _json(document: Document) -> Content:
    root = parse_json(document)
    if isinstance(root, Object):
        # GNPy's YANG form wraps the same content in one member.
        for name in [name for name in root.values if name.startswith("gnpy-")][:1]:
            root = root.object(name)
        keys = root.values.keys()
        if "elements" in keys:
            return gnpy.topology(document, root)
        if "path-request" in keys:
            return gnpy.services(document, root)
        if keys & {"Edfa", "Transceiver"}:
            return Content("GNPy's library of equipment")
        if "nodes" in keys and keys & {"links", "edges"} and "format" not in keys:
            return graphs.node_link(document, root)
    mend = 'JSON is read from GNPy, or as a graph with "nodes" and "links"'
    raise document.error("this JSON is in no known format", mend)


def read_network(path: Path, options: Options, remarks: list[Diagnostic]) -> Network:
    files = members(path, options.named_at) or [path]
    if len(files) > 1:
        message = f"a topology is read from one file, and `{path}` holds {len(files)}"
        raise refusal("absent", message, "name one", options.named_at)
    document = Document(files[0], options, remarks)
    content = recognise(document)
    if content.network is None:
        raise document.lacks("topology", content.what, content.help)
    _report_unheeded(document, content, *_FOR_NETWORKS)
    return content.network()


def read_traffic(path: Path, options: Options, remarks: list[Diagnostic]) -> Series:
    """The traffic of one file, or of a folder or a pattern with a slot in each file."""
    files = members(path, options.named_at)
    if files is not None:
        return _read_folder(path, files, options, remarks)
    document, demands = Document(path, options, remarks), Demands(options)
    content = recognise(document)
    if content.traffic is None:
        raise document.lacks("traffic", content.what, content.help)
    _report_unheeded(document, content, *_FOR_TRAFFIC)
    content.traffic(demands)
    series = demands.series()
    if content.may_be_one_way:
        check_one_way(series, document)
    return series


def _read_folder(
    path: Path, files: list[Path], options: Options, remarks: list[Diagnostic]
) -> Series:
    demands, used = Demands(options), 0
    found: list[Diagnostic] = []
    same_names = len({file.name for file in files}) < len(files)
    for file in (file for file in files if not _ABOUT_THE_FOLDER.match(file.name)):
        document = Document(file, options, found)
        content = recognise(document)
        if content.traffic is None:
            document.remark("folder", f"this is {content.what}, and is left out of the traffic")
            continue
        name = f"{file.parent.name}/{document.stem}" if same_names else document.stem
        demands.default_slot = date_in_name(name) or name
        _report_unheeded(document, content, *_FOR_TRAFFIC)
        content.traffic(demands)
        used += 1
        if used > _FILES_KEPT:
            demands.forget_text()
    if not used:
        message = f"no file in `{path}` holds traffic"
        raise refusal("absent", message, "check the path", options.named_at)
    series = demands.series(by_time=True)
    # What holds for every file is said once.
    remarks += {remark.message: remark for remark in reversed(found)}.values()
    return series


def _report_unheeded(document: Document, content: Content, *names: str) -> None:
    for name in names:
        if getattr(document.options, name) is not None and name not in content.heeds:
            message = f"`{name}` does not apply to this file, which is {content.what}"
            document.warn("option", message, "remove it from `read`: it changes nothing")
