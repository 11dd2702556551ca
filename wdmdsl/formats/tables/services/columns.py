"""Which column of a table of services gives which field."""

from collections.abc import Sequence

from wdmdsl.formats.files.options import SERVICE_FIELDS
from wdmdsl.formats.tables.header import ENDS, Column, Header, argument
from wdmdsl.formats.tables.name_lists import NameLists
from wdmdsl.formats.tables.traffic.columns import GNPY_SERVICE
from wdmdsl.formats.vocabulary import units
from wdmdsl.formats.vocabulary.headings import listed, parse
from wdmdsl.formats.vocabulary.words import is_none

#: In the order in which they claim columns: the kinds of word of which a heading needs one, and
#: those that may stand beside it.
_WORDS = {
    "diverse_from": ("diverse", "source target circuit route id name place including type risks"),
    "avoid": ("avoid", "place route risks target"),
    "strict": ("strict loose", "route via"),
    "delay": ("delay round_trip", "statistic limit one_way planned other time"),
    "via": ("via include", "place route number first second"),
    "split": ("split", ""),
    "direction": ("direction duplex one_way", "circuit type"),
    "transceiver": ("transceiver module", "type name"),
}
#: Words that say no more than that a column is a rule.
_IDLE = (
    "routing",
    "must",
    "allowed",
    "allow",
    "group",
    "preferred",
    "may",
    "be",
    "zu",
    "zum",
    "zur",
)
#: These may have several columns, such as `Via 1` and `Via 2`.
LISTS = ("via", "avoid", "diverse_from")
_RULES = ("via", "strict", "avoid", "diverse_from", "split", "survive")
#: What planners write for each kind of backup, and for none.
BACKUPS = {
    **dict.fromkeys(["dedicated", "1+1", "1:1", "dediziert", "dédiée", "dedicada"], "dedicated"),
    **dict.fromkeys(["shared", "1:n", "m:n", "geteilt", "partagée", "compartida"], "shared"),
    **dict.fromkeys(["unprotected", "1+0", "0:1", "false", "ungeschützt"], None),
}


def is_gnpy(header: Header) -> bool:
    return any(column.name == GNPY_SERVICE for column in header.all)


def diversity_of(cell: str) -> str | None:
    """`links` or `nodes`, for a cell that says no more than which of them is not shared."""
    heading = parse(cell)
    if heading.beyond("site route risks diverse") or not heading.of("site route risks"):
        return None
    return "nodes" if heading.of("site") else "links"


def backup_word(cell: str) -> str:
    """A cell as `BACKUPS` spells it."""
    return "".join(cell.casefold().split())


def gives_backups(column: Column) -> bool:
    """Whether its cells are kinds of backup, whatever its heading."""
    cells = [backup_word(cell) for cell in column.sample if not is_none(cell)]
    return all(cell in BACKUPS for cell in cells) and any(map(BACKUPS.get, cells))


def claimed(header: Header) -> dict[str, list[Column]]:
    """The columns that could give each field."""
    found = {field: header.named(field) for field in SERVICE_FIELDS}
    # A rate may say `per direction`, and a count `of transceivers`.
    free = [c for c in header.without(*ENDS) if not c.says("gbps traffic bandwidth rate speed")]
    free = [c for c in free if not (c.says("count") and c.heading.is_count())]
    if found["survive"] is None:
        found["survive"] = [column for column in free if column.name.casefold() == "survive"]
    kinds = [c for c in free if c.says("diverse") and _gives_diversity(c)]
    found["diversity"] = kinds if found["diversity"] is None else found["diversity"]
    for field, (needed, _) in _WORDS.items():
        own = [column for column in free if column.says(needed) and column not in kinds]
        free = [column for column in free if column not in own]
        if field == "via":
            own = own or [column for column in free if is_route(column)]
        found[field] = own if found[field] is None else found[field]
    if found["name"] is None:
        found["name"] = _names([c for c in free if c not in (found["via"] or ())], found)
    return {field: columns for field, columns in found.items() if columns}


def _gives_diversity(column: Column) -> bool:
    cells = [cell for cell in column.sample if not is_none(cell)]
    return all(map(diversity_of, cells)) if cells else column.name.casefold() == "diversity"


def is_route(column: Column) -> bool:
    """Whether it lists whole routes, and not only some nodes to pass."""
    words = {term.text.lower() for term in column.heading.beyond("place")} - {*_IDLE}
    return len(words) == 1 and words <= {"route", "path", "weg", "trajet", "chemin", "ruta"}


def _names(free: Sequence[Column], found: dict[str, list[Column] | None]) -> list[Column]:
    """Of a name, an id and a customer, the one by which the rows refer to each other."""
    cells = (cell for column in found["diverse_from"] or () for cell in column.sample)
    meant = {name for cell in cells for name in NameLists(()).names(cell)}

    def rank(column: Column) -> tuple[int, bool, bool, bool]:
        repeats = len(set(column.sample)) < len(column.sample)
        known = len(meant.intersection(column.sample))
        return -known, repeats, column.says("customer"), not column.says("name")

    def suits(column: Column) -> bool:
        if column.heading.beyond("name id service customer route") or not column.heading.terms:
            return False
        if column.says("name id") and not column.says("customer"):
            return True
        # `Service` may be a type, such as `100GE` or `Ethernet`, and a customer have several.
        return not rank(column)[1] and not any(map(units.is_rate, column.sample))

    return sorted(filter(suits, free), key=rank)[:1]


def has_rules(header: Header) -> bool:
    """Whether its rows ask for what only a service can have. A delay may just be measured."""
    found = {f: own for f, own in claimed(header).items() if any(c.sample for c in own)}
    limited = any(c.says("limit statistic") or "name" in found for c in found.get("delay", ()))
    return limited or any(field in found for field in _RULES)


def choose(header: Header) -> dict[str, list[Column]]:
    """The columns of each field, which are then told, or else asked about."""
    found = claimed(header)
    for field, (first, *others) in found.items():
        if others and field not in LISTS:
            message = f"both `{first.name}` and `{others[0].name}` could be the `{field}`"
            raise header.ask(message, "say which", others[0], **{field: argument([first])})
        for column in (first, *others) if field in _WORDS else ():
            left = column.heading.beyond(" ".join(_WORDS[field]))
            left = [t for t in left if t.text.lower() not in _IDLE and not units.seconds(t.text)]
            if left and not column.named:
                settling = {field: argument(found[field])}
                header.warn_of_guess(column, f"`{field}`", listed(left), **settling)
    return found
