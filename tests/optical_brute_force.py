"""The optimum of a tiny static scenario without grooming, by trying every design."""

from itertools import combinations, combinations_with_replacement, pairwise, product

import networkx as nx
import numpy as np

from wdmdsl.checker import audit
from wdmdsl.checker.optics import Optics
from wdmdsl.ir import Design, Hop, Lightpath, Route


def _lightpaths(question, source, target):
    links = {(link.source, link.target): link for link in question.links}
    network = nx.DiGraph(list(links))
    network.add_nodes_from(question.names)
    for path, kind in product(nx.all_simple_paths(network, source, target), question.transceivers):
        choices = [
            [
                Hop(source=start, target=end, fiber=fiber, wavelength=wave)
                for fiber in range(links[start, end].fibers)
                for wave in range(links[start, end].wavelengths)
            ]
            if question.has_fibers
            else [Hop(source=start, target=end)]
            for start, end in pairwise(path)
        ]
        inner = path[1:-1] if question.regenerator else []
        sites = [chosen for size in range(len(inner) + 1) for chosen in combinations(inner, size)]
        for hops, chosen in product(product(*choices), sites):
            found = Lightpath(
                source=source,
                target=target,
                transceiver=kind.name,
                hops=hops,
                regenerators=chosen or None,
            )
            if _lies_well(question, [found]):
                yield found, kind.rate_gbps


def _lies_well(question, lightpaths):
    return not any(Optics(question, Design(lightpaths=lightpaths)).violations())


def _covers(question, source, target, gbps):
    """Sets of lightpaths with none to spare, each with the share that it carries."""
    options = list(_lightpaths(question, source, target))
    slowest = min(kind.rate_gbps for kind in question.transceivers)
    for size in range(int(np.ceil(gbps / slowest)) + 1):
        for chosen in combinations_with_replacement(options, size):
            rates = [rate for _, rate in chosen]
            enough = sum(rates) >= gbps or question.allows_blocking
            if enough and sum(rates) - min(rates, default=0) < gbps:
                yield [lightpath for lightpath, _ in chosen], min(sum(rates) / gbps, 1)


def optimum(question):
    """The values of the objective's stages, or None if there is no plan."""
    designs, gbps = [([], [])], question.traffic.gbps[0]
    for row, column in np.argwhere(gbps):
        source, target = question.names[row], question.names[column]
        covers = list(_covers(question, source, target, gbps[row, column]))
        route = Route(source=source, target=target, path=(source, target))
        designs = [
            (lightpaths + more, [*routes, route.model_copy(update={"share": share})])
            for (lightpaths, routes), (more, share) in product(designs, covers)
            if _lies_well(question, lightpaths + more)
        ]
    verdicts = (audit(question, Design(lightpaths=a, routes=b)) for a, b in designs)
    stages = question.objectives
    values = [[s.sign * s.value(v.metrics) for s in stages] for v in verdicts if v.passed]
    return (
        [s.sign * value for s, value in zip(stages, min(values), strict=True)] if values else None
    )
