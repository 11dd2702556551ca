"""A table of running lightpaths, one a row, as `wdm export` writes it or a planner keeps it."""

import re

from wdmdsl.formats import headings
from wdmdsl.formats.csv_export import as_typed
from wdmdsl.formats.document import Document
from wdmdsl.formats.failed_cells import refuse_failure
from wdmdsl.formats.grid import Grid, Header, Row
from wdmdsl.formats.numerals import Numerals
from wdmdsl.formats.survey import Listed
from wdmdsl.formats.workbook import grids_of
from wdmdsl.ir import InputError
from wdmdsl.ir.limits import MAX_LIGHTPATHS

_COLUMNS = {
    "transceiver": "transceiver transceivers type transponder transceivertype",
    "route": "route path",
    "via": "via through",
    "fibers": "fiber fibers fibre fibres",
    "wavelengths": "wavelength wavelengths channel lambda",
    "regenerators": "regenerator regenerators regeneratedat",
    "pinned": "pinned pin locked",
    "count": "count quantity",
    "slots": "slots",
}
_BY_WORD = {word: column for column, words in _COLUMNS.items() for word in words.split()}
#: What `wdm export` adds for the reader, and what follows from the rest.
_DERIVED = {"lightpath", "km", "id"}
_YES = {"true", "yes", "y", "x", "1", "pinned", "wahr", "vrai", "verdadero"}
_NO = {"", "false", "no", "n", "0", "-", "falsch", "faux", "falso"}
#: Between the nodes of a route. Names may hold the later ones, so each is tried in turn.
_SEPARATORS = (r"-*>|→", r";", r"\|", r",", r"\s-+\s", r"-+|–", r"\s+")
_LAYOUT = "give it the columns `source` and `target`, and on fibres `route` and `wavelength`"


def read_lightpaths(document: Document) -> tuple[Listed, ...]:
    grids = grids_of(document)
    tables = [(grid, header) for grid in grids if (header := grid.header("source", "target"))]
    if not tables:
        raise document.error("this is neither a plan file nor a table of lightpaths", _LAYOUT)
    if len(tables) > 1:
        first, second = (grid.label for grid, _ in tables[:2])
        message = f"the lightpaths could be in `{first}` or in `{second}`"
        raise document.error(message, f'say which, as in `sheet = "{first}"`', code="ambiguous")
    return _Table(*tables[0]).read()


class _Table:
    def __init__(self, grid: Grid, header: Header) -> None:
        self._grid, self._header, self._place = grid, header, grid.place
        self._column: dict[str, int] = {}
        self._found: list[Listed] = []
        unread = []
        for index, (cell, role) in enumerate(zip(header.row.cells, header.roles, strict=False)):
            word = re.sub(r"[\W_]|no$|number$|index$", "", cell.casefold())
            name = role if role in ("source", "target") else _BY_WORD.get(word)
            name = name or ("rate" if role == "traffic" and headings.rate_unit(cell) else None)
            if name in self._column:
                message, mend = f"a second column gives the {name}", "remove one"
                raise self._place.error(message, mend, header.row.line, cell)
            if name:
                self._column[name] = index
            elif cell and word not in _DERIVED:
                unread.append(cell)
        if unread:
            message = f"columns that are not read: {', '.join(f'`{cell}`' for cell in unread)}"
            mend = f"those that are read are source, target, gbps, {', '.join(_COLUMNS)}"
            self._place.warn("columns", message, mend, header.row.line, unread[0])
        rows = list(grid.body(header.row))
        self._nodes = {self._cell(row, end) for row in rows for end in ("source", "target")}
        self._nodes.update(self._place.options.topology_nodes())
        self._longest = max(map(len, self._nodes), default=0)
        rates = ((row.line, headings.amount(self._cell(row, "rate"))[0]) for row in rows)
        self._numerals = Numerals(grid, (cell for cell in rates if cell[1]))

    def read(self) -> tuple[Listed, ...]:
        ends = self._column["source"], self._column["target"]
        self._grid.visit(self._header.row, self._take, ends)
        return tuple(self._found)

    def _cell(self, row: Row, name: str) -> str:
        return as_typed(row.cell(self._column[name])) if name in self._column else ""

    def _error(self, row: Row, name: str, expected: str, help: str) -> InputError:
        cell = self._cell(row, name)
        message = f"expected {expected}, found {f'`{cell[:60]}`' if cell else 'nothing'}"
        return self._place.error(message, help, row.line, cell, "value")

    def _take(self, row: Row) -> None:
        for index in self._column.values():
            refuse_failure(row.cell(index), self._place, row.line)
        if len(slots := self._cell(row, "slots")) and slots != "all":
            mend = "export one slot with `--slot` and remove this column, or give the plan.json"
            raise self._error(row, "slots", "a lightpath that is up in `all` slots", mend)
        pinned = self._cell(row, "pinned").casefold()
        if pinned not in _YES | _NO:
            raise self._error(row, "pinned", "`yes` or `no`", "write one of them")
        counts = self._numbers(row, "count") or (1,)
        if len(counts) > 1 or len(self._found) + counts[0] > MAX_LIGHTPATHS:
            raise self._error(row, "count", f"a count, of {MAX_LIGHTPATHS:,} in all", "check it")
        listed = Listed(
            span=self._place.span(row.line),
            route=self._route(row),
            transceiver=self._cell(row, "transceiver") or None,
            rate_gbps=self._rate(row),
            fibers=self._numbers(row, "fibers"),
            wavelengths=self._numbers(row, "wavelengths"),
            regenerators=self._names(row, "regenerators"),
            pinned=pinned in _YES,
        )
        self._found += [listed] * counts[0]

    def _rate(self, row: Row) -> float | None:
        if not (cell := self._cell(row, "rate")):
            return None
        amount, written = headings.amount(cell)
        if unit := headings.cell_unit(written):
            return self._numerals.read(amount, row.line) * unit
        unit = headings.rate_unit(self._header.row.cells[self._column["rate"]])
        return self._numerals.read(cell, row.line) * (unit or 1)

    def _numbers(self, row: Row, name: str) -> tuple[int, ...]:
        words = re.findall(r"[^\s;|>→]+", self._cell(row, name).replace("->", ">"))
        whole = [re.fullmatch(r"([0-9]{1,9})([.,]00?)?", word) for word in words]
        # On two hops, `3,0` could be 3 with a decimal comma, or 3 and then 0.
        doubtful = name != "count" and re.fullmatch(r"[1-9][0-9]*,0", self._cell(row, name))
        if not all(whole) or (doubtful and len(self._route(row)) == 3):
            mend = "write whole numbers, with `>` between those of several hops"
            raise self._error(row, name, "a number, counted from 0", mend)
        return tuple(int(match[1]) for match in whole if match)

    def _names(self, row: Row, name: str) -> tuple[str, ...]:
        return tuple(filter(None, self._split(self._cell(row, name), "|".join(_SEPARATORS[:4]))))

    def _split(self, text: str, separator: str) -> tuple[str, ...]:
        """At each separator, but for those inside the names of known nodes."""
        parts = tuple(map(str.strip, re.split(separator, text)))
        if self._nodes.issuperset(parts):
            return parts
        # The known nodes that the text starts with, by the offset at which the next one would.
        before: dict[int, tuple[str, ...]] = {0: ()}
        cuts = [cut.span() for cut in re.finditer(separator, text)]
        for end, following in (*cuts, (len(text), -1)):
            for start in reversed(before):
                if len(name := text[start:end].strip()) > self._longest:
                    break
                if name in self._nodes:
                    before[following] = (*before[start], name)
                    break
        return before.get(-1, parts)

    def _route(self, row: Row) -> tuple[str, ...]:
        source, target = self._cell(row, "source"), self._cell(row, "target")
        if not source or not target:
            raise self._error(row, "target" if source else "source", "a node", "fill it in")
        if not (written := self._cell(row, "route")):
            return (source, *self._names(row, "via"), target)
        for separator in _SEPARATORS:
            nodes = self._split(written, separator)
            if len(nodes) > 1 and all(nodes) and (nodes[0], nodes[-1]) == (source, target):
                return nodes
        mend = f"list all its nodes, as in `{source} > ... > {target}`"
        raise self._error(row, "route", f"a route from `{source}` to `{target}`", mend)
