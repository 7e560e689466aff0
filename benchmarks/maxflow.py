"""Minimum cuts, from arrays to a checked answer, beside PyMaxflow, OR-Tools and SciPy."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import maxflow
import networkx as nx
import numpy as np
import skimage.data
from ortools.graph.python import max_flow
from scipy.ndimage import gaussian_filter
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

import combopt as co
from benchmarks.harness import Table, duration, show, timed, timed_apart
from combopt.datasets import CutInstance

PEER_LIMIT = 5  # seconds


def pymaxflow(case: CutInstance) -> float:
    kind = float if case.weights.dtype.kind == "f" else int
    graph = maxflow.Graph[kind](len(case.terms), len(case.tails))
    nodes = graph.add_nodes(len(case.terms))
    graph.add_edges(case.tails, case.heads, case.weights, case.weights * (not case.directed))
    graph.add_grid_tedges(nodes, np.maximum(-case.terms, 0), np.maximum(case.terms, 0))
    value = graph.maxflow()
    graph.get_grid_segments(nodes)
    return value


def _with_terminals(case: CutInstance) -> tuple[np.ndarray, ...]:
    size = len(case.terms)
    supplies, demands = np.flatnonzero(case.terms < 0), np.flatnonzero(case.terms > 0)
    groups = [
        (case.tails, case.heads, case.weights),
        *([] if case.directed else [(case.heads, case.tails, case.weights)]),
        (np.full(len(supplies), size), supplies, -case.terms[supplies]),
        (demands, np.full(len(demands), size + 1), case.terms[demands]),
    ]
    return tuple(map(np.concatenate, zip(*groups, strict=True)))


def ortools(case: CutInstance) -> int:
    solver = max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(*_with_terminals(case))
    solver.solve(len(case.terms), len(case.terms) + 1)
    solver.get_source_side_min_cut()
    return solver.optimal_flow()


def scipy(case: CutInstance) -> int:
    tails, heads, weights = (each.astype(np.int32) for each in _with_terminals(case))
    size = len(case.terms)
    matrix = csr_array((weights, (tails, heads)), shape=(size + 2, size + 2))
    return maximum_flow(matrix, size, size + 1).flow_value


def _cut(case: CutInstance) -> tuple[CutInstance, Callable[[], co.Result]]:
    return case, lambda: co.minimize_submodular(case.function())


def _coverage() -> tuple[CutInstance, Callable[[], co.Result]]:
    matrix, costs, profits = co.datasets.random_coverage(20_000, 50_000, 300_000)
    sets, items = matrix.nonzero()
    never = np.full(len(sets), profits.sum() + 1)
    case = CutInstance(sets, items + len(profits), never, np.concatenate([-profits, costs]))
    return case, lambda: co.minimize_submodular(
        co.CoverageFunction(matrix, costs) - co.ModularFunction(profits)
    )


def _volume() -> np.ndarray:
    random = np.random.default_rng(0)
    blobs = gaussian_filter(random.normal(size=(128,) * 3), 5) > 0
    return np.clip(80 + 95 * blobs + random.normal(0, 30, blobs.shape), 0, 255)


FAMILIES = {
    "camera, 512 x 512": lambda: _cut(co.datasets.segmentation(skimage.data.camera())),
    "random, 10^6 arcs": lambda: _cut(co.datasets.random_digraph(100_000, 1_000_000)),
    "coverage, 300,000 incidences": _coverage,
    "genrmf long, 16 x 16 x 256": lambda: _cut(co.datasets.genrmf(16, 256)),
    "genrmf wide, 64 x 64 x 8": lambda: _cut(co.datasets.genrmf(64, 8)),
    "AK, k = 8,192": lambda: _cut(co.datasets.ak_network(8192)),
    "Washington, 256 x 256": lambda: _cut(co.datasets.washington(256, 256)),
    "path, 200,000 nodes": lambda: _cut(co.datasets.long_paths(200_000)),
    "volume, 128^3": lambda: _cut(co.datasets.segmentation(_volume())),
    "camera, float weights": lambda: _cut(
        co.datasets.segmentation(skimage.data.camera(), rounded=False)
    ),
}


def _family(name: str) -> list[str]:
    case, solve = FAMILIES[name]()
    solve()
    ours, result = timed(solve)
    times, whole = [], case.weights.dtype.kind != "f"
    for peer in [pymaxflow, ortools, scipy] if whole else [pymaxflow]:
        seconds, flow = timed_apart(partial(peer, case), max(PEER_LIMIT, 3 * ours))
        if flow is not None:
            assert math.isclose(flow + case.terms[case.terms < 0].sum(), result.value), peer
        times.append(seconds)
    shown = [*map(duration, times), "no floats", "no floats"][:3]
    return [name, duration(ours), *shown, f"{ours / min(times):.2f}"]


def _from_networkx() -> list[str]:
    case, graph = co.datasets.random_digraph(10_000, 90_000), nx.DiGraph()
    arcs = zip(*(each.tolist() for each in _with_terminals(case)), strict=True)
    graph.add_weighted_edges_from(arcs, "capacity")
    ours, result = timed(lambda: co.minimum_cut(graph, 10_000, 10_001))
    theirs, (value, _) = timed(lambda: nx.minimum_cut(graph, 10_000, 10_001))
    assert value == result.value
    return [f"{len(graph.edges):,}", duration(ours), duration(theirs), f"{theirs / ours:.0f}"]


def tables() -> Iterator[Table]:
    header = ["Family", "combopt", "PyMaxflow", "OR-Tools", "SciPy", "Ratio to the fastest"]
    yield Table("Minimum cut", header, [_family(name) for name in FAMILIES])
    header = ["Edges", "combopt", "networkx", "Times faster"]
    yield Table("Minimum cut of a networkx graph", header, [_from_networkx()])


if __name__ == "__main__":
    show(tables())
