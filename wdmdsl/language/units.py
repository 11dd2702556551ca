"""Units and the dimensions that they measure."""

from decimal import Decimal
from typing import NamedTuple

from wdmdsl.ir import did_you_mean


class Dimension(NamedTuple):
    noun: str
    base: str


PLAIN = Dimension("a plain number", "")
RATE = Dimension("a rate", "Gbps")
LENGTH = Dimension("a length", "km")
TIME = Dimension("a time", "s")
GAIN = Dimension("a ratio in dB", "dB")
POWER = Dimension("a power", "dBm")
FREQUENCY = Dimension("a frequency", "GHz")
#: Properties of fibre, each of which has one usual unit.
OF_FIBER = (
    Dimension("a loss by length", "dB/km"),
    Dimension("a dispersion", "ps/nm"),
    Dimension("a dispersion by length", "ps/nm/km"),
    Dimension("a PMD coefficient", "ps/sqrt(km)"),
    Dimension("a Kerr coefficient", "/W/km"),
)


class Unit(NamedTuple):
    """`size` is in the dimension's base unit. It is decimal, so that 1.1 Tbps is 1100 Gbps."""

    dimension: Dimension
    size: Decimal


def _units(dimension: Dimension, sizes: dict[str, str]) -> dict[str, Unit]:
    return {
        name: Unit(dimension, Decimal(size))
        for names, size in sizes.items()
        for name in names.split()
    }


UNITS = {
    **_units(
        RATE,
        {
            "bps b/s bit/s": "1e-9",
            "kbps kb/s kbit/s": "1e-6",
            "Mbps Mb/s Mbit/s": "1e-3",
            "Gbps Gb/s Gbit/s G": "1",
            "Tbps Tb/s Tbit/s": "1e3",
        },
    ),
    **_units(LENGTH, {"m": "1e-3", "km": "1", "mi": "1.609344", "ft": "0.0003048"}),
    **_units(TIME, {"ms": "1e-3", "s": "1", "min": "60", "h": "3600"}),
    **_units(GAIN, {"dB": "1"}),
    **_units(POWER, {"dBm": "1"}),
    **_units(FREQUENCY, {"GHz": "1", "THz": "1e3"}),
    **{dimension.base: Unit(dimension, Decimal(1)) for dimension in OF_FIBER},
    **_units(PLAIN, {"%": "0.01"}),
}


def to_base(amount: float, unit: str) -> float:
    size = UNITS[unit].size
    return amount if size == 1 else float(Decimal(repr(amount)) * size)


def from_base(value: float, unit: str) -> float:
    size = UNITS[unit].size if unit else 1
    return value if size == 1 else float(Decimal(repr(value)) / size)


def unit_help(word: str) -> str:
    spelled_out = {"sec": "s", "second": "s", "minute": "min", "hour": "h", "hr": "h", "mile": "mi"}
    if short := spelled_out.get(word.lower().removesuffix("s")):
        return f"did you mean `{short}`?"
    if "B" in word and word.endswith("s"):
        return "rates are in bits a second, with a small b, such as `Gbps`"
    return did_you_mean(word, UNITS) or "units are Mbps, Gbps, Tbps, m, km, s, min, h, % and so on"


def spell_number(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return str(int(value)) if value == int(value) and abs(value) < 2**63 else repr(float(value))


def with_unit(amount: str, unit: str) -> str:
    return amount + unit if unit in ("", "%") else f"{amount} {unit}"
