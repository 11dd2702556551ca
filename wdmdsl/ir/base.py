"""What every model of the IR has in common."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Name = Annotated[str, Field(min_length=1)]


class Strict(BaseModel):
    """A frozen model that rejects unknown fields: a misspelt constraint must not be ignored."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Lenient(BaseModel):
    """A frozen model that skips unknown fields, for files that other tools may write too."""

    model_config = ConfigDict(
        frozen=True,
        extra="ignore",
        allow_inf_nan=False,
        defer_build=True,
        coerce_numbers_to_str=True,
        populate_by_name=True,
    )
