"""What a long computation needs to know about the run that it is part of."""

from typing import Protocol


class Budget(Protocol):
    """Time and work. A unit of work is about a second, but the same on every machine."""

    @property
    def stopped(self) -> bool:
        """Whether to give up now."""

    @property
    def repeatable(self) -> bool:
        """Whether work is what is limited, so that nothing may depend on the clock."""

    @property
    def remaining(self) -> float:
        """What is left: work if the run is repeatable, and seconds otherwise."""

    def spend(self, work: float) -> None:
        """Account for work done, and let other tasks have the core."""
