"""What the headings of columns mean, and the units that they state."""

import re

from wdmdsl.formats.place import clean

_PREFIXES = {"": 1e-9, "k": 1e-6, "m": 1e-3, "g": 1.0, "t": 1e3}
_RATE = re.compile(
    r"(?i)(?<![a-z])([kmgt]?)(?:ilo|ega|iga|era)?"
    r"(?:bps|b[/_]s|bits?[ _]?(?:/|_|per|p)[ _]?s(?:ec(?:ond)?)?)(?![a-z])"
)
_WITH_UNIT = re.compile(r"(.*\d) ?([A-Za-z][A-Za-z/]+|[kKMGT])")
_BYTES = re.compile(r"(?<![A-Za-z])[kKMGT]?B(?:ps|[/_]s)")
_MULTIPLE = re.compile(
    r"(?i)(?:(?:units?|multiples?) of |(?<!\w)(?<!\d )[x×] ?|[(\[](?:in )?)"
    rf"(\d[\d.]* ?{_RATE.pattern.removeprefix('(?i)')})"
)
_LENGTHS = {"km": 1.0, "kms": 1.0, "kilometers": 1.0, "kilometres": 1.0}
_LENGTHS |= {"m": 1e-3, "meters": 1e-3, "metres": 1e-3, "mi": 1.609344, "miles": 1.609344}

_ROLES = {
    "source": "source, src, from, origin, orig, ingress, a end, end a, node a, site a, node 1, von",
    "target": "target, dst, dest, destination, to, egress, sink, z end, b end, end b, end z, "
    "node z, node b, site b, site z, node 2, nach",
    "slot": "slot, time, hour, date, day, timestamp, datetime, date time, period, interval, t, "
    "time slot, timeslot, time stamp, week, month, year, quarter, minute, weekday, hour of day",
    "traffic": "traffic, demand, value, rate, bandwidth, volume, load, bitrate, bit rate, "
    "throughput, offered traffic, path bandwidth, amount",
    "length": "length, distance, dist, len, link length, fiber length, fibre length",
    "fibers": "fibers, fibres",
    "wavelengths": "wavelengths, channels",
    "unit": "unit, units",
    "name": "name, node, city, site, label",
    "lat": "lat, latitude",
    "lon": "lon, lng, long, longitude",
    "population": "population, pop",
    "timezone": "timezone, time zone",
    "type": "type",
}
#: Those that hold a number about a node, and about a link.
NODE_ROLES = ("lat", "lon", "population", "timezone")
LINK_ROLES = ("length", "fibers", "wavelengths")
_BY_WORDS = {words: role for role, listed in _ROLES.items() for words in listed.split(", ")}
_FILLERS = {"node", "site", "id", "name", "city", "router", "in", "utc"}
#: Further headings in a table that is known to be of links or of nodes. They do not say what a
#: table is: `Lambdas` may as well count the lightpaths of a demand.
_FIELDS = {
    "length": r"((route|link|fiber|cable|span|section|path|optical|total) )*"
    r"(route|link|fiber|cable|span|section|path|length|distance|länge|longueur)",
    "fibers": r"fibers|(fiber )?pairs|(fiber|pair|fiber pair) count",
    "wavelengths": r"(wavelengths|channels|lambdas|waves|λs?)( per fiber)?"
    r"|(wavelength|channel|lambda) count",
    "lit": r"lit( fibers| fiber pairs| pairs)?|(fibers|pairs) lit",
    "cost": r"(fiber )?(cost|price)( per fiber)?",
    "in_service": r"(is )?(in ?service|active|enabled|operational)",
    "transmitters": r"transmitters|tx( ports)?",
    "receivers": r"receivers|rx( ports)?",
}
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "up", "wahr", "vrai", "verdadero", "ja"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "down", "falsch", "faux", "falso", "nein"), False)
_TOTAL = re.compile(
    r"(?i)(grand |sub ?-?)?(totals?|totale?|totaal|sum|summe|suma|somme|gesamt)"
    r"( (in|out|sent|received|traffic|demand|of .*|for .*|[0-9]+))?\W*"
)


def rate_unit(*texts: str) -> float | None:
    """The unit, in Gbps, of the first text that speaks of one, unless that leaves a doubt.

    `MB/s` does, since it is written for bytes and for bits, and so does `x 100 Mbps`.
    """
    for text in texts:
        if units := {_PREFIXES[match[1].lower()] for match in _RATE.finditer(text)}:
            doubtful = len(units) > 1 or _BYTES.search(text) or multiple_of_unit(text)
            return None if doubtful else units.pop()
    return None


def amount(cell: str) -> tuple[str, str]:
    """The number in a cell, and the unit after it if there is one."""
    match = _WITH_UNIT.fullmatch(cell) if cell[-1:].isalpha() else None
    return (match[1], match[2]) if match else (cell, "")


def cell_unit(written: str) -> float | None:
    """`10G` is a rate, as in a scenario. `10k` and `10M` could be thousands and millions."""
    return 1 if written == "G" else rate_unit(written)


def multiple_of_unit(text: str) -> str | None:
    """The `100 Mbps` of a text such as `in units of 100 Mbps`."""
    found = _MULTIPLE.search(text)
    return found[1] if found and not re.match(r"1 ?[A-Za-z]", found[1]) else None


def is_unit(cell: str) -> bool:
    bare = cell.strip("()[] ")
    return bool(_RATE.fullmatch(bare)) or bare.lower() in _LENGTHS


def without_unit(text: str) -> str:
    """A heading without its unit of rate, or the brackets around that."""
    return re.sub(r"[(\[（]\s*(in\s*)?[)\]）]", "", _RATE.sub("", text)).strip(" _,")


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[AZB12]$)", " ", clean(text))
    return re.findall(r"[^\W_]+", spaced.casefold())


def length_unit(text: str) -> float | None:
    """The unit of length that a heading names, in km."""
    return next((_LENGTHS[word] for word in _words(text) if word in _LENGTHS), None)


def length_unit_in_title(title: str) -> float | None:
    """In prose, `M` and `MI` are more often an initial or a state than a unit."""
    return length_unit(re.sub(r"(?i)(?<![(\[])(?<!\bin )(?<!: )\b(m|mi)\b", " ", title))


def role(heading: str) -> str | None:
    """Which of `_ROLES` a column has, whatever its case, punctuation and unit."""
    if len(heading) > 100:
        return None
    bare = re.sub(r"\(.*?\)|\[.*?\]|（.*?）", " ", _RATE.sub(" ", heading))
    words = _words(bare)
    rest = [word for word in words if word not in _FILLERS and word not in _LENGTHS]
    found = _BY_WORDS.get(" ".join(words)) or _BY_WORDS.get(" ".join(rest))
    if found is None and not rest:
        return "traffic" if _RATE.search(heading) else "length" if length_unit(heading) else None
    return found


def field(heading: str) -> str | None:
    """Which of `_FIELDS` a column gives."""
    if len(heading) > 100:
        return None
    words = _words(re.sub(r"\(.*?\)|\[.*?\]|（.*?）", " ", heading))
    text = " ".join(word for word in words if word not in _LENGTHS).replace("fibre", "fiber")
    text = re.sub(r"^((number|num|no|nr)( of)?|max) | in$", "", text)
    found = next((f for f, form in _FIELDS.items() if re.fullmatch(form, text)), None)
    measured = length_unit(heading) is not None
    # `Route` alone is a name, and `Cost (EUR/km)` is not the price of a fibre.
    if found == "length":
        named = re.search(r"(length|distance|länge|longueur)$", text)
        return found if measured or named else None
    return None if measured else found


def flag(cell: str) -> bool | None:
    return _FLAGS.get(re.sub(r"[.,]0+$", "", cell.casefold()))


def is_total(cell: str) -> bool:
    return _TOTAL.match(cell) is not None and _TOTAL.fullmatch(without_unit(cell)) is not None
