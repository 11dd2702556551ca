"""The function `read`."""

from dataclasses import replace
from functools import cache
from typing import Any

from wdmdsl import formats
from wdmdsl.language import kinds
from wdmdsl.language.blocks import ROUTE_FACTOR
from wdmdsl.language.fields import Field
from wdmdsl.language.functions import Context, Function
from wdmdsl.language.units import LENGTH, RATE
from wdmdsl.language.values import File, Text
from wdmdsl.traffic import Series


def _read(context: Context, path: Text, route_factor: float, **given: Any) -> File:
    remarks = context.module.remarks
    options = formats.Options(named_at=path.at.span, **given)
    found = formats.locate(path.text, path.at.source.folder, path.at.span)

    def network() -> formats.Network:
        return replace(formats.read_network(found, options, remarks), route_factor=route_factor)

    def traffic() -> Series:
        rates = options._replace(lightpath_rates=lambda: context.module.rates(context.at))
        return formats.read_traffic(found, rates, remarks)

    return File(cache(network), cache(traffic))


TABLE = (
    Function(
        "read",
        "The topology or the traffic in a file, whose format is recognised by its content.",
        'read("week.csv", unit = Mbps)',
        _read,
        (
            Field("path", kinds.PATH, "A file, a folder, or a pattern with `*`."),
            Field("unit", kinds.unit_of(RATE), "What 1 means in the traffic.", None, {"gt": 0}),
            Field(
                "length_unit", kinds.unit_of(LENGTH), "What 1 means in a length.", None, {"gt": 0}
            ),
            ROUTE_FACTOR,
        ),
    ),
)
