"""What a plan loses in each slot and each failure, as data."""

from typing import Literal

from pydantic import Field

from wdmdsl.ir.base import Lenient


class Lost(Lenient):
    """A share of the traffic and the services of a slot."""

    name: str
    lost: float
    at_least: float | None = Field(
        None, description="Present if a better routing may exist: none loses less than this."
    )


class LostDemand(Lenient):
    """One direction of a demand or of a service."""

    source: str
    target: str
    service: str | None = None
    lost_gbps: float
    offered_gbps: float


class LostInFailure(Lost):
    """In the slot where the share is largest."""

    slot: str
    lost_gbps: float
    cut_off_gbps: float = Field(description="The part of it whose ends no links join any more.")
    demands_hit: int
    demands: tuple[LostDemand, ...] = Field(description="Those that lose the most.")


class Figures(Lenient):
    format: Literal["wdm-stress"] = "wdm-stress"
    version: Literal[1] = 1
    headroom: float | None = Field(description="None if there is nothing to carry.")
    headroom_at_most: float | None = Field(
        None, description="Present if a better routing may exist: none fits more than this."
    )
    traffic_headroom: float | None = Field(None, description="That of `traffic` without services.")
    tightest_slot: str | None = Field(None, description="The one that limits `traffic_headroom`.")
    notes: tuple[str, ...] = ()
    failures: tuple[LostInFailure, ...] = Field(repr=False)
    slots: tuple[Lost, ...] = Field(repr=False)
