"""Writes a first scenario for a planner's own files."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wdmdsl.formats import Network
from wdmdsl.ir import Diagnostic, Floats, InputError, warning
from wdmdsl.ir.limits import MAX_WAVELENGTHS
from wdmdsl.language import writer
from wdmdsl.language.formatter import format_text
from wdmdsl.language.imports import Loader
from wdmdsl.language.loading import loads
from wdmdsl.language.names import quote, spell_name
from wdmdsl.language.parser import parse_formula
from wdmdsl.language.reading import ONLY_FOR
from wdmdsl.language.source import Source
from wdmdsl.language.syntax import Call
from wdmdsl.language.values import File
from wdmdsl.traffic.series import Series

#: A trace longer than a week of quarter-hours is folded into a week.
_MOST_SLOTS = 672
#: More demands than this are easier to look after in the file that they came from.
_MOST_DEMANDS = 5000
_RATES_GBPS = (10, 100, 400)
#: Gravity traffic gives an average pair this much.
_GBPS_A_PAIR = 2
#: What a lightpath request carries, for files that only count them.
_REQUEST_GBPS = 10


class Starter(NamedTuple):
    text: str
    remarks: tuple[Diagnostic, ...]


@dataclass
class _Found:
    network: Network | None = None
    series: Series | None = None
    traffic_file: Path = Path()
    remarks: list[Diagnostic] = field(default_factory=list)


def starter_scenario(
    files: Sequence[Path], folder: Path | None = None, options: str = ""
) -> Starter:
    """A scenario that runs, from a network file, a traffic file, or one of each.

    `folder` is where it will be saved, if that is known. `options` are further arguments of
    `read`, such as `unit = Mbps`.
    """
    found = _read(files, options)
    text = _text(found, files, folder, options)
    # Paths relative to a folder that is not there yet cannot be followed.
    trial = text if folder is None or folder.is_dir() else _text(found, files, None, options)
    loads(trial, path=(folder or Path()) / "<imported>")
    return Starter(text, tuple(dict.fromkeys(found.remarks)))


def _text(found: _Found, files: Sequence[Path], folder: Path | None, options: str) -> str:
    names = " and ".join(quote(file.name) for file in files)
    sections = [
        [f"# Imported from {names}."],
        list(_question(found)),
        list(_traffic(found, folder, options)),
        list(_topology(found.network)) if found.network else [],
    ]
    return format_text("\n\n".join("\n".join(lines) for lines in sections))


def _call(path: Path, options: str) -> str:
    return f"read({', '.join(filter(None, [quote(path.as_posix()), options.strip()]))})"


def _read(files: Sequence[Path], options: str) -> _Found:
    """Later files win, except that a network with links is not given up for bare nodes."""
    found, loader, network_file = _Found(), Loader(), Path()
    module = loader.open(Source("", f"transceiver t {{ rate = {_REQUEST_GBPS} G }}", Path()))
    for path in files:
        file = module.evaluate(parse_formula(Source("<import>", _call(path, options), Path())))
        assert isinstance(file, File)
        absent = []
        try:
            network = file.network()
            if network.arcs or not found.network:
                if found.network and found.network.arcs:
                    loader.remarks.append(_replaced("network", network_file, path))
                found.network, network_file = network, path
            module.declare("topology", "", found.network)
        except InputError as error:
            absent.append(_only_absence(error))
        try:
            series = file.traffic()
            if found.series:
                loader.remarks.append(_replaced("traffic", found.traffic_file, path))
            found.series, found.traffic_file = series, path
        except InputError as error:
            absent.append(_only_absence(error))
        if len(absent) == 2:
            raise absent[-1]
    found.remarks = loader.remarks
    return found


def _replaced(part: str, earlier: Path, later: Path) -> Diagnostic:
    message = f"the {part} of `{earlier}` is left out: that of `{later}` takes its place"
    mend = "a trace of many files is given as its folder" if part == "traffic" else None
    return warning("replaced", message, mend)


def _only_absence(error: InputError) -> InputError:
    if error.diagnostics[0].code != "absent":
        raise error
    return error


def _question(found: _Found) -> Iterator[str]:
    counts_lightpaths = any(remark.code == "lightpaths" for remark in found.remarks)
    arcs = found.network.arcs if found.network else ()
    rate = _REQUEST_GBPS if counts_lightpaths else _rate(found.series)
    yield "# Put in your own equipment. A `reach`, and further types, can be added."
    yield f"transceiver t{rate} {{ rate = {rate} Gbps, cost = 1 }}"
    if counts_lightpaths:
        yield "policy { grooming = false }"
    if counts_lightpaths and arcs and found.series:
        enough = min(MAX_WAVELENGTHS, max(1, round(found.series.gbps.sum() / rate)))
        yield f"fibers {{ wavelengths = {enough} }}"
        yield "minimize wavelengths"
        return
    several = any(arc.fields.get("fibers", 1) > 1 for arc in arcs)
    if several or any(arc.fields.keys() & {"wavelengths", "lit", "fiber_cost"} for arc in arcs):
        yield "fibers { wavelengths = 80 }"
    elif arcs:
        yield "# fibers { wavelengths = 80 } would give every lightpath a wavelength as well."
    yield "minimize cost"


def _rate(series: Series | None) -> int:
    """The smallest rate that holds an average demand."""
    peaks = series.gbps.max(axis=0) if series else None
    mean = peaks[peaks > 0].mean() if peaks is not None and peaks.any() else 0
    return next((rate for rate in _RATES_GBPS if rate >= mean), _RATES_GBPS[-1])


def _traffic(found: _Found, folder: Path | None, options: str) -> Iterator[str]:
    series, network = found.series, found.network
    if series is None:
        assert network is not None
        yield from _gravity(network)
        return
    if series.doubt:
        message = "the traffic's unit is not stated, so the scenario starts with Gbps"
        update = {"message": message, "help": "set `param unit` in it", "severity": "warning"}
        found.remarks.append(series.doubt.model_copy(update=update))
        yield "param unit = 1 Gbps # The file states no unit: what does 1 stand for?"
    if len(series.slots) == 1 and (series.gbps > 0).sum() <= _MOST_DEMANDS:
        yield from writer.traffic_lines(series.nodes, ("1",), _tidy(series.gbps))
        if series.doubt:
            yield "  | scale(unit / 1 Gbps)"
    else:
        options = ", ".join([*_traffic_options(options), *["unit = unit"] * bool(series.doubt)])
        yield f"traffic = {_call(_seen_from(folder, found.traffic_file), options)}"
        if series.times is not None and len(series.slots) > _MOST_SLOTS:
            yield "  | average(per = week, step = 1 h)"
    if any(remark.code == "one-way" for remark in found.remarks):
        yield "# Each pair is listed one way only. For both directions, add `| symmetric()` here."


def _traffic_options(options: str) -> list[str]:
    call = parse_formula(Source("<import>", f"read({options})", Path()))
    assert isinstance(call, Call)
    kept = (a for a in call.arguments if not a.name or a.name.text not in ONLY_FOR["topology"])
    return [argument.at.text for argument in kept]


def _tidy(gbps: Floats) -> Floats:
    """Without the last digits, which converting from the file's unit disturbs."""
    return np.array([float(f"{value:.14g}") for value in gbps.flat]).reshape(gbps.shape)


def _seen_from(folder: Path | None, file: Path) -> Path:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())) if folder else file.resolve()
    except ValueError:  # On another drive.
        return file.resolve()


def _gravity(network: Network) -> Iterator[str]:
    pieces = network.pieces() if network.arcs else [[site.name for site in network.sites]]
    size = len(network.sites)
    populations = {site.fields.get("population") is None for site in network.sites}
    yield "# The file holds no traffic, so this is made up. Replace it with `read(...)`."
    yield f"param load = {_GBPS_A_PAIR * size * (size - 1)} Gbps"
    if len(populations) > 1:
        yield "nodes { population = 0 } # Some nodes have none in the file."
    yield f"traffic = gravity(total = load{', decay = 0' * (network.distances() is None)})"
    if apart := [spell_name(name) for piece in pieces[1:] for name in piece]:
        yield f"  | drop({', '.join(apart)}) # No link reaches these."


def _topology(network: Network) -> Iterator[str]:
    yield "topology {"
    if network.measured([]).arcs != network.arcs:
        yield "  # A link with no length is this many times the great circle between its nodes."
        yield f"  route_factor = {network.route_factor:g}"
    for site in network.sites:
        yield "  " + writer.spell_block(f"node {spell_name(site.name)}", site.fields)
    left = Counter((arc.source, arc.target, tuple(arc.fields.items())) for arc in network.arcs)
    for source, target, fields in list(left.elements()):
        if left[source, target, fields]:
            both = left[target, source, fields] > 0
            left.subtract({(source, target, fields): 1, (target, source, fields): int(both)})
            yield "  " + writer.spell_block(writer.link_head(source, target, both), dict(fields))
    yield "}"
