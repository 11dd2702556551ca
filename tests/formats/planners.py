"""Writes known traffic and links as planners might, in random layouts, words, units and locales.

It shares nothing with the readers, and knows some words and units that they do not.
"""

import csv
import io
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import combinations, permutations
from typing import NamedTuple

from tests.formats.workbooks import xlsx

SITES = [
    "Lyon",
    "São Paulo",
    "Köln",
    "St. Pölten",
    "Site A",
    "Site B",
    "NYC-1",
    "Z",
    "Frankfurt (Oder)",
]
#: The ends, the time, the traffic, the count of circuits, the length, the strands, the unit.
LANGUAGES = [
    "From|To|Time|Traffic|Number of {} circuits|Length|Fibres (strands)|Unit",
    "A end|Z end|Timestamp|Peak demand|{} ports|Route length|Cores|UoM",
    "src|dst|slot|rate|# {}|distance|strands|units",
    "Quelle|Ziel|Zeit|Verkehr|Anzahl {}|Länge|Adern|Einheit",
    "Origine|Destination|Heure|Débit|Nombre de circuits {}|Longueur|Brins|Unité",
    "Origen|Destino|Fecha|Tráfico|Circuitos de {}|Distancia|Hilos|Unidad",
    "Van|Naar|Tijd|Verkeer|Aantal {}|Afstand|Vezels|Eenheid",
    "Mistä|Mihin|Aika|Liikenne|{} kpl|Pituus|Kuidut|Yksikkö",
]
KNOWN_LANGUAGES = 6
RATES = {
    "Gbps": "1",
    "Gbit/s": "1",
    "Mb/s": "0.001",
    "Mbps": "0.001",
    "kbit/s": "1e-6",
    "Tbps": "1000",
}
ODD_RATES = {
    "'000 Mbps": "1",
    "x1000 Gbps": "1000",
    "100 Mbps": "0.1",
    "MB/s": "0.008",
    "Mb": "0.001",
}
ODD_RATES |= {"GB per hour": "0.0025", "k Gbit/s": "1000", "Mbyte/s": "0.008"}
CIRCUITS = {"100G": "100", "10GE": "10", "400 Gbps": "400", "STM-64": "9.95328", "OTU4": "100"}
LENGTHS = {"km": "1", "m": "0.001", "mi": "1.609344", "miles": "1.609344", "ft": "0.0003048"}
ODD_LENGTHS = {"'000 km": "1000", "100 m": "0.1", "1000 ft": "0.3048"}
TITLES = ["Plan for the 400 Gbps upgrade", "The 800 km ring, draft 2", "Top 1000 links"]
#: The decimal mark, what groups thousands, and the delimiters that go with them.
LOCALES = [(".", "", ",\t"), (".", ",", ",\t"), (",", ".", ";"), (",", " ", ";\t"), (".", "'", ";")]


class Case(NamedTuple):
    """`truth` has the Gbps by slot number and pair, or the km and the fibres by pair.

    An `ordinary` file says all that is needed, in words that the manual lists.
    """

    part: str
    content: bytes
    truth: dict
    ordinary: bool


class Planner:
    def __init__(self, random):
        self.random, self.pick = random, random.choice
        language = random.randrange(len(LANGUAGES))
        self.ordinary = language < KNOWN_LANGUAGES
        case = self.pick([str, str, str.upper, str.lower])
        words = map(case, LANGUAGES[language].split("|"))
        self.source, self.target, self.time, self.traffic, *more = words
        self.count, self.length, self.strands, self.unit = more
        self.mark, self.group, self.delimiters = self.pick(LOCALES)
        self.sites = random.sample(SITES, random.randint(3, 5))
        self.title = []

    def case(self):
        layouts = [self.demands, self.years, self.circuits, self.services, self.poller]
        layout = self.pick([*layouts, self.matrix, self.links, self.links, self.distances])
        rows, truth = layout()
        part = "topology" if layout in (self.links, self.distances) else "traffic"
        return Case(part, self.saved(rows), truth, self.ordinary)

    def figure(self):
        return Decimal(self.random.randrange(1, 10 ** self.random.randint(3, 6))) / 100

    def spelled(self, figure):
        return f"{figure:,.2f}".translate({ord("."): self.mark, ord(","): self.group})

    def pairs(self):
        return self.random.sample(list(permutations(self.sites, 2)), 5)

    def measured(self, noun, plain, odd, places):
        """A heading, and a function that gives the cells of a random figure and its true size."""
        place = self.pick(places)
        units = odd if place in ("heading", "title") and self.random.random() < 0.25 else plain
        self.ordinary &= units is plain
        unit = self.pick(list(units))
        if place == "title":
            self.title.append([f"{noun} in {unit}"])

        def cells():
            figure, own = (
                self.figure(),
                unit if place in ("heading", "title") else self.pick(list(units)),
            )
            text = self.spelled(figure)
            written = {"cell": [f"{text} {own}"], "column": [text, own]}.get(place, [text])
            return written, float(figure * Decimal(units[own]))

        form = self.pick(["{} ({})", "{} [{}]", "{} in {}"])
        headings = {"heading": [form.format(noun, unit)], "column": [noun, self.unit]}
        return headings.get(place, [noun]), cells

    def demands(self):
        places = ["heading", "heading", "title", "cell", "column"]
        headings, cells = self.measured(self.traffic, RATES, ODD_RATES, places)
        rows, truth = [[self.source, self.target, *headings]], {}
        for pair in self.pairs():
            written, truth[0, *pair] = cells()
            rows.append([*pair, *written])
        return self.shuffled(rows), truth

    def years(self):
        (heading,), cells = self.measured(self.traffic, RATES, ODD_RATES, ["heading", "title"])
        periods = self.pick([["2030", "2031"], ["Q1", "Q2"], ["Jan", "Feb"], ["L2", "L3"]])
        # Layers are no slots: they add up.
        step = periods[0] != "L2"
        self.ordinary &= step
        rows, truth = [[self.source, self.target, *(f"{p} {heading}" for p in periods)]], {}
        if self.random.random() < 0.5:
            rows = [["", "", heading], [self.source, self.target, *periods]]
        for pair in self.pairs():
            rows.append(list(pair))
            for slot in (0, step):
                written, gbps = cells()
                rows[-1] += written
                truth[slot, *pair] = truth.get((slot, *pair), 0) + gbps
        return rows, truth

    def circuits(self):
        kinds = self.random.sample(list(CIRCUITS)[:4], self.random.randint(1, 3))
        form = self.pick([self.count, "{}"])
        rows, truth = [[self.source, self.target, *map(form.format, kinds)]], {}
        for pair in self.pairs():
            counts = [self.random.randint(1, 30) for _ in kinds]
            rows.append([*pair, *map(str, counts)])
            truth[0, *pair] = sum(
                n * float(CIRCUITS[k]) for n, k in zip(counts, kinds, strict=True)
            )
        return self.shuffled(rows), truth

    def services(self):
        rate, count = self.pick([("Service", "Qty"), ("Port speed", "Ports"), ("Typ", "Anzahl")])
        rows, truth = [[self.source, self.target, rate, count]], {}
        for pair in self.random.choices(self.pairs(), k=6):
            kind, number = self.pick(list(CIRCUITS)), self.random.randint(2, 9)
            rows.append([*pair, kind, str(number)])
            truth[0, *pair] = truth.get((0, *pair), 0) + number * float(CIRCUITS[kind])
        return self.shuffled(rows), truth

    def poller(self):
        (heading,), cells = self.measured(self.traffic, RATES, ODD_RATES, ["title", "cell"])
        form = self.pick(["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p"])
        pairs, wide, truth = self.pairs(), self.random.random() < 0.5, {}
        header = [f"{a} -> {b}" for a, b in pairs] if wide else [self.source, self.target, heading]
        rows = [[self.time, *header]]
        for slot in range(3):
            start, figures = datetime(2030, 1, 25, 11, 50) + timedelta(minutes=5 * slot), []
            for pair in pairs:
                written, truth[slot, *pair] = cells()
                late = start + timedelta(seconds=self.random.randrange(40))
                figures += written
                rows += [] if wide else [[late.strftime(form), *pair, *written]]
            rows += [[start.strftime(form), *figures]] if wide else []
        return rows, truth

    def matrix(self):
        (heading,), cells = self.measured(self.traffic, RATES, ODD_RATES, ["title", "cell"])
        # Only words that are known can say that a matrix is turned.
        step = self.pick([1, -1]) if self.ordinary else 1
        corner = " \\ ".join([self.source, self.target][::step])
        rows, truth = [[self.pick([corner, heading]) if step == 1 else corner, *self.sites]], {}
        for one in self.sites:
            rows.append([one])
            for other in self.sites:
                written, gbps = cells() if one != other else ([self.pick(["", "-", "0"])], 0)
                rows[-1] += written
                truth |= {(0, *(one, other)[::step]): gbps} if gbps else {}
        return rows, truth

    def links(self):
        places = ["heading", "heading", "title", "cell", "column"]
        headings, cells = self.measured(self.length, LENGTHS, ODD_LENGTHS, places)
        stranded = self.ordinary and self.random.random() < 0.5
        rows, truth = [[self.source, self.target, *headings, *[self.strands] * stranded]], {}
        for pair in self.random.sample(list(combinations(self.sites, 2)), 3):
            (written, km), fibers = cells(), self.random.randint(1, 48) if stranded else 1
            rows.append([*pair, *written, *[str(2 * fibers)] * stranded])
            truth |= dict.fromkeys([pair, pair[::-1]], (km, fibers))
        return self.shuffled(rows), truth

    def distances(self):
        (heading,), cells = self.measured(self.length, LENGTHS, ODD_LENGTHS, ["heading", "title"])
        table, truth, whole = {}, {}, self.random.random() < 0.5
        for pair in combinations(self.sites, 2):
            (table[pair],), km = cells()
            table[pair[::-1]] = table[pair] if whole else ""
            truth |= dict.fromkeys([pair, pair[::-1]], (km, 1))
        rows = [[a, *(table.get((a, b), "") for b in self.sites)] for a in self.sites]
        return [[heading, *self.sites], *rows], truth

    def shuffled(self, rows):
        """With the columns in any order, and perhaps one that has nothing to do with the rest."""
        name, step = self.pick([("", 0), ("No", 1), ("Circuit ID", 107), ("Priority", 1)])
        rows = [[*row, str(n * step) if n else name] if name else row for n, row in enumerate(rows)]
        order = self.random.sample(range(len(rows[0])), len(rows[0]))
        return [[row[index] for index in order] for row in rows]

    def saved(self, rows):
        titles = [[self.pick(TITLES)]] * (self.random.random() < 0.3) + self.title
        rows = titles + [[]] * bool(titles) + rows
        if self.random.random() < 0.01:
            return xlsx(Sheet1=rows)
        text = io.StringIO()
        csv.writer(text, delimiter=self.pick(self.delimiters)).writerows(rows)
        return text.getvalue().encode(self.pick(["utf-8", "utf-8-sig", "utf-16"]))
