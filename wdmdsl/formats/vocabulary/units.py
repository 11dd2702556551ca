"""Units of rate and of length, and the rates of circuits, as files spell them."""

import re
from functools import lru_cache

from wdmdsl.formats.vocabulary.words import fold

#: In Gbps.
PREFIXES = {"": 1e-9, "k": 1e-6, "m": 1e-3, "g": 1.0, "t": 1e3, "p": 1e6}
_PREFIX = r"([kmgtp]?)(?:ilo|[eé]ga|iga|[eé]ra)?"
_A_SECOND = r"[ _]?(?:/|_|per|pro|par|por|p)[ _]?s(?:e[ckg](?:ond|onde|unde|undo)?)?"
_START, _END = r"(?<![^\W\d_])", r"(?![^\W\d_])"

#: `MB/s` is written for bytes and for bits.
BYTE_RATE = re.compile(
    rf"{_START}(?:([kKMGT]?)i?(?:B(?:ps|[/_]s(?:ec)?)|o/s)"
    rf"|(?i:{_PREFIX}(?:byte|octet)s?{_A_SECOND})){_END}"
)
RATE = re.compile(rf"(?i){_START}{_PREFIX}(?:bps|b[/_]s(?:ec)?|bits?{_A_SECOND}){_END}")
#: An amount of data, or a rate that has lost its `/s`.
VOLUME = re.compile(rf"(?i){_START}(?:([kmgtp])i?b|([mgt])o|{_PREFIX}(?:bit|byte|octet)s?){_END}")

_KM = {
    "km kms kilometer kilometers kilometre kilometres kilometro kilometros": 1.0,
    "m meter meters metern metre metres metros": 1e-3,
    "mi mile miles meile meilen milla millas": 1.609344,
    "ft foot feet fuss pied pieds pies": 0.0003048,
    "kft kilofeet": 0.3048,
    "yd yds yard yards": 0.0009144,
    "nmi": 1.852,
}
_LENGTHS = {fold(word): km for words, km in _KM.items() for word in words.split()}

_SECONDS = {
    "s sec secs second seconds": 1.0,
    "ms msec millisecond milliseconds millisekunden": 1e-3,
    "us µs usec microsecond microseconds mikrosekunden": 1e-6,
}
_DELAYS = {fold(word): size for words, size in _SECONDS.items() for word in words.split()}

#: A circuit counts as what a transceiver must carry, without the overhead of OTN.
_NAMED = {"fe": 0.1, "ge": 1, "gbe": 1, "gige": 1, "e1": 0.002048, "e3": 0.034368}
_NAMED |= {"ds1": 0.001544, "ds3": 0.044736}
_OTN = {"0": 1.25, "1": 2.5, "2": 10, "2e": 10, "3": 40, "4": 100}
_MULTIPLES = {"stm": 0.15552, "oc": 0.05184, "sts": 0.05184, "otuc": 100, "oduc": 100}
CIRCUIT = re.compile(
    r"(?i)(?<![^\W_x])(?:"
    r"(?P<gbps>\d+(?:[.,]\d)?)[ -]?(?:g(?:b|ig)?e|gbase(?:-\w+)?|gig|gfc|zr\+?|g)(?:[ -][lw]an)?"
    rf"|(?P<family>{'|'.join(_MULTIPLES)})[ -]?(?P<level>\d+)c?"
    r"|o[td]u[ -]?(?P<order>2e|[0-4])"
    rf"|(?P<name>{'|'.join(_NAMED)}))(?![^\W_])"
)
_WITH_UNIT = re.compile(r"([^A-Za-z]*\d(?:[eE][+-]?\d+)?) ?([^\W\d_][^\d]*)")
_TIMES = re.compile(r"(\d+) ?[x×*] ?(.+)", re.IGNORECASE)


def rate_unit(text: str) -> float | None:
    """In Gbps, if the text is a unit and nothing else. `10G` is a rate, as in a scenario."""
    if text == "G":
        return 1
    found = None if BYTE_RATE.fullmatch(text) else RATE.fullmatch(text)
    return PREFIXES[found[1].lower()] if found else None


def length_unit(word: str) -> float | None:
    """In km."""
    return _LENGTHS.get(fold(word).removesuffix("."))


def seconds(word: str) -> float | None:
    """For a unit in which a delay may be given."""
    return _DELAYS.get(fold(word).removesuffix("."))


def is_unit(cell: str) -> bool:
    bare = cell.strip("()[] ")
    return bool(RATE.fullmatch(bare) or BYTE_RATE.fullmatch(bare) or length_unit(bare))


def circuit_rate(name: re.Match[str]) -> float:
    """In Gbps, for a match of `CIRCUIT`."""
    if name["gbps"]:
        return float(name["gbps"].replace(",", "."))
    if name["family"]:
        return round(_MULTIPLES[name["family"].lower()] * int(name["level"]), 9)
    return _OTN[name["order"].lower()] if name["order"] else _NAMED[name["name"].lower()]


def amount(cell: str) -> tuple[str, str]:
    """The number in a cell, and the unit after it if there is one."""
    match = None if cell[-1:].isdigit() else _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match else (cell, "")


@lru_cache(maxsize=4096)
def circuits(cell: str) -> float | None:
    """The Gbps of a cell such as `STM-64` or `2 x 100G + 10GE`. A plain `10G` is an `amount`."""
    parts = circuit_counts(cell)
    return None if parts is None else sum(count * gbps for count, gbps in parts)


def circuit_counts(cell: str) -> list[tuple[float, float]] | None:
    """For the same cells: how many circuits there are of each rate."""
    if amount(cell)[1] == "G":
        return None
    found: list[tuple[float, float]] = []
    for part in re.split(r" ?\+ ?(?=.)", cell):
        times = _TIMES.fullmatch(part)
        count, each = (float(times[1]), times[2]) if times else (1, part)
        number, unit = amount(each)
        if name := CIRCUIT.fullmatch(each):
            found.append((count, circuit_rate(name)))
        elif times and re.fullmatch(r"\d+(\.\d)?", number) and (size := rate_unit(unit)):
            found.append((count, float(number) * size))
        else:
            return None
    return found


def is_rate(cell: str) -> bool:
    """Whether a cell says by itself how much traffic it is."""
    return bool(rate_unit(amount(cell)[1]) or circuits(cell))


def spell_rate(gbps: float) -> str:
    """As `read` takes it: `Mbps`, or `100 Gbps`."""
    prefix = next((p for p in "TGMk" if gbps >= PREFIXES[p.lower()] * (1 - 1e-9)), "")
    return f"{gbps / PREFIXES[prefix.lower()]:.6g} {prefix}bps".removeprefix("1 ")


def spell_length(km: float) -> str:
    return next((name for name in ("km", "m", "mi", "ft") if _LENGTHS[name] == km), f"{km:g} km")
