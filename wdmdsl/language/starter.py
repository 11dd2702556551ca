"""Writes a first scenario for a planner's own files."""

import os
import re
import shlex
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from wdmdsl.formats import Network
from wdmdsl.formats.demands import UNSTATED
from wdmdsl.formats.files.account import understood
from wdmdsl.formats.tables.header import MissingColumnError
from wdmdsl.ir import Diagnostic, Floats, InputError, warning
from wdmdsl.ir.limits import MAX_WAVELENGTHS
from wdmdsl.language import writer
from wdmdsl.language.effects import spellings
from wdmdsl.language.formatter import format_text
from wdmdsl.language.imports import Loader
from wdmdsl.language.loading import loads
from wdmdsl.language.module import Module
from wdmdsl.language.names import quote, spell_name
from wdmdsl.language.offered_traffic import on_network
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

Part = TypeVar("Part")


class Starter(NamedTuple):
    text: str
    remarks: tuple[Diagnostic, ...]
    #: How each file was understood, by its path.
    files: dict[str, str]


@dataclass
class _Found:
    network: Network | None = None
    series: Series | None = None
    traffic_file: Path = Path()
    #: The arguments with which the traffic was read.
    arguments: list[str] = field(default_factory=list)
    remarks: list[Diagnostic] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)


class _Given:
    """A file, and the options for it. One that names a column may be meant for another file."""

    def __init__(self, path: Path, options: str, module: Module) -> None:
        self.path, self._module = path, module
        call = parse_formula(Source("<import>", _call(path, options), Path()))
        assert isinstance(call, Call)
        self.arguments = list(call.arguments[1:])
        #: For each option that this file has no column for.
        self.missing: dict[str, InputError] = {}
        self.absences: list[InputError] = []
        self._file = self._opened()
        self.incidental = self.read(lambda file: file.incidental()) or ()

    def _opened(self) -> File:
        text = _call(self.path, ", ".join(argument.at.text for argument in self.arguments))
        file = self._module.evaluate(parse_formula(Source("<import>", text, Path())))
        assert isinstance(file, File)
        return file

    def read(self, part: Callable[[File], Part]) -> Part | None:
        """`None` if the file holds no such part."""
        try:
            return part(self._file)
        except MissingColumnError as error:
            self.missing[error.option] = error
            self.arguments = [
                a for a in self.arguments if not a.name or a.name.text != error.option
            ]
            self._file = self._opened()
            return self.read(part)
        except InputError as error:
            if error.diagnostics[0].code != "absent":
                raise next(iter(self.missing.values()), error) from None
            self.absences.append(error)
            return None


def starter_scenario(
    files: Sequence[Path], folder: Path | None = None, options: str = ""
) -> Starter:
    """A scenario that runs, from a network file, a traffic file, or one of each.

    `folder` is where it will be saved, if that is known. `options` are further arguments of
    `read`, such as `unit = Mbps`.
    """
    try:
        found = _read(files, options)
    except InputError as error:
        raise InputError(*map(_for_the_command, error.diagnostics)) from None
    text = _text(found, files, folder)
    # Paths relative to a folder that is not there yet cannot be followed.
    trial = text if folder is None or folder.is_dir() else _text(found, files, None)
    loads(trial, path=(folder or Path()) / "<imported>")
    return Starter(text, tuple(map(_for_the_command, dict.fromkeys(found.remarks))), found.files)


def _for_the_command(diagnostic: Diagnostic) -> Diagnostic:
    """Advice that shows a `read` also shows how `wdm import` takes its options."""
    call = re.search(r'`read\("(?:[^"\\]|\\.)*", (.*?)\)`', diagnostic.help or "")
    if call is None:
        return diagnostic
    mend = f"{diagnostic.help}. Here that is --with {shlex.quote(call[1])}"
    return diagnostic.model_copy(update={"help": mend})


def _text(found: _Found, files: Sequence[Path], folder: Path | None) -> str:
    names = " and ".join(quote(file.name) for file in files)
    sections = [
        [f"# Imported from {names}."],
        list(_question(found)),
        list(_traffic(found, folder)),
        list(_topology(found.network)) if found.network else [],
    ]
    return format_text("\n\n".join("\n".join(lines) for lines in sections))


def _call(path: Path, options: str) -> str:
    return f"read({', '.join(filter(None, [quote(path.as_posix()), options.strip()]))})"


def _read(files: Sequence[Path], options: str) -> _Found:
    """Later files win. What a file holds only incidentally is taken if no other file gives it."""
    loader = Loader()
    module = loader.open(Source("", f"transceiver t {{ rate = {_REQUEST_GBPS} G }}", Path()))
    found, given = _Found(remarks=loader.remarks), [_Given(p, options, module) for p in files]
    linked = _take_network(found, [g for g in given if "topology" not in g.incidental], module)
    _take_traffic(found, [file for file in given if "traffic" not in file.incidental])
    unsure = [file for file in given if "traffic" in file.incidental and file is not linked]
    if found.series is None:
        _take_traffic(found, unsure[-1:])
    if not (found.network and found.network.arcs):
        spare = [f for f in given if "topology" in f.incidental and f.path != found.traffic_file]
        _take_network(found, [file for file in spare if file in unsure], module)
    found.files = understood(loader.accounts)
    for file in given:
        for option, error in file.missing.items():
            if all(option in other.missing or other.absences for other in given):
                raise error
        if len(file.absences) == 2:
            raise file.absences[-1]
        if file.path.is_file() and not any(Path(read).samefile(file.path) for read in found.files):
            message = f"nothing is taken from `{file.path}`: the other files give both parts"
            found.remarks.append(warning("replaced", message, None))
    found.remarks += [note for account in loader.accounts.values() for note in account.unused]
    sites = {site.name: site.span for site in found.network.sites} if found.network else {}
    found.remarks += spellings(sites or (found.series.mentions if found.series else {}))
    return found


def _take_network(found: _Found, files: Sequence[_Given], module: Module) -> _Given | None:
    """A network with links is not given up for bare nodes."""
    taken = None
    for file in files:
        network = file.read(lambda opened: opened.network())
        if network and (network.arcs or not found.network):
            if taken and found.network and found.network.arcs:
                found.remarks.append(_replaced("network", taken.path, file.path))
            found.network, taken = network, file
            module.declare("topology", "", network)
    return taken


def _take_traffic(found: _Found, files: Sequence[_Given]) -> None:
    for file in files:
        if series := file.read(lambda opened: opened.traffic()):
            if series.doubt and series.doubt.message != UNSTATED:
                raise InputError(series.doubt)
            if found.series:
                found.remarks.append(_replaced("traffic", found.traffic_file, file.path))
            found.series, found.traffic_file = series, file.path
            kept = (
                a for a in file.arguments if not a.name or a.name.text not in ONLY_FOR["topology"]
            )
            found.arguments = [argument.at.text for argument in kept]


def _replaced(part: str, earlier: Path, later: Path) -> Diagnostic:
    message = f"the {part} of `{earlier}` is left out: that of `{later}` takes its place"
    mend = "a trace of many files is given as its folder" if part == "traffic" else None
    return warning("replaced", message, mend)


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


def _traffic(found: _Found, folder: Path | None) -> Iterator[str]:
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
    names = network.by_alias(series.nodes) if network else {}
    series = on_network(series, network, found.remarks) if network else series
    if len(series.slots) == 1 and (series.gbps > 0).sum() <= _MOST_DEMANDS:
        yield from writer.traffic_lines(series.nodes, ("1",), _tidy(series.gbps))
        if series.doubt:
            yield "  | scale(unit / 1 Gbps)"
    else:
        options = ", ".join([*found.arguments, *["unit = unit"] * bool(series.doubt)])
        yield f"traffic = {_call(_seen_from(folder, found.traffic_file), options)}"
        if pairs := [f"{spell_name(code)} = {spell_name(name)}" for code, name in names.items()]:
            yield f"  | rename({', '.join(pairs)})"
        if series.times is not None and len(series.slots) > _MOST_SLOTS:
            yield "  | average(per = week, step = 1 h)"
    if any(remark.code == "one-way" for remark in found.remarks):
        yield "# Each pair is listed one way only. For both directions, add `| symmetric()` here."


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
