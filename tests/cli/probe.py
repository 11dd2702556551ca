"""A strategy that tests can steer through files beside it, so that nothing depends on timing.

It offers direct lightpaths, plus one spare for each unit by which the seed differs from 5. Then it
logs its process and seed, and waits, crashes or raises if the file for its seed says so.
"""

import os
import time
from pathlib import Path

import numpy as np

from wdmdsl import Design, Lightpath, Route, Strategy

HERE = Path(__file__).parent


def solve(run):
    names, peak = run.scenario.names, run.scenario.traffic.gbps.max(axis=0)
    lightpaths, routes = [], []
    for source, target in np.argwhere(peak):
        ends = {"source": names[source], "target": names[target]}
        lightpaths += [Lightpath(transceiver="t", **ends)] * int(np.ceil(peak[source, target] / 10))
        routes.append(Route(path=tuple(ends.values()), **ends))
    if run.options["cheat"]:
        routes.pop()
    if not run.options["idle"]:
        run.offer(Design(lightpaths=lightpaths + lightpaths[:1] * abs(run.seed - 5), routes=routes))
    with (HERE / "log").open("a") as log:
        log.write(f"{os.getpid()} {run.seed}\n")
    while (HERE / f"wait-{run.seed}").exists() and not run.stopped:
        time.sleep(0.02)
    if (HERE / f"crash-{run.seed}").exists():
        os._exit(1)
    if (HERE / f"raise-{run.seed}").exists():
        raise ZeroDivisionError("planted")


probe = Strategy(
    name="probe", summary="a test's", solve=solve, options={"idle": False, "cheat": False}
)
