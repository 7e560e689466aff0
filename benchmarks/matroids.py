"""Matroid intersection beside SageMath, networkx and SciPy: m elements, m/5 vertices or colours."""

import importlib
from collections.abc import Iterator

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

import combopt as co
from benchmarks.harness import Table, duration, show, timed, timed_apart

SAGE_LIMIT = 60  # seconds


def _sage(colours, weights, edges=None, matrix=None) -> tuple[float, int]:
    modules = importlib.import_module("sage.all__sagemath_modules")
    graphs = importlib.import_module("sage.all__sagemath_graphs")
    advanced = importlib.import_module("sage.matroids.union_matroid")
    ground, table = range(len(colours)), dict(enumerate(map(int, weights)))

    def work():
        if edges is None:
            first = modules.Matroid(modules.matrix(modules.GF(2), matrix.tolist()))
        else:
            labelled = [(u, v, k) for k, (u, v) in enumerate(edges)]
            first = modules.Matroid(graphs.Graph(labelled, multiedges=True, loops=True))
        blocks = [[k for k in ground if colours[k] == c] for c in set(colours)]
        second = advanced.PartitionMatroid(blocks)
        return sum(table[k] for k in first.intersection(second, table))

    return timed_apart(work, SAGE_LIMIT, repeats=2)


def _warm(work) -> tuple[float, co.Result]:
    work()
    return timed(work, repeats=20)


def _row(name: str, ours: tuple, peer: str, theirs: tuple) -> list[str]:
    assert theirs[1] in (None, ours[1].value), name
    return [name, duration(ours[0]), peer, duration(theirs[0]), f"{theirs[0] / ours[0]:.3g}"]


def _against_peers() -> Iterator[list[str]]:
    graph, large = co.datasets.coloured_graph(200), co.datasets.coloured_graph(3000)
    sage = _sage(graph.es["colour"], graph.es["weight"], edges=graph.get_edgelist())
    yield _row("rainbow forest, 200", _warm(lambda: co.rainbow_forest(graph)), "Sage", sage)
    ours = _warm(lambda: co.rainbow_forest(large))
    yield _row("rainbow forest, 3,000", ours, "Sage on 200", (sage[0], None))

    matrix, colours, weights = co.datasets.coloured_columns(200)
    ours = _warm(
        lambda: co.matroid_intersection(
            co.LinearMatroid(matrix, 2), co.PartitionMatroid(colours), weights
        )
    )
    yield _row("binary x partition, 200", ours, "Sage", _sage(colours, weights, matrix=matrix))

    digraph = nx.MultiDiGraph(co.datasets.coloured_graph(1000, directed=True).to_networkx())
    theirs = timed(lambda: int(nx.maximum_branching(digraph).size("weight")))
    yield _row("branching, 1,000", _warm(lambda: co.maximum_branching(digraph)), "networkx", theirs)

    random = np.random.default_rng(0)
    rows, columns = np.divmod(random.choice(400**2, 2000, replace=False), 400)
    weights = random.integers(1, 101, 2000)

    def assignment() -> int:  # each row has a spare column of its own
        ends = np.append(rows, np.arange(400)), np.append(columns, 400 + np.arange(400))
        costs = csr_array((np.append(101 - weights, np.full(400, 101)), ends))
        return int((101 - costs[min_weight_full_bipartite_matching(costs)]).sum())

    ours = _warm(
        lambda: co.matroid_intersection(
            co.PartitionMatroid(rows), co.PartitionMatroid(columns), weights
        )
    )
    yield _row("matching, 2,000", ours, "SciPy", timed(assignment, repeats=20))


def _queries() -> Iterator[list[object]]:
    graph = co.datasets.coloured_graph(200)
    matroids = co.GraphicMatroid(graph), co.PartitionMatroid(graph.es["colour"])
    ranks = [co.Matroid.from_rank(matroid.rank, 200) for matroid in matroids]
    seconds, result = timed(lambda: co.matroid_intersection(*ranks, graph.es["weight"]))
    yield [
        "augmenting, on rank functions",
        f"{result.stats.oracle_calls:,} ranks",
        duration(seconds),
    ]
    for method in "cutting_plane", "regularized":
        seconds, result = timed(lambda method=method: co.rainbow_forest(graph, method=method))
        assert result.status == "optimal"
        yield [method, f"{result.stats.greedy_passes:,} pairs of greedy runs", duration(seconds)]


def tables() -> Iterator[Table]:
    header = ["Problem, elements", "combopt", "Peer", "Its time", "Times faster"]
    yield Table("Matroid intersection", header, list(_against_peers()))
    yield Table("A rainbow forest of 200 edges", ["Method", "Asks", "Time"], list(_queries()))


if __name__ == "__main__":
    show(tables())
