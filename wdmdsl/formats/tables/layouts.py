"""Finds out what each table of a text or a workbook holds, and chooses those to read."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

from wdmdsl.formats.content import Content
from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files import options as named
from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.options import Part, quoted
from wdmdsl.formats.network import Network
from wdmdsl.formats.tables import traffic_columns
from wdmdsl.formats.tables.delimited import text_grid
from wdmdsl.formats.tables.grid import Grid
from wdmdsl.formats.tables.header import Header, check_named, implied_header, pair_header
from wdmdsl.formats.tables.link_table import read_links
from wdmdsl.formats.tables.long_table import LongTable
from wdmdsl.formats.tables.matrix import find_matrix
from wdmdsl.formats.tables.network_columns import LINK_FIELDS
from wdmdsl.formats.tables.node_table import key_column, node_header
from wdmdsl.formats.tables.numerals import is_figure, is_number
from wdmdsl.formats.tables.sections import sections
from wdmdsl.formats.tables.wide_table import find_pairs
from wdmdsl.formats.tables.workbooks.sheets import sheets
from wdmdsl.formats.vocabulary.dates import is_timestamp
from wdmdsl.formats.vocabulary.headings import listed, parse
from wdmdsl.ir import InputError, did_you_mean

_LAYOUTS = (
    "a table of traffic has the columns `source`, `target` and `gbps`, or a column such as `A>B` "
    "for each pair, or is a square matrix; a table of links has `source`, `target` and `km`"
)
#: A sheet with such a name may well be a square matrix, but it is not one more slot of traffic.
_NOT_A_SLOT = ("link", "links", "summary", "average")


class _Table(NamedTuple):
    """`links` and `demands` say how surely it holds each: not at all, if asked, likely, surely."""

    grid: Grid
    header: Header | None = None
    links: int = 0
    demands: int = 0
    traffic: Callable[[Demands], None] | None = None
    network: Callable[[], Network] | None = None
    heeds: tuple[str, ...] = ()


Found = TypeVar("Found", _Table, Header)


def tables_of(document: Document) -> list[Grid]:
    """Those of all sheets, or the one that the options name."""
    whole = sheets(document) if document.is_workbook else [text_grid(document)]
    grids = [section for grid in whole for section in sections(grid)]
    if (wanted := document.options.table) is None:
        return grids
    names = [grid.section or "1" for grid in grids]
    if wanted not in names:
        mend = did_you_mean(wanted, names) or f"its tables are {listed(names)}"
        raise document.error(f"this file has no table `{wanted}`", mend, code="unknown-name")
    return [grid for grid, name in zip(grids, names, strict=True) if name == wanted]


def table_content(document: Document) -> Content:
    grids, part = tables_of(document), document.options.part
    tables = [_recognised(grid, document) for grid in grids]
    nodes = _node_tables(document, grids) if part == "topology" else []
    own = {"topology": named.TOPOLOGY_COLUMNS, "traffic": named.TRAFFIC_COLUMNS}
    asked = (*named.SHARED_COLUMNS, *(own[part] if part else ()))
    headers = [t.header or _first_header(t.grid) for t in tables if t.header or not t.heeds]
    check_named(document, [*filter(None, headers), *nodes], asked)
    linked, loaded = _best(tables, "links"), _traffic_tables(tables)
    if not linked and not loaded:
        raise unknown_headings(document, grids, "this is no table that can be read")

    def network() -> Network:
        table = only_one(linked, "links")
        sites = table.header and _matching(table.header, nodes, named=bool(document.options.nodes))
        read = partial(read_links, table.header, sites) if table.header else table.network
        assert read is not None
        found = read()
        _account(grids, [table.grid, *([sites.grid] if sites else [])])
        return found

    def traffic(demands: Demands) -> None:
        _check_slots(loaded)
        for table in loaded:
            if len(loaded) > 1:
                demands.default_slot = table.grid.label
            assert table.traffic is not None
            table.traffic(demands)
        _account(grids, [table.grid for table in loaded])

    heeds = ["decimal", "directed", "length_unit", "nodes", "table", *named.TOPOLOGY_COLUMNS]
    heeds += ["sheet"] * document.is_workbook + [name for t in tables for name in t.heeds]
    ranks: dict[Part, list[int]] = {
        "topology": [table.links for table in linked],
        "traffic": [table.demands for table in loaded],
    }
    header = next((table.header for table in linked or loaded if table.header), None)
    return Content(
        "a table of traffic" if loaded else "a table of links",
        network if linked else None,
        traffic if loaded else None,
        may_be_one_way=not any(table.header for table in loaded),
        help=_naming(header, part) if header else _LAYOUTS,
        heeds=tuple(heeds),
        incidental=tuple(name for name, found in ranks.items() if found[:1] == [1]),
        is_table=True,
    )


def _recognised(grid: Grid, document: Document) -> _Table:
    options = document.options
    if header := pair_header(grid):
        return _of_pairs(header)
    if wide := find_pairs(grid):
        return _Table(grid, demands=3, traffic=wide.read, heeds=("slot",))
    links, matrix = implied_header(grid, "length"), find_matrix(grid)
    numbered = links and any(map(is_number, links.sample(0) + links.sample(1)))
    if links and not (matrix and numbered and len(links.top) == 1):
        title = [parse(text) for text in links.title]
        measured = any(heading.of("km length") for heading in title)
        demands = None if numbered or measured else implied_header(grid, "traffic")
        if demands and len(demands.names) == 3:
            return _Table(grid, links, 1, 2, partial(_read_long, demands))
        return _Table(grid, links, 3 if measured else 2)
    if matrix and matrix.holds_distances(document.stem):
        return _Table(grid, links=3, network=matrix.network, heeds=("rows",))
    if matrix:
        # MatPlanWDM's matrices are in Gbps.
        read = partial(matrix.read, "Gbps" if document.suffix == ".traff" else "")
        network = matrix.network if options.length_unit and options.part == "topology" else None
        return _Table(grid, None, bool(network), 3, read, network, ("rows",))
    header = pair_header(grid, loosely=True)
    return _of_pairs(header) if header else _Table(grid)


def _of_pairs(header: Header) -> _Table:
    """Any list of pairs can serve as links, unless it is plainly one of demands."""
    found = traffic_columns.candidates(header)
    has_fields = any(header.columns(name, loosely=name == "length") for name in LINK_FIELDS)
    plainly = any(traffic_columns.is_plainly_traffic(header, index) for index in found)
    demands = traffic_columns.certainty(header, found)
    if header.columns("length"):
        links = 3
    elif (plainly or header.columns("slot")) and not header.named("source"):
        links = 0
    else:
        sized = any(header.heading(index).of("capacity") for index in found)
        labelled = (
            parse(header.grid.label).of("route fiber fibers") or "edge" in header.grid.label.lower()
        )
        links = 2 if labelled or (demands < 2 and (has_fields or not found or sized)) else 1
    heeds = (*named.TRAFFIC_COLUMNS, *named.SHARED_COLUMNS)
    return _Table(header.grid, header, links, demands, partial(_read_long, header), heeds=heeds)


def _read_long(header: Header, demands: Demands) -> None:
    LongTable(header, demands).read()


def _best(tables: Sequence[_Table], rank: str) -> list[_Table]:
    best = max((getattr(table, rank) for table in tables), default=0)
    return [table for table in tables if best and getattr(table, rank) == best]


def _traffic_tables(tables: Sequence[_Table]) -> list[_Table]:
    """A sheet that only lists pairs, such as GNPy's amplifiers, is no rival to one of traffic."""
    found = [table for table in tables if table.demands > 1] or _best(tables, "demands")

    def is_slot(table: _Table) -> bool:
        label = parse(table.grid.label)
        words = [term.text.lower() for term in label.terms]
        return not label.of("length km cost total") and not set(words) & set(_NOT_A_SLOT)

    found = [table for table in found if is_slot(table)] or found
    return [table for table in found if table.links < 3] or found


def _check_slots(tables: Sequence[_Table]) -> None:
    """Several tables are a slot each, which their names should bear out."""
    names = [table.grid.label for table in tables]
    timed = all(table.header and table.header.columns("slot") for table in tables)
    numbered = any(
        table.grid.section.isdecimal() and len(table.grid.section) < 4 for table in tables
    )
    if (
        len(names) < 2
        or timed
        or (all(parse(n).time or is_timestamp(n) for n in names) and not numbered)
    ):
        return
    if any(table.grid.section for table in tables):
        only_one(tables, "traffic")
    place = tables[0].grid.place
    message = f"each of the sheets {listed(names)} is read as a slot, though they name no times"
    mend = f"if they are not slots, choose one: {place.options.call(sheet=quoted(names[:1]))}"
    place.warn("sheets", message, mend)


def only_one(tables: Sequence[Found], what: str) -> Found:
    if len(tables) > 1:
        first, second = tables[0].grid, tables[1].grid
        message = f"the {what} could be in {_called(first)} or in {_called(second)}"
        raise first.place.ask(message, "say which", first.head[0].line, **_choosing(first))
    return tables[0]


def _called(grid: Grid) -> str:
    return f"the {'table' if grid.section else 'sheet'} `{grid.label}`"


def _choosing(grid: Grid) -> dict[str, str]:
    names = {"sheet": grid.sheet, "table": grid.section}
    return {option: quoted([name]) for option, name in names.items() if name}


def _account(grids: Sequence[Grid], used: Sequence[Grid]) -> None:
    if labels := [grid.label for grid in used if grid.label and grid in grids]:
        noun = "table" if used[0].section else "sheet"
        used[0].place.tell(f"{noun}{'s' * (len(labels) > 1)} {listed(labels, 6)}")
    for grid in grids:
        if grid.label and (grid in used or sum(len(row.filled) > 1 for row in grid.head) > 1):
            mend = f"{grid.place.options.call(**_choosing(grid))} reads it"
            grid.place.holds(_called(grid), grid.head[0].line, mend, used=grid in used)


def _node_tables(document: Document, grids: list[Grid]) -> list[Header]:
    """The file that `nodes` names must hold one. The links' own file may."""
    if path := document.options.nodes:
        options = document.options._replace(sheet=None, table=None)
        document = Document(path, options, document.remarks)
        grids = tables_of(document)
    found = [header for grid in grids if (header := node_header(grid, named=bool(path)))]
    if path and not found:
        header = next(filter(None, map(_first_header, grids)), None)
        mend = "head its columns `name`, `lat`, `lon` and so on"
        if header:
            call = document.options.call(name=header.argument(header.free[:1]))
            mend = f"its headings are {header.listed(header.free)}; say which names the nodes, "
            mend += f"and likewise `id`, `lat` and `lon`: {call}"
        raise document.error("this is not a table of nodes", mend, header.line if header else 1)
    return found


def _matching(links: Header, nodes: Sequence[Header], *, named: bool) -> Header | None:
    """The table of nodes that knows most ends of the links. Another sheet may list equipment."""
    columns = links.columns("source")[0], links.columns("target")[0]
    ends = {row.cell(index) for row in links.body() for index in columns}
    known = {header: key_column(header, ends)[1] for header in nodes}
    best = max(known, key=known.__getitem__, default=None)
    return best if best and (named or known[best] or best.columns("lat")) else None


def _first_header(grid: Grid) -> Header | None:
    """Where no heading is known: the first of the widest rows."""
    rows = [row for row in grid.head if not row.is_comment]
    widest = max((len(row.filled) for row in rows), default=0)
    return next((Header(grid, r) for r in rows if 4 * len(r.filled) >= 3 * widest > 3), None)


def unknown_headings(document: Document, grids: Sequence[Grid], message: str) -> InputError:
    headers = (pair_header(grid) or _first_header(grid) for grid in grids)
    header = next((h for h in headers if h and len(h.grid.head) > 1), None)
    if header and not all(map(is_figure, header.top[0].filled)):
        message = f"{message}: its headings are {header.listed(range(len(header.names)), 30)}"
        return header.place.error(message, _naming(header, document.options.part), header.line)
    first = next((grid.head[0].line for grid in grids if grid.head), None)
    place = grids[0].place if grids else document
    return place.error("this file is empty" if first is None else message, _LAYOUTS, first or 1)


def _naming(header: Header, part: Part | None) -> str:
    """Advice for a table whose headings do not say enough, with a guess from its cells."""
    known = {i for role in ("source", "target", "slot") for i in header.columns(role)}
    free = [index for index in header.free if index not in known]
    timed = [index for index in free if any(map(is_timestamp, header.sample(index)[:1]))]
    figures = [index for index in free if header.has_figures(index) and index not in timed]
    texts = [index for index in free if index not in figures and index not in timed]
    # The ends share their names, which a column of labels does not.
    shared = [
        i for i in texts if any({*header.sample(i)} & {*header.sample(j)} for j in texts if i != j)
    ]
    ends = iter(dict.fromkeys([*shared, *texts, *figures]))
    guess = {role: next(ends, None) for role in ("source", "target") if not header.columns(role)}
    figure = next((index for index in reversed(figures) if index not in guess.values()), None)
    if header.place.options.function == "read":
        guess["length" if part == "topology" else "column"] = figure
        guess["slot"] = timed[0] if timed and part != "topology" else None
    settling = {role: header.argument([i]) for role, i in guess.items() if i is not None}
    if not settling or None in (guess.get("source", 0), guess.get("target", 0)):
        return _LAYOUTS
    return f"say which column is which, for example: {header.place.options.call(**settling)}"
