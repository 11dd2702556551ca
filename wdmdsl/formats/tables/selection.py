"""Chooses the tables of a text or a workbook that give the part which is asked for."""

from collections.abc import Sequence
from functools import partial
from typing import TypeVar

from wdmdsl.formats.content import Content
from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files import options as named
from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.options import Part, quoted
from wdmdsl.formats.network import Network
from wdmdsl.formats.services import Services
from wdmdsl.formats.tables.delimited import text_grid
from wdmdsl.formats.tables.grid import Grid
from wdmdsl.formats.tables.header import (
    ENDS,
    Header,
    argument,
    check_named,
    first_header,
    names_of,
    pair_header,
)
from wdmdsl.formats.tables.layouts import Evidence, Table, recognise
from wdmdsl.formats.tables.link_table import read_links
from wdmdsl.formats.tables.node_table import node_header
from wdmdsl.formats.tables.numerals import is_figure
from wdmdsl.formats.tables.pair_lists import ARROW
from wdmdsl.formats.tables.sections import sections
from wdmdsl.formats.tables.services.columns import has_rules
from wdmdsl.formats.tables.services.rows import read_services
from wdmdsl.formats.tables.workbooks.sheets import sheets
from wdmdsl.formats.vocabulary.dates import is_timestamp
from wdmdsl.formats.vocabulary.headings import listed, parse
from wdmdsl.ir import InputError, did_you_mean

_LAYOUTS = (
    "a table of traffic has the columns `source`, `target` and `gbps`, or a column such as `A>B` "
    "for each pair, or is a square matrix; a table of links has `source`, `target` and `km`, and "
    "one of services `source`, `target` and `rate`"
)
#: A sheet with such a name may well be a square matrix, but it is not one more slot of traffic.
_NOT_A_SLOT = {"link", "links", "summary", "average"}
_MOST_SHOWN = 30

Found = TypeVar("Found", Table, Header)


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
    tables = [recognise(grid, document) for grid in grids]
    nodes = _node_tables(document, grids) if part == "topology" else []
    _check_options(document, tables, nodes)
    if part == "services":
        return _services_content(document, grids, tables)
    most = max((table.links for table in tables), default=Evidence.NONE)
    linked, loaded = [t for t in tables if most and t.links == most], _traffic_tables(tables)
    if not linked and not loaded:
        if any(map(node_header, grids)):
            mend = f"read a table of links, and give it `nodes = {quoted([document.path.name])}`"
            raise document.error("this is a table of nodes, without links", mend)
        raise unknown_headings(document, grids, "this is no table that can be read")
    heeds = ["decimal", "directed", "length_unit", "nodes", "table", *named.TOPOLOGY_COLUMNS]
    heeds += ["sheet"] * document.is_workbook + [name for table in tables for name in table.heeds]
    evidence: dict[Part, Evidence] = {
        "topology": most,
        "traffic": loaded[0].demands if loaded else Evidence.NONE,
    }
    if loaded and _has_rules(loaded[0]):
        evidence["traffic"] = Evidence.POSSIBLE
    header = None if (linked if part == "topology" else loaded) else (linked or loaded)[0].header
    return Content(
        "a table of traffic" if loaded else "a table of links",
        partial(_network, grids, linked, nodes) if linked else None,
        partial(_traffic, grids, loaded) if loaded else None,
        lists_services=any(map(_has_rules, tables)),
        may_be_one_way=not any("column" in table.heeds for table in loaded),
        help=_naming(header) if header and not header.implied else _LAYOUTS,
        heeds=tuple(heeds),
        incidental=tuple(name for name, found in evidence.items() if found == Evidence.POSSIBLE),
        is_table=True,
    )


def _has_rules(table: Table) -> bool:
    listed = table.header and "column" in table.heeds and table.demands >= Evidence.LIKELY
    return bool(listed and table.header and has_rules(table.header))


def _services_content(document: Document, grids: list[Grid], tables: Sequence[Table]) -> Content:
    """Any list of pairs could be one of services, so the likeliest is taken."""

    def rank(table: Table) -> tuple[bool, bool, bool, bool]:
        assert table.header is not None
        has_named = any(map(table.header.named, named.SERVICE_COLUMNS))
        called = bool(parse(table.grid.label).of("service"))
        return has_named, _has_rules(table) or called, table.demands >= Evidence.LIKELY, called

    def services() -> Services:
        table = only_one([t for t in lists if rank(t) == max(map(rank, lists))], "services")
        assert table.header is not None
        joined = table.header.grid is not table.grid
        cells = (cell for row in table.grid.head[1:] for cell in row.cells)
        found = read_services(table.header, arrows=joined and any(map(ARROW.search, cells)))
        _account(grids, [table.grid])
        return found

    lists = [t for t in tables if t.header and t.traffic and (not t.heeds or "column" in t.heeds)]
    if not lists and not any(table.demands or table.links for table in tables):
        raise unknown_headings(document, grids, "this is no table that can be read")
    heeds = ["decimal", "directed", "delay_unit", "table", *named.SHARED_COLUMNS]
    heeds += [*named.SERVICE_COLUMNS, *["sheet"] * document.is_workbook]
    return Content(
        "a table with no row for each circuit",
        services=services if lists else None,
        help="a table of services has the columns `source`, `target` and `rate`",
        heeds=tuple(heeds),
        is_table=True,
    )


def _check_options(document: Document, tables: Sequence[Table], nodes: Sequence[Header]) -> None:
    """A column that an option names must exist, in a table of a layout that heeds the option."""
    part = document.options.part
    for option in (*named.SHARED_COLUMNS, *(named.COLUMNS_OF[part] if part else ())):
        of_rows = part != "traffic" and option not in named.SHARED_COLUMNS
        heeding = [t for t in tables if option in t.heeds or not t.heeds or (of_rows and t.header)]
        headers = [table.header or first_header(table.grid) for table in heeding]
        check_named(document, [*filter(None, headers), *nodes], [option])


def _network(grids: Sequence[Grid], linked: Sequence[Table], nodes: Sequence[Header]) -> Network:
    table = only_one(linked, "links")
    if table.network:
        network, sites = table.network(), None
    else:
        assert table.header is not None
        network, sites = read_links(table.header, nodes)
    _account(grids, [table.grid, *([sites.grid] if sites else [])])
    return network


def _traffic(grids: Sequence[Grid], loaded: Sequence[Table], demands: Demands) -> None:
    if len(loaded) > 1:
        _check_slots(loaded)
    for table in loaded:
        if len(loaded) > 1:
            demands.default_slot = table.grid.label
        assert table.traffic is not None
        table.traffic(demands)
    _account(grids, [table.grid for table in loaded])


def _traffic_tables(tables: Sequence[Table]) -> list[Table]:
    """A sheet that only lists pairs, such as GNPy's amplifiers, is no rival to one of traffic."""

    def rank(table: Table) -> tuple[bool, bool, bool, Evidence, bool]:
        label = parse(table.grid.label)
        words = {term.text.lower() for term in label.terms}
        is_slot = not label.of("length km cost total") and words.isdisjoint(_NOT_A_SLOT)
        likely = table.demands >= Evidence.LIKELY
        groomed = bool(label.time) or not _has_rules(table)
        unlinked = table.links < Evidence.STATED or bool(label.time)
        return likely, groomed, is_slot, table.demands, unlinked

    found = [table for table in tables if table.demands]
    best = max(map(rank, found), default=None)
    return [table for table in found if rank(table) == best]


def _check_slots(tables: Sequence[Table]) -> None:
    """Several tables are a slot each, which their names should bear out."""
    names = [table.grid.label for table in tables]
    untitled = any(table.grid.section == str(number) for number, table in enumerate(tables, 1))
    named_by_time = not untitled and all(parse(name).time or is_timestamp(name) for name in names)
    if named_by_time or all(table.header and table.header.columns("slot") for table in tables):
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
    """Say which tables were read, and note the others."""
    if labels := [grid.label for grid in used if grid.label and grid in grids]:
        noun = "table" if used[0].section else "sheet"
        used[0].place.tell(f"{noun}{'s' * (len(labels) > 1)} {listed(labels, 6)}")
    for grid in grids:
        if grid.label and (grid in used or sum(len(row.filled) > 1 for row in grid.head) > 1):
            mend = f"{grid.place.options.call(**_choosing(grid))} reads it"
            key = f"{grid.sheet}:{grid.section}"
            grid.place.holds(_called(grid), grid.head[0].line, mend, used=grid in used, key=key)


def _node_tables(document: Document, grids: list[Grid]) -> list[Header]:
    """The file that `nodes` names must hold one. The links' own file may."""
    if path := document.options.nodes:
        options = document.options._replace(sheet=None, table=None)
        document = Document(path, options, document.remarks)
        grids = tables_of(document)
    found = [header for grid in grids if (header := node_header(grid, named=bool(path)))]
    if path and not found:
        header = next(filter(None, map(first_header, grids)), None)
        mend = "head its columns `name`, `lat`, `lon` and so on"
        if header and header.all:
            mend = f"its headings are {names_of(header.all)}; say which names the nodes, and "
            mend += "likewise `id`, `lat` and `lon`: "
            mend += document.options.call(name=argument(header.all[:1]))
        raise document.error("this is not a table of nodes", mend, header.line if header else 1)
    return found


def unknown_headings(document: Document, grids: Sequence[Grid], message: str) -> InputError:
    headers = (pair_header(grid) or first_header(grid) for grid in grids if grid.head[1:])
    header = next(filter(None, headers), None)
    if header and not all(map(is_figure, header.top[0].filled)):
        return header.place.error(message, _naming(header), header.line)
    first = next((grid.head[0].line for grid in grids if grid.head), None)
    place = grids[0].place if grids else document
    return place.error("this file is empty" if first is None else message, _LAYOUTS, first or 1)


def _naming(header: Header) -> str:
    """Advice for a table whose headings do not say enough, with a guess from its cells."""
    options, free = header.place.options, header.without(*ENDS, "slot")
    timed = [column for column in free if any(map(is_timestamp, column.sample[:1]))]
    figures = [column for column in free if column.has_figures and column not in timed]
    texts = [column for column in free if column not in figures and column not in timed]
    # The two ends share their names, which a column of labels does not.
    texts = texts[:_MOST_SHOWN]
    shared = [a for a in texts if any(a != b and {*a.sample} & {*b.sample} for b in texts)]
    ends = iter(dict.fromkeys([*shared, *texts, *figures[:-1], *figures[:2]]))
    guess = {role: next(ends, None) for role in ENDS if not header.columns(role)}
    told = f"its headings are {names_of(header.all, _MOST_SHOWN)}"
    if None in guess.values():
        return f"{told}; {_LAYOUTS}"
    figure = next((column for column in reversed(figures) if column not in guess.values()), None)
    if options.part == "topology":
        guess["length"] = figure
    elif options.part == "services":
        guess["rate"] = figure
    elif options.function == "read":
        guess |= {"column": figure, "slot": timed[0] if timed else None}
    settling = {role: argument([column]) for role, column in guess.items() if column}
    advice = f"say which is which, for example: {options.call(**settling)}"
    return f"{told}; {advice if settling else _LAYOUTS}"
