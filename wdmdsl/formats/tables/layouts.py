"""Finds out what one table holds, and how surely."""

from collections.abc import Callable
from enum import IntEnum
from functools import partial
from typing import NamedTuple

from wdmdsl.formats.demands import Demands
from wdmdsl.formats.files.document import Document
from wdmdsl.formats.files.options import SHARED_COLUMNS, TRAFFIC_COLUMNS
from wdmdsl.formats.network import Network
from wdmdsl.formats.tables.grid import Grid
from wdmdsl.formats.tables.header import Column, Header, pair_header
from wdmdsl.formats.tables.matrix import Matrix, find_matrix
from wdmdsl.formats.tables.network_columns import LINK_FIGURES, columns_of
from wdmdsl.formats.tables.numerals import is_number
from wdmdsl.formats.tables.pair_lists import implied_header, split_header
from wdmdsl.formats.tables.traffic.columns import candidates, is_plainly_traffic
from wdmdsl.formats.tables.traffic.long_table import LongTable
from wdmdsl.formats.tables.traffic.wide_table import find_pairs
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import parse
from wdmdsl.formats.vocabulary.meanings import other_quantity


class Evidence(IntEnum):
    """That a table holds links, or traffic."""

    NONE = 0
    #: It can be read so if that is asked for, as the pairs of its demands can be links.
    POSSIBLE = 1
    LIKELY = 2
    #: The name of its sheet says so.
    LABELLED = 3
    STATED = 4


class Table(NamedTuple):
    """A list of pairs has a `header`, from which its links are read. A matrix has `network`."""

    grid: Grid
    header: Header | None = None
    links: Evidence = Evidence.NONE
    demands: Evidence = Evidence.NONE
    traffic: Callable[[Demands], None] | None = None
    network: Callable[[], Network] | None = None
    #: The options of `read` that only its layout heeds.
    heeds: tuple[str, ...] = ()


def recognise(grid: Grid, document: Document) -> Table:
    if header := pair_header(grid):
        return _of_pairs(header, grid)
    if wide := find_pairs(grid):
        heeds = ("slot", "reverse")
        return Table(grid, wide.header, demands=Evidence.STATED, traffic=wide.read, heeds=heeds)
    edges, matrix = implied_header(grid, "length"), find_matrix(grid)
    if edges and not (matrix and _is_numbered(edges) and len(edges.top) == 1):
        return _of_edges(edges)
    if matrix:
        return _of_matrix(matrix, edges, document)
    header = pair_header(grid, loosely=True) or split_header(grid)
    return _of_pairs(header, grid) if header else Table(grid)


def _of_pairs(header: Header, grid: Grid) -> Table:
    found = candidates(header)
    demands = max((_of_traffic(header, column) for column in found), default=Evidence.NONE)
    links = _of_links(header, found, demands)
    heeds = (*TRAFFIC_COLUMNS, *SHARED_COLUMNS)
    return Table(grid, header, links, demands, partial(_read_long, header), heeds=heeds)


def _of_traffic(header: Header, column: Column) -> Evidence:
    if column.says("capacity") and not column.says("traffic planned") and not column.named:
        return Evidence.POSSIBLE
    if column.named or column.says("gbps bytes step traffic bandwidth rate"):
        return Evidence.STATED
    timed = column.heading.time or header.columns("slot")
    said = timed or column.says("speed statistic data") or any(map(units.is_rate, column.sample))
    return Evidence.LIKELY if said else Evidence.POSSIBLE


def _of_links(header: Header, traffic: list[Column], demands: Evidence) -> Evidence:
    """Any list of pairs can serve as links, unless it is plainly one of demands."""
    if header.columns("length"):
        return Evidence.STATED
    plainly = header.columns("slot") or any(map(is_plainly_traffic, traffic))
    if plainly and not header.named("source"):
        return Evidence.NONE
    if parse(header.grid.label).of("route fiber fibers"):
        return Evidence.LABELLED
    has_fields = any(columns_of(header, field) for field in (*LINK_FIGURES, "risks"))
    unloaded = has_fields or all(c.says("capacity") or other_quantity(c.heading) for c in traffic)
    return Evidence.LIKELY if unloaded and demands < Evidence.LIKELY else Evidence.POSSIBLE


def _is_numbered(edges: Header) -> bool:
    return any(is_number(cell) for column in edges.all[:2] for cell in column.sample)


def _of_edges(edges: Header) -> Table:
    """Without headings, the figure after two names is a length if that is asked for or said."""
    if parse(" ".join(edges.title)).of("km length"):
        return Table(edges.grid, edges, Evidence.STATED)
    if _is_numbered(edges) or len(edges.all) == 2:
        return Table(edges.grid, edges, Evidence.LIKELY)
    demands = implied_header(edges.grid, "traffic")
    assert demands is not None
    return Table(
        edges.grid, edges, Evidence.POSSIBLE, Evidence.LIKELY, partial(_read_long, demands)
    )


def _of_matrix(matrix: Matrix, edges: Header | None, document: Document) -> Table:
    """Three rows of three numbers are also `edges`."""
    table = Table(matrix.grid, network=matrix.network, heeds=("rows",))
    if matrix.holds_distances(document.stem):
        return table._replace(links=Evidence.STATED)
    if edges and not matrix.has_empty_diagonal:
        table = table._replace(header=edges, links=Evidence.POSSIBLE, network=None)
    elif document.options.length_unit:
        table = table._replace(links=Evidence.POSSIBLE)
    # MatPlanWDM's matrices are in Gbps.
    read = partial(matrix.read, "Gbps" if document.suffix == ".traff" else "")
    return table._replace(demands=Evidence.STATED, traffic=read)


def _read_long(header: Header, demands: Demands) -> None:
    LongTable(header, demands).read()
