"""Traffic over time, as one read-only array."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, WithJsonSchema, model_validator

from wdmdsl.ir.base import Floats, Strict
from wdmdsl.ir.limits import MAX_SLOTS


def _frozen_array(value: Any) -> Floats:
    try:
        array = np.array(value, dtype=np.float64, order="C")
    except (TypeError, OverflowError) as error:
        raise ValueError("traffic must be an array of numbers") from error
    if array.ndim == 2 and array.size == 0:  # JSON keeps no third axis when there are no nodes.
        array = array.reshape(len(array), 0, 0)
    if array.ndim != 3 or array.shape[1] != array.shape[2]:
        raise ValueError("traffic must hold one square matrix a slot")
    if not np.isfinite(array).all() or (array < 0).any():
        raise ValueError("traffic must be finite and not negative")
    if array.diagonal(axis1=1, axis2=2).any():
        raise ValueError("a node cannot send traffic to itself")
    array.flags.writeable = False
    return array


Matrices = Annotated[
    Floats,
    PlainValidator(_frozen_array),
    PlainSerializer(lambda array: array.tolist(), when_used="json"),
    WithJsonSchema({"type": "array", "description": "Indexed by slot, source and target."}),
]


class Traffic(Strict):
    """`gbps[slot, source, target]`, with nodes in the order of the scenario's."""

    slots: tuple[str, ...] = Field(min_length=1, max_length=MAX_SLOTS)
    gbps: Matrices

    @model_validator(mode="after")
    def _one_matrix_a_slot(self) -> Self:
        if len(self.slots) != len(self.gbps):
            raise ValueError(f"{len(self.slots)} slots but {len(self.gbps)} matrices")
        return self

    @property
    def peak_gbps(self) -> float:
        """The total of the busiest slot."""
        return float(self.gbps.sum(axis=(1, 2)).max())

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Traffic)
            and self.slots == other.slots
            and np.array_equal(self.gbps, other.gbps)
        )

    def __hash__(self) -> int:
        return hash((self.slots, self.gbps.shape))
