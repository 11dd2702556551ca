"""How a file was understood, in words for its user."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wdmdsl.ir import Diagnostic


@dataclass
class Account:
    """A file may be read several times, so what one reading passes over another may use."""

    #: Of the reading that is under way: layout, columns and unit.
    details: list[str] = field(default_factory=list)
    readings: list[str] = field(default_factory=list)
    #: A note for each table or part that the file holds, or `None` once that has been used.
    contents: dict[str, Diagnostic | None] = field(default_factory=dict)

    def close(self, *totals: str) -> None:
        if details := dict.fromkeys([*self.details, *totals]):
            self.readings.append("; ".join(details))
        self.details.clear()

    @property
    def unused(self) -> list[Diagnostic]:
        return [note for note in self.contents.values() if note]


def understood(accounts: Mapping[str, Account]) -> dict[str, str]:
    """A line for each file that was read, by its path."""
    read = {path: dict.fromkeys(account.readings) for path, account in accounts.items()}
    return {path: ". Also ".join(readings) for path, readings in read.items() if readings}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
