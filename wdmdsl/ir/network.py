"""The physical network and the equipment that may be bought for it."""

from pydantic import Field

from wdmdsl.ir.base import Name, Strict
from wdmdsl.ir.limits import MAX_FIBERS, MAX_WAVELENGTHS

_RISKS = "Shared risks: the links and nodes that name one fail together."


class Node(Strict):
    """A site where lightpaths can start and end."""

    name: Name
    lat: float | None = Field(None, ge=-90, le=90, description="Latitude in degrees north.")
    lon: float | None = Field(None, ge=-180, le=180, description="Longitude in degrees east.")
    population: float | None = Field(None, ge=0, description="Weight in the gravity model.")
    timezone: float = Field(0, ge=-12, le=14, description="Hours ahead of UTC, used by `daily`.")
    transmitters: int | None = Field(
        None, ge=0, description="The most transmitters, of all types, that fit at the node."
    )
    receivers: int | None = Field(
        None, ge=0, description="The most receivers, of all types, that fit at the node."
    )
    in_service: bool = Field(True, description="If false, its links, ports and traffic are down.")
    risks: tuple[Name, ...] = Field((), description=_RISKS)


class Link(Strict):
    """The fibres from one node to another. Defaults of the `fibers` block are filled in."""

    source: Name
    target: Name
    name: Name | None = Field(
        None, description="Tells parallel links apart, which otherwise go by their place, from 0."
    )
    length_km: float | None = Field(None, ge=0, description="Length of the fibres.")
    fibers: int = Field(1, ge=1, le=MAX_FIBERS, description="Fibres in this direction.")
    wavelengths: int | None = Field(
        None, ge=1, le=MAX_WAVELENGTHS, description="Wavelengths on each fibre."
    )
    lit: int = Field(0, ge=0, description="Fibres that are lit already and cost nothing to use.")
    fiber_cost: float = Field(0, ge=0, description="Price of lighting each further fibre.")
    risks: tuple[Name, ...] = Field((), description=_RISKS)


class Transceiver(Strict):
    """A type of transmitter and receiver."""

    name: Name
    rate_gbps: float = Field(gt=0, description="Capacity of one lightpath.")
    reach_km: float | None = Field(None, gt=0, description="The longest route of a lightpath.")
    cost: float = Field(1, ge=0, description="Price of one transmitter and one receiver.")
    modulation: str | None = Field(None, description="Name of the modulation format.")
    regenerator_cost: float | None = Field(
        None, ge=0, description="Price of one of its regenerators, in place of `regenerator`'s."
    )


class Guard(Strict):
    """Empty wavelengths between lightpaths of two types on one fibre."""

    first: Name
    second: Name
    channels: int = Field(1, ge=0, le=MAX_WAVELENGTHS, description="Wavelengths between the two.")


class Converter(Strict):
    """Wavelength converters, each of which serves one lightpath at a time."""

    cost: float = Field(0, ge=0, description="Price of one converter.")
    nodes: tuple[Name, ...] | None = Field(
        None, description="Where converters may stand; anywhere if absent."
    )
