"""Small random matroids of every kind, each built twice: by combopt, and as a plain test."""

from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np

import combopt as co
from tests.brute import subsets


def rank_of(independent, subset):
    kept = frozenset()
    for x in subset:
        kept |= {x} if independent(kept | {x}) else set()
    return len(kept)


def graphic(rng, n):
    ends = [(rng.randrange(4), rng.randrange(5)) for _ in range(n)]
    graph = nx.MultiGraph([(*pair, key) for key, pair in enumerate(ends)])
    matroid = co.GraphicMatroid(graph)
    return matroid.relabel([key for *_, key in matroid.ground]), (
        lambda s: not s or nx.is_forest(nx.MultiGraph([ends[i] for i in s]))
    )


def partition(rng, n):
    blocks, limits = [rng.randrange(3) for _ in range(n)], [rng.randrange(3) for _ in range(3)]
    return co.PartitionMatroid(blocks, dict(enumerate(limits))), (
        lambda s: all(sum(blocks[i] == b for i in s) <= limits[b] for b in range(3))
    )


def uniform(rng, n):
    rank = rng.randrange(n + 2)
    return co.UniformMatroid(rank, n), lambda s: len(s) <= rank


def laminar(rng, n):
    order = rng.sample(range(n), n)
    sets = [(order[a:b], rng.randrange(1, 4)) for a, b in [(0, 2), (0, 4), (4, 6), (0, 6), (2, 4)]]
    return co.LaminarMatroid(sets, n), lambda s: all(len(s & set(t)) <= k for t, k in sets)


def transversal(rng, n):
    options = [rng.sample(range(4), rng.randrange(3)) for _ in range(n)]
    return co.TransversalMatroid(options), (
        lambda s: any(len(set(pick)) == len(s) for pick in product(*(options[i] for i in s)))
    )


def gammoid(rng, n):
    graph = nx.gnm_random_graph(n + 3, n + 5, rng.randrange(99), directed=True)
    targets = rng.sample(range(n + 3), 3)

    def linked(s):
        whole = graph.copy()
        whole.add_nodes_from("st")
        whole.add_edges_from([*(("s", v) for v in s), *((v, "t") for v in targets)])
        return nx.node_connectivity(whole, "s", "t") == len(s)

    return co.Gammoid(graph, targets, range(n)), linked


def determinant(rows):
    return sum(
        (-1) ** sum(a > b for a, b in combinations(order, 2))
        * np.prod([row[k] for row, k in zip(rows, order, strict=True)], dtype=object)
        for order in permutations(range(len(rows)))
    )


def linear(field):
    def make(rng, n):
        entries = [0, 0, 1, -1, 2] + ([Fraction(1, 3), 10**30] if field is None else [field])
        matrix = np.array([rng.choice(entries) for _ in range(3 * n)], dtype=object).reshape(3, n)

        def independent(s):
            minors = (determinant(m) for m in combinations(matrix[:, sorted(s)].tolist(), len(s)))
            return not s or any(d % field if field else d for d in minors)

        return co.LinearMatroid(matrix, field), independent

    return make


def plain(rng, n):
    return rng.choice([graphic, laminar, transversal, linear(2), linear(3)])(rng, n)


def by_independence(rng, n):
    independent = cache(plain(rng, n)[1])
    return co.Matroid.from_independence(independent, n), independent


def by_rank(rng, n):
    independent = cache(plain(rng, n)[1])
    return co.Matroid.from_rank(lambda s: rank_of(independent, s), n), independent


def any_base(rng, n):
    matroid, independent = rng.choice([plain, plain, plain, by_rank, by_independence])(rng, n)
    return matroid, cache(independent)


def dual(rng, n):
    matroid, independent = any_base(rng, n)
    full = rank_of(independent, range(n))
    return matroid.dual(), lambda s: rank_of(independent, set(range(n)) - s) == full


def minor(rng, n):
    matroid, independent = any_base(rng, n + 2)
    base = frozenset({n}) if independent(frozenset({n})) else frozenset()
    return matroid.contract([n]).delete([n + 1]), lambda s: independent(s | base)


def truncation(rng, n):
    (matroid, independent), rank = any_base(rng, n), rng.randrange(4)
    return matroid.truncate(rank), lambda s: len(s) <= rank and independent(s)


def direct_sum(rng, n):
    half = n // 2
    (left, one), (right, other) = any_base(rng, half), any_base(rng, n - half)
    whole = left.direct_sum(right.relabel([half + x for x in right.ground]))
    return (
        whole,
        lambda s: one(s & set(range(half))) and other(frozenset(x - half for x in s if x >= half)),
    )


def union(rng, n):
    (first, one), (second, other) = truncation(rng, n), any_base(rng, n)
    return co.matroid_union(first, second), lambda s: any(
        one(t) and other(s - t) for t in subsets(s)
    )


KINDS = {
    **{
        make.__name__: make for make in (graphic, partition, uniform, laminar, transversal, gammoid)
    },
    **{f"linear {field}": linear(field) for field in (None, 2, 5, 2**61 - 1)},
    **{make.__name__: make for make in (by_independence, by_rank, dual, minor, truncation)},
    **{make.__name__: make for make in (direct_sum, union)},
}
