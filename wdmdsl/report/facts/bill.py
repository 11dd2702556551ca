"""What to buy, and where it goes."""

from collections import Counter

from wdmdsl.checker.equipment import Equipment
from wdmdsl.checker.optics import Optics
from wdmdsl.formats.exports.csv_tables import csv_text
from wdmdsl.report.document import Entry, Table, table
from wdmdsl.report.facts.usage import Usage
from wdmdsl.report.wording import arrow, number


class Materials:
    def __init__(self, usage: Usage) -> None:
        self._usage, scenario = usage, usage.scenario
        # The counts are the audit's own.
        ports, optics = Equipment(scenario, usage.plan), Optics(scenario, usage.plan)
        self.ports = {"transmitter": ports.installed[0], "receiver": ports.installed[1]}
        self.regenerators = optics.regenerators()
        self._devices = {
            "Converter": (scenario.converter, optics.converters()),
            "Regenerator": (scenario.regenerator, self.regenerators),
        }
        #: What is needed beyond what is installed, by device and type.
        self._to_buy: Counter[tuple[str, str | None]] = Counter()
        for port, bought in zip(self.ports, ports.bought.sum(axis=2).tolist(), strict=True):
            self._to_buy.update({(f"{port}s", name): bought[k] for name, k in usage.kind.items()})
        for device, count in optics.bought().items():
            self._to_buy[device, None] = count
        used = ((scenario.links[link], fiber) for link, fiber in optics.fibers())
        #: The dark fibres that cost something, by link.
        self.fibers_to_light = Counter(
            link for link, n in used if link.fiber_cost and n >= link.lit
        )

    def count_to_buy(self, device: str) -> int:
        """Of a device, named in the singular, over all its types."""
        return sum(count for (name, _), count in self._to_buy.items() if name == f"{device}s")

    def _items(self) -> list[tuple[str, int, float, float]]:
        """Each with its quantity, its unit price and its cost."""
        scenario = self._usage.scenario
        items: list[tuple[str, int, float]] = []
        for kind in scenario.transceivers:
            for port in self.ports:
                name = f"{kind.name} {port}, {number(kind.rate_gbps)} Gbps"
                items.append((name, self._to_buy[f"{port}s", kind.name], kind.cost / 2))
        for name, (device, _) in self._devices.items():
            count = self._to_buy[f"{name.lower()}s", None]
            items.append((name, count, device.cost if device else 0))
        for link, count in self.fibers_to_light.items():
            items.append((f"Fibre {arrow(link.source, link.target)}", count, link.fiber_cost))
        return [(name, count, price, count * price) for name, count, price in items if count]

    def to_csv(self) -> str:
        return csv_text(("item", "quantity", "unit_price", "cost"), self._items())

    def bill(self) -> Table:
        rows = self._items()
        total = ["Total", None, None, self._usage.plan.metrics["cost"]]
        return table("Bill of materials", ["Item", "Quantity", "Unit price", "Cost"], rows, total)

    def by_node(self) -> Table:
        usage = self._usage
        columns: dict[str, list[int]] = {}
        for name, kind in usage.kind.items():
            for port, counts in self.ports.items():
                title = f"{name} {port}s" if len(usage.kind) > 1 else f"{port.title()}s"
                columns[title] = counts[kind].tolist()
        for device, (_, by_node) in self._devices.items():
            columns[f"{device}s"] = [by_node.get(name, 0) for name in usage.names]
        columns = {title: counts for title, counts in columns.items() if any(counts)}
        rows = list(zip(usage.names, *columns.values(), strict=True))
        total: list[Entry] = ["Total", *map(sum, columns.values())]
        note = "All that the plan uses, installed or new." if usage.scenario.existing else ""
        return table("Equipment by node", ["Node", *columns], rows, total, note)
