"""Submodular flows by both methods, and ordinary ones beside networkx."""

import random
from collections.abc import Iterator

import networkx as nx

import combopt as co
from benchmarks.harness import Table, duration, public_file, show, timed


def _black_box(arcs: int, scale: int) -> list[object]:
    graph, f = co.datasets.random_submodular_flow(50, arcs, scale=scale)
    exchanges, first = timed(lambda: co.submodular_flow(graph, f, method="augmenting"), budget=1)
    cuts, second = timed(lambda: co.submodular_flow(graph, f, method="cutting_plane"), budget=1)
    assert (first.status, second.status, first.value) == ("optimal", "optimal", second.value)
    return [arcs, f"{scale:,}", duration(exchanges), duration(cuts), second.stats.greedy_passes]


def _connectivity() -> Iterator[list[object]]:
    rng, graph = random.Random(0), nx.random_regular_graph(6, 100, seed=0)
    cost = {arc: rng.randint(1, 100) for arc in graph.to_directed().edges}
    seconds, _ = timed(lambda: co.cheapest_orientation(graph, 2, cost=cost))
    yield ["2-arc-connected orientation", len(graph.edges), duration(seconds)]
    acyclic = nx.DiGraph()
    acyclic.add_weighted_edges_from((*sorted(edge), cost[edge]) for edge in graph.edges)
    seconds, _ = timed(lambda: co.minimum_dijoin(acyclic))
    yield ["dijoin of an acyclic digraph", len(acyclic.edges), duration(seconds)]


def _ordinary() -> Iterator[list[object]]:
    for name in "netgen_8_08a.min", "circulation_100_0_10.min", "grid_5x5.min":
        if path := public_file(name):
            graph = co.datasets.read_graph(path).to_networkx()
            ours, result = timed(lambda graph=graph: co.min_cost_flow(graph), repeats=20)
            theirs, (value, _) = timed(lambda graph=graph: nx.network_simplex(graph), repeats=20)
            assert value == result.value
            yield [name, duration(ours), duration(theirs), f"{ours / theirs:.2f}"]


def tables() -> Iterator[Table]:
    header = ["Arcs", "Capacities times", "augmenting", "cutting_plane", "Its greedy passes"]
    rows = [_black_box(250, 1), _black_box(2500, 1), _black_box(250, 10**6)]
    yield Table("Submodular flow, a black box on 50 nodes", header, rows)
    yield Table("Connectivity on 100 nodes", ["Problem", "Edges", "Time"], list(_connectivity()))
    yield Table("Minimum-cost flow", ["File", "combopt", "networkx", "Ratio"], list(_ordinary()))


if __name__ == "__main__":
    show(tables())
