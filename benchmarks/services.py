"""Random duplex services on a backbone under `minimize cost`, as a Markdown table.

    python benchmarks/services.py [--services 500] [--seeds 3] [--time-limit 30] TOPOLOGY

A fifth of the services are in diverse pairs, and a fifth may take a tenth longer than the shortest
route. A quarter have 400 Gbps. Each seed draws other services. With `--by`, every third of
those without a rule has a backup of that kind.
"""

import argparse
import random
import warnings
from pathlib import Path

import wdmdsl
from wdmdsl.ir import Service
from wdmdsl.optical.graph import KM_PER_MS, FiberGraph

COLUMNS = "Seed | Plan | Bound | Gap | Wavelengths | Within 2% at, s | Ran for, s"
NETWORK = """
topology = read("{path}")
fibers {{ wavelengths = {wavelengths} }}
transceiver t100 {{ rate = 100 Gbps, cost = 1, reach = 2500 km }}
transceiver t400 {{ rate = 400 Gbps, cost = 2.2, reach = 1300 km, regenerator_cost = 2 }}
regenerator {{ cost = 0.9 }}
minimize cost
"""


def drawn(
    network: wdmdsl.Scenario, count: int, seed: int, by: str | None = None
) -> wdmdsl.Scenario:
    draw, graph = random.Random(seed), FiberGraph(network)
    services: list[Service] = []
    while (number := len(services)) < count:
        source, target = draw.sample(network.names, 2)
        rate = draw.choice([100, 100, 100, 400])
        service = Service(source=source, target=target, name=f"s{number}", rate_gbps=rate)
        if number + 1 < count / 5:
            spare = {"name": f"s{number + 1}", "diverse_from": (service.name,)}
            services.append(service)
            service = service.model_copy(update=spare)
        elif number < 2 * count / 5:
            least = graph.distance[graph.node[source], graph.node[target]] / KM_PER_MS
            service = service.model_copy(update={"delay_ms": 1.1 * least})
        elif number % 3 == 0:
            service = service.model_copy(update={"survive": by})
        services.append(service)
    return wdmdsl.Scenario.model_validate(dict(network) | {"services": services})


def row(scenario: wdmdsl.Scenario, seed: int, seconds: float) -> str:
    plan = wdmdsl.solve(scenario, time_limit=seconds, seed=seed)
    if not plan.found:
        return f"| {seed} | {plan.reason} |"
    outcome, history = plan.objective[0], plan.run.history
    near = (at.seconds for at in history if at.value and at.bound >= 0.98 * at.value)
    cells = [str(seed), f"{outcome.value:g}", f"{outcome.bound:g}", f"{outcome.gap:.2%}"]
    cells += [str(plan.metrics["wavelengths"]), f"{next(near, float('nan')):.1f}"]
    return f"| {' | '.join(cells)} | {plan.run.seconds:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("topology", type=Path)
    parser.add_argument("--services", type=int, default=500)
    parser.add_argument("--by", choices=("dedicated", "shared"))
    parser.add_argument("--wavelengths", type=int, default=96)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=30)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    path = options.topology.resolve().as_posix()
    network = wdmdsl.loads(NETWORK.format(path=path, wavelengths=options.wavelengths))
    print(f"| {COLUMNS} |\n{'|---' * (COLUMNS.count('|') + 1)}|")
    for seed in range(options.seeds):
        print(
            row(drawn(network, options.services, seed, options.by), seed, options.time_limit),
            flush=True,
        )


if __name__ == "__main__":
    main()
