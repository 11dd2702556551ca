"""The cases of the multi-hour papers, with the figures that they print.

Tables III and IV are from Skorin-Kapov, Pavon-Mariño, Garcia-Manrubia and Aparicio-Pardo, and
Tables 4.5 to 4.9 from Aparicio Pardo's thesis. The figures count transmitters plus receivers.
Those of the papers' MILPs stand beside `auto`, which proves the optimum where it can.
"""

from itertools import product
from typing import NamedTuple


class Entry(NamedTuple):
    """A strategy as written in a scenario, its work limit, and what the paper got with it."""

    strategy: str
    work: float
    printed: float | None = None
    printed_setups: float | None = None

    @property
    def name(self):
        return self.strategy.partition("(")[0]


class Case(NamedTuple):
    """`traffic` may name the param `draw`, and `DATA` for the folder of the public traces."""

    table: str
    label: str
    policy: str
    traffic: str
    printed_bound: float
    entries: tuple[Entry, ...]
    objective: str = "transceivers"

    @property
    def name(self):
        return f"{self.table}/{self.label}/{self.policy}"


POLICIES = {
    "reconfigurable": "lightpaths = reconfigurable",
    "static": "lightpaths = static",
    "VRs": "routing = variable, flows = splittable",
    "VRu": "routing = variable, flows = unsplittable",
    "FRs": "routing = fixed, flows = splittable",
    "FRu": "routing = fixed, flows = unsplittable",
}
NOISES, LOADS, VARIANTS = (10, 20, 50), (0.1, 1, 10), ("VRs", "VRu", "FRs", "FRu")

#: By total and noise: the bound, then MILP and tabu search, reconfigurable and static.
TABLE_III = """
109 110 120 110 122  116 116 125 118 132  123 123 131 126 154
214 214 222 216 228  223 223 228 226 248  259 259 266 262 304
419 419 423 422 446  444 444 453 446 482  518 518 528 524 572
"""
#: By total and noise: the bound, then tabu search, reconfigurable and static.
TABLE_IV = """
 322  720  724   331  720  728   359  733  758
 631  912  946   650  918  962   689  947 1042
1248 1522 1786  1283 1517 1824  1371 1566 1984
"""
#: By nodes, load and noise: the heuristic and the MILP for each variant, then the bound.
TABLE_4_5 = """
10.0 8.0 9.6 8.0 9.6 8.0 9.6 8.0 8.0
9.6 8.0 10.0 8.0 10.8 8.0 10.0 8.0 8.0
10.4 8.0 9.6 8.0 9.2 8.0 9.2 8.0 8.0
28.0 28.0 30.4 30.4 28.4 28.0 30.4 30.4 28.0
30.0 28.4 40.4 34.8 34.0 30.8 40.4 34.8 28.2
34.8 32.8 44.0 38.0 36.8 33.6 46.8 38.0 31.4
258.4 255.2 270.4 270.4 264.0 262.8 270.4 270.4 253.0
272.8 264.8 294.0 294.0 288.4 285.2 294.0 294.0 260.0
295.2 283.6 319.2 317.2 319.6 309.6 326.8 317.2 274.0
18.8 16.0 19.6 16.0 19.6 16.0 19.6 16.0 12.0
19.2 16.0 19.6 16.0 18.8 16.0 19.6 16.0 12.0
20.8 16.0 22.0 16.0 22.0 16.0 22.0 16.0 12.0
72.0 71.2 75.6 75.2 72.0 72.0 75.6 75.2 70.6
76.4 71.6 96.8 87.2 80.4 76.0 96.8 88.0 71.0
85.2 76.0 111.6 96.4 95.2 84.8 116.8 102.0 74.2
646.8 635.6 686.0 670.0 668.4 670.8 686.0 670.8 627.0
686.4 662.4 747.2 747.2 728.0 726.0 747.2 747.2 647.0
753.6 716.4 847.2 834.0 849.2 817.6 869.6 868.0 693.4
32.8 26.4 34.0 26.4 34.8 26.4 34.0 26.8 16.0
33.2 26.0 34.0 26.4 34.8 26.0 34.0 26.4 16.0
34.8 26.8 38.4 27.0 38.4 26.8 40.0 27.6 16.6
131.6 127.2 145.2 140.0 134.0 132.8 145.2 142.4 123.0
136.4 130.0 177.6 158.0 148.4 141.6 177.6 160.0 127.6
155.6 140.4 200.8 181.0 179.2 159.2 225.2 188.8 134.8
1209.2 1224.8 1301.6 1310.2 1260.8 1261.0 1301.6 1319.6 1166.8
1264.0 1262.8 1397.6 1390.0 1359.2 1359.0 1396.8 1401.2 1196.0
1404.0 1368.8 1536.4 1540.4 1627.6 1586.0 1665.6 1651.2 1275.6
"""
#: By load: the heuristic for each variant, then the bound.
TABLE_4_6 = "62 68 64 68 38  336 402 358 392 286  3046 3556 3292 3360 2739"
#: Tables 4.8 and 4.9 have a column for each network of `NETWORKS` and each load.
BOUNDS_4_8 = "12 71 647 36 248 2385 39 278 2659"
TABLE_4_8 = {
    "garf": ("21.6 72.4 651.4 60 271 2400 64 301 2671", "2.2 0.2 6.1 6.8 2.3 8.0 4.4 0.9 2.6"),
    "tabu": ("16.4 71.4 648.6 52 260 2393 66 290 2669", "2.4 3.5 33.6 8.4 9.1 45 8.2 11.6 53.8"),
    "lagrangean": ("48.2 89 671.8 93 369 2497 108 396 2770", "4.8 2.1 34.7 1.7 4 43.7 2.4 4 51.2"),
    "icet": ("24.6 73 653.6 74 275 2405 88 303 2682", "2.6 3.2 33.5 10.7 0.8 44 11.9 11.7 54.1"),
    "auto": ("16 71.2 647.2", "0 0.2 2.9"),
}
TABLE_4_9 = {
    "garf": ("23.2 72.4 673.6 58 274 2456 68 312 2778",),
    "tabu": ("25.6 74 724 138 326 2552 216 406 3150",),
    "lagrangean": ("23.6 100.8 747.2 110 382 2652 168 430 3240",),
    "three_step": ("19.2 76.4 686.4 58 276 2454 58 308 2774",),
    "ucmt": ("18.8 80.4 728 56 288 2576 62 346 3156",),
    "auto": ("16 71.6 662.4",),
}
NETWORKS = ("six", "abilene-24", "abilene-168")
#: Slots kept: Table 4.7 by any slot and by neighbours, and the week of 4.5.1.
TABLE_4_7 = {"six": (5, 7.8), "abilene-24": (14, 22), "abilene-168": (52, 167)}
TABLE_4_7["abilene-672"] = (172, None)

#: The papers' tabu runs took up to four days. Ours are cut off at this much work.
TABU_WORK = 5
#: The other heuristics end by themselves within this, but for the MILPs of `three_step`.
AMPLE_WORK = 30


def _rows(text, width):
    figures = [float(word) for word in text.split()]
    return [figures[first : first + width] for first in range(0, len(figures), width)]


def two_level(nodes, load, noise):
    """The thesis's bounds are met better with the load set before the noise than as in (4.35)."""
    return (
        f"two_level(nodes = {nodes}, seed = draw) | normalize(mean = {10 * load} Gbps)"
        f" | daily(slots = 12, noise = {noise}%, seed = draw)"
    )


def thesis_traffic(network, load):
    if network == "six":
        return two_level(6, load, 20)
    return f'read("DATA/traffic/{network}.csv") | normalize(mean = {10 * load} Gbps)'


def _skorin_kapov(table, module, totals, rows, tabu_size, auto_work):
    tabu = f"tabu(tabu_size = {tabu_size}, patience = 100, prefilter = false)"
    for (total, noise), (bound, *figures) in zip(product(totals, NOISES), rows, strict=True):
        traffic = f"{module}.traffic | normalize(total = {total} Gbps)"
        traffic += f" | daily(slots = 24, noise = {noise}%, seed = draw)"
        halves = figures[: len(figures) // 2], figures[len(figures) // 2 :]
        for policy, (*exact, found) in zip(("reconfigurable", "static"), halves, strict=True):
            entries = Entry(tabu, TABU_WORK, found), Entry("auto", auto_work, *exact)
            yield Case(table, f"{total}G-{noise}%", policy, traffic, bound, entries)


def _three_step():
    synthetic = zip(product((4, 6, 8), LOADS, NOISES), _rows(TABLE_4_5, 9), strict=True)
    for (nodes, load, noise), (*figures, bound) in synthetic:
        for policy, found, exact in zip(VARIANTS, figures[::2], figures[1::2], strict=True):
            entries = Entry("three_step", 1, found), Entry("auto", 0.6, exact)
            traffic = two_level(nodes, load, noise)
            yield Case("4.5", f"N{nodes}-{load}-{noise}%", policy, traffic, bound, entries)
    for load, (*figures, bound) in zip(LOADS, _rows(TABLE_4_6, 5), strict=True):
        for policy, found in zip(VARIANTS, figures, strict=True):
            entries = Entry("three_step", AMPLE_WORK, found), Entry("auto", 4)
            traffic = thesis_traffic("abilene-672", load)
            yield Case("4.6", f"abilene-672-{load}", policy, traffic, bound, entries)


def _comparison(table, policy, printed):
    for column, (network, load) in enumerate(product(NETWORKS, LOADS)):
        small, entries = network == "six", []
        for name, rows in printed.items():
            figures = [float(row.split()[column]) for row in rows if column < len(row.split())]
            options = f"(tabu_size = {4 if small else 7})" if name in ("garf", "tabu") else ""
            work = {"auto": 1 if small else 4, "tabu": TABU_WORK}.get(name, AMPLE_WORK)
            entries.append(Entry(name + options, work, *figures))
        objective = "transceivers" + " then reconfigurations" * (policy == "reconfigurable")
        bound, traffic = float(BOUNDS_4_8.split()[column]), thesis_traffic(network, load)
        yield Case(table, f"{network}-{load}", policy, traffic, bound, tuple(entries), objective)


CASES = (
    *_skorin_kapov("III", "five_node", (500, 1000, 2000), _rows(TABLE_III, 5), 3, 1),
    *_skorin_kapov("IV", "eon18", (1500, 3000, 6000), _rows(TABLE_IV, 3), 9, 3),
    *_three_step(),
    *_comparison("4.8", "reconfigurable", TABLE_4_8),
    *_comparison("4.9", "static", TABLE_4_9),
)
