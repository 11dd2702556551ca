"""Takes a network, its traffic and its services from the files that `wdm import` is given."""

import re
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from wdmdsl.formats import Network
from wdmdsl.formats.demands import UNSTATED
from wdmdsl.formats.files.account import understood
from wdmdsl.formats.services import Services
from wdmdsl.formats.tables.header import MissingColumnError
from wdmdsl.ir import Diagnostic, InputError, Span, warning
from wdmdsl.language.effects import spellings
from wdmdsl.language.imports import Loader
from wdmdsl.language.module import Module
from wdmdsl.language.names import quote
from wdmdsl.language.parser import parse_formula
from wdmdsl.language.reading import parts_heeding
from wdmdsl.language.source import Source
from wdmdsl.language.syntax import Call
from wdmdsl.language.values import File
from wdmdsl.traffic.series import Series

#: What a lightpath request carries, for files that only count them.
REQUEST_GBPS = 10

Part = TypeVar("Part")


def read_call(path: Path, arguments: Sequence[str]) -> str:
    return f"read({', '.join(filter(None, [quote(path.as_posix()), *map(str.strip, arguments)]))})"


def for_the_command(diagnostic: Diagnostic) -> Diagnostic:
    """Advice that shows a `read` also shows how `wdm import` takes its options."""
    call = re.search(r'`read\("(?:[^"\\]|\\.)*", (.*?)\)`', diagnostic.help or "")
    if call is None:
        return diagnostic
    mend = f"{diagnostic.help}. Here that is --with {shlex.quote(call[1])}"
    return diagnostic.model_copy(update={"help": mend})


class Given:
    """A file, and the options for it. One that names a column may be meant for another file."""

    def __init__(self, path: Path, options: str, module: Module) -> None:
        self.path, self._module = path, module
        call = parse_formula(Source("<import>", read_call(path, [options]), Path()))
        assert isinstance(call, Call)
        self._arguments = [(a.name and a.name.text, a.at.text) for a in call.arguments[1:]]
        #: For each option that this file has no column for.
        self.missing: dict[str, InputError] = {}
        self.absences: list[InputError] = []
        self._file = self._opened()
        found = self.read(lambda file: file.incidental())
        self.incidental = [part for part in found or () if part != "services"]
        self.lists_services = found is not None and "services" not in found
        #: The options that only services have.
        self.of_services = {n for n, _ in self._arguments if n and parts_heeding(n) == ["services"]}

    def arguments(self, part: str | None = None) -> list[str]:
        """All that the file has columns for, or those of them that concern one part."""
        kept = [(name or "", text) for name, text in self._arguments if name not in self.missing]
        return [text for name, text in kept if part is None or part in parts_heeding(name)]

    def _opened(self) -> File:
        source = Source("<import>", read_call(self.path, self.arguments()), Path())
        file = self._module.evaluate(parse_formula(source))
        assert isinstance(file, File)
        return file

    def read(self, part: Callable[[File], Part]) -> Part | None:
        """`None` if the file holds no such part."""
        try:
            return part(self._file)
        except MissingColumnError as error:
            if error.option in self.missing or error.option not in dict(self._arguments):
                raise
            self.missing[error.option] = error
            self._file = self._opened()
            return self.read(part)
        except InputError as error:
            if error.diagnostics[0].code != "absent":
                raise
            self.absences.append(error)
            return None


class Found:
    """Later files win. What a file holds only incidentally is taken if no other file gives it."""

    def __init__(self, paths: Sequence[Path], options: str) -> None:
        loader, text = Loader(), f"transceiver t {{ rate = {REQUEST_GBPS} G }}"
        self._module, self.remarks = loader.open(Source("", text, Path())), loader.remarks
        self.network: Network | None = None
        self.series: Series | None = None
        self.services: Services | None = None
        #: The file that gives each part.
        self.origins: dict[str, Given] = {}
        files = [Given(path, options, self._module) for path in paths]
        self._take_network([file for file in files if "topology" not in file.incidental])
        self._take_services([file for file in files if file.lists_services or file.of_services])
        told = file if (file := self.origins.get("services")) and not file.lists_services else None
        self._take_traffic([f for f in files if "traffic" not in f.incidental and f is not told])
        unsure = [f for f in files if "traffic" in f.incidental and f not in self.origins.values()]
        if self.series is None and self.services is None and unsure:
            self._take_traffic([unsure.pop()])
        if not (self.network and self.network.arcs):
            self._take_network(unsure)
        self.currency = self._module.currency.code
        self.understood = understood(loader.accounts)
        for file in files:
            self._check(file)
        self.remarks += [note for account in loader.accounts.values() for note in account.unused]
        sites: dict[str, Span | None] = (
            {site.name: site.span for site in self.network.sites} if self.network else {}
        )
        self.remarks += spellings(sites or (self.series.mentions if self.series else {}))

    def _take_network(self, files: Sequence[Given]) -> None:
        """A network with links is not given up for bare nodes."""
        for file in files:
            network = file.read(lambda opened: opened.network())
            if network and (network.arcs or not self.network):
                if self.network and self.network.arcs:
                    self._replaced("network", self.origins["topology"], file)
                self.network, self.origins["topology"] = network, file
                self._module.declare("topology", "", network)

    def _take_traffic(self, files: Sequence[Given]) -> None:
        for file in files:
            if series := file.read(lambda opened: opened.traffic()):
                # A unit that is merely not stated becomes a param of the scenario.
                if series.doubt and series.doubt.message != UNSTATED:
                    raise InputError(series.doubt)
                if self.series:
                    self._replaced("traffic", self.origins["traffic"], file)
                self.series, self.origins["traffic"] = series, file

    def _take_services(self, files: Sequence[Given]) -> None:
        """A file is one of services by its own columns, or by those that the options name."""
        for file in files:
            if not file.lists_services and file is self.origins.get("topology"):
                continue
            if services := file.read(lambda opened: opened.services()):
                if self.services:
                    self._replaced("list of services", self.origins["services"], file)
                self.services, self.origins["services"] = services, file

    def _replaced(self, part: str, earlier: Given, later: Given) -> None:
        message = f"the {part} of `{earlier.path}` is left out: "
        message += f"that of `{later.path}` takes its place"
        mend = "a trace of many files is given as its folder" if part == "traffic" else None
        self.remarks.append(warning("replaced", message, mend))

    def _check(self, file: Given) -> None:
        """No option and no file goes unused without a word."""
        for option, error in file.missing.items():
            parts = parts_heeding(option)
            if all(option in self.origins.get(part, file).missing for part in parts):
                raise error
        if len(file.absences) > 1 and file not in self.origins.values():
            raise file.absences[-1]
        if file.incidental and file not in self.origins.values():
            message = f"`{file.path}` is left out: the other files give the network and the traffic"
            self.remarks.append(warning("replaced", message, None))
