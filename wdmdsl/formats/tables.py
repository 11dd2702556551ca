"""Finds out what a delimited text, or each sheet of a workbook, holds."""

import re
from collections.abc import Callable
from functools import partial

from wdmdsl.formats import link_table, long_table, wide_table
from wdmdsl.formats.content import Content
from wdmdsl.formats.demands import Demands
from wdmdsl.formats.document import Document
from wdmdsl.formats.grid import Grid, Header
from wdmdsl.formats.headings import rate_unit
from wdmdsl.formats.matrix import find_matrix
from wdmdsl.formats.network import Network
from wdmdsl.formats.workbook import grids_of

Reader = Callable[[Demands], None]

LAYOUTS = (
    "a table of traffic has the columns `source`, `target` and `gbps`, or a column such as `A>B` "
    "for each pair, or is a square matrix; a table of links has `source`, `target` and `km`"
)
#: A sheet with such a name may well be a square matrix, but it is not one more slot of traffic.
_NOT_A_SLOT = re.compile(
    r"(?i)\b(dist(ance)?s?|lengths?|km|links?|costs?|totals?|sum(mary)?|average)\b"
)


def table_content(document: Document) -> Content:
    grids = grids_of(document)
    unit = 1 if document.suffix == ".traff" else None  # MatPlanWDM's matrices are in Gbps.
    linked = [grid for grid in grids if _has_links(grid, alone=len(grids) == 1)]
    readers = {grid: reader for grid in grids if (reader := _traffic(grid, unit))}
    if len(readers) > 1:
        # A sheet that only lists pairs, such as GNPy's amplifiers, is no rival to one of traffic.
        readers = {g: r for g, r in readers.items() if _says_traffic(g)} or readers
        readers = {g: r for g, r in readers.items() if not _NOT_A_SLOT.search(g.label)} or readers

    def network() -> Network:
        measured = [grid for grid in linked if grid.header("source", "target", "length")] or linked
        if len(measured) > 1:
            message = f"the links could be in `{measured[0].label}` or in `{measured[1].label}`"
            mend = f'say which in `read`, as in `sheet = "{measured[0].label}"`'
            raise document.error(message, mend, code="ambiguous")
        header = measured[0].header("source", "target")
        assert header is not None
        return link_table.read_links(measured[0], header, _node_table(document, grids))

    def traffic(demands: Demands) -> None:
        for grid, reader in readers.items():
            if len(readers) > 1:
                demands.default_slot = grid.label
            reader(demands)
        if len(grids) > 1:
            used = ", ".join(f"`{grid.label}`" for grid in list(readers)[:10])
            message = f"the traffic is that of {len(readers)} of {len(grids)} sheets: {used}"
            document.remark("sheets", message, "`sheet = ...` chooses one")

    if not linked and not readers:
        first = next((grid.head[0].line for grid in grids if grid.head), None)
        message = "this file is empty" if first is None else "this is no table that can be read"
        raise (grids[0].place if grids else document).error(message, LAYOUTS, first or 1)
    is_matrix = not any(grid.header("source", "target") for grid in grids)
    heeds = ["decimal", "directed", "length_unit", "nodes"]
    heeds += ["sheet"] if document.is_workbook else []
    heeds += ["column"] if any(map(_long_header, readers)) else []
    return Content(
        "a table of traffic" if readers else "a table of links",
        network if linked else None,
        traffic if readers else None,
        may_be_one_way=is_matrix,
        help=LAYOUTS,
        heeds=tuple(heeds),
    )


def _has_links(grid: Grid, *, alone: bool) -> bool:
    """Any list of pairs can serve as links, unless it is plainly one of demands."""
    header = grid.header("source", "target")
    if header is None:
        return False
    if "length" in header.roles:
        return True
    named = alone or re.search(r"(?i)link|edge|fib", grid.label) is not None
    return named and not {"slot", "traffic"} & set(header.roles)


def _says_traffic(grid: Grid) -> bool:
    header = grid.header("source", "target")
    return not header or "traffic" in header.roles or bool(rate_unit(" ".join(header.row.cells)))


def _long_header(grid: Grid) -> Header | None:
    return grid.header("source", "target") or long_table.implied_header(grid)


def _traffic(grid: Grid, unit: float | None) -> Reader | None:
    if header := _long_header(grid):
        if not long_table.has_traffic(grid, header):
            return None
        return partial(long_table.read_long, grid, header)
    if wide := wide_table.find_pairs(grid):
        return partial(wide_table.read_wide, grid, *wide)
    matrix = find_matrix(grid)
    return partial(matrix.read, unit) if matrix else None


def _node_table(document: Document, grids: list[Grid]) -> Grid | None:
    """The file that `nodes` names must hold one. The links' own workbook may."""
    if path := document.options.nodes:
        document = Document(path, document.options._replace(sheet=None), document.remarks)
        grids = grids_of(document)
    found = next((grid for grid in grids if link_table.node_header(grid, named=bool(path))), None)
    if path and found is None:
        mend = "head its columns `name`, `lat`, `lon` and so on"
        raise document.error("this is not a table of nodes", mend)
    return found
