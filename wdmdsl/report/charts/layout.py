"""Where nodes stand on the map: at their coordinates, or else where the links pull them."""

from itertools import compress

import numpy as np

from wdmdsl.ir import Bools, Floats, Scenario

WIDTH = 800
#: The map is as tall as its nodes need, between these.
HEIGHTS = (260, 680)
#: Room at the sides and at the top and bottom, for labels and arcs.
MARGIN = np.array([80, 40])
#: Nodes nearer than this cannot be told apart or picked.
CLEARANCE = 18
#: The spring layout takes seconds beyond this many nodes.
MOST_SPRUNG = 200


def positions(scenario: Scenario) -> tuple[Floats, int]:
    """The place of each node, and the height of the map."""
    located = np.array([node.lat is not None and node.lon is not None for node in scenario.nodes])
    places = {(node.lat, node.lon) for node in compress(scenario.nodes, located)}
    if len(places) > 1 and located.mean() > 0.5:
        points = _geographic(scenario, located)
    elif scenario.links and 2 < len(located) <= MOST_SPRUNG:
        points = _sprung(scenario)
    else:
        points = _ring(len(located))
    points = points - points.min(axis=0)
    extent = np.maximum(points.max(axis=0), 1e-9)
    # A handful of nodes would be lost on a full page.
    tallest = min(HEIGHTS[1], HEIGHTS[0] + 24 * len(points))
    zoom = ((np.array([WIDTH, tallest]) - 2 * MARGIN) / extent).min()
    height = max(HEIGHTS[0], round(extent[1] * zoom + 2 * MARGIN[1]))
    size = np.array([WIDTH, height])
    points = _spread(points * zoom + (size - points.max(axis=0) * zoom) / 2)
    return np.clip(points, CLEARANCE, size - CLEARANCE).round(1), height


def linked(scenario: Scenario) -> Bools:
    """Whether a link joins two nodes, in either direction."""
    index = scenario.node_numbers
    adjacent = np.zeros((len(index), len(index)), bool)
    for link in (*scenario.links, *scenario.cut_links):
        adjacent[index[link.source], index[link.target]] = True
    return adjacent | adjacent.T


def _geographic(scenario: Scenario, located: Bools) -> Floats:
    """An equirectangular projection. A node with no coordinates stands among its neighbours."""
    lat, lon = np.array([(node.lat or 0, node.lon or 0) for node in scenario.nodes], float).T
    # Cut the globe in the widest gap between nodes, so that a Pacific network stays in one piece.
    ordered = np.sort(lon[located])
    west = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    squeeze = max(0.2, np.cos(np.radians(lat[located].mean())))
    points = np.column_stack([(lon - west) % 360 * squeeze, -lat])
    adjacent = linked(scenario)
    for node in np.flatnonzero(~located):
        near = adjacent[node] & located
        points[node] = points[near if near.any() else located].mean(axis=0)
    return points


def _sprung(scenario: Scenario) -> Floats:
    import networkx as nx

    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(scenario.names)
    graph.add_edges_from((k.source, k.target) for k in (*scenario.links, *scenario.cut_links))
    hops = dict(nx.all_pairs_shortest_path_length(graph))
    apart = 1 + max(max(row.values()) for row in hops.values())  # For separate pieces.
    distance = {a: {b: float(hops[a].get(b, apart)) for b in graph} for a in graph}
    placed = nx.kamada_kawai_layout(graph, dist=distance)
    points = np.array([placed[name] for name in scenario.names])
    points -= points.mean(axis=0)
    _, _, axes = np.linalg.svd(points, full_matrices=False)
    turned: Floats = points @ axes.T  # The long side lies across the page.
    return turned


def _ring(count: int) -> Floats:
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([-np.cos(angles), -0.9 * np.sin(angles)])


def _spread(points: Floats, rounds: int = 30) -> Floats:
    """Nudge apart the nodes that stand on top of each other."""
    points = points + 0.01 * _ring(len(points))
    for _ in range(rounds):
        offsets = points[:, None] - points[None]
        distances = np.maximum(np.hypot(offsets[..., 0], offsets[..., 1]), 1e-9)
        np.fill_diagonal(distances, CLEARANCE)
        overlap = np.maximum(0, CLEARANCE - distances)
        if overlap.max() < 1:
            break
        points = points + (offsets * (overlap / distances / 2)[..., None]).sum(axis=1)
    return points
