import itertools
import math
from decimal import Decimal
from fractions import Fraction

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import combopt as co
from tests.brute import cut_value, minimizers, subsets


def assert_same(f, reference, approximate=False):
    """Values, greedy vertices and the minimum all agree with the plain function."""
    near = (lambda x: pytest.approx(x, abs=1e-9)) if approximate else (lambda x: x)
    for s in subsets(f.ground):
        assert f(s) == near(reference(s))
    for order in itertools.islice(itertools.permutations(f.ground), 0, None, 17):
        vertex = dict(zip(f.ground, co.greedy_vertex(f, order), strict=True))
        for k, label in enumerate(order):
            before = frozenset(order[:k])
            assert vertex[label] == near(reference(before | {label}) - reference(before))
    price = {label: k % 4 + 1 for k, label in enumerate(f.ground)}
    least, _ = minimizers(lambda s: reference(s) - sum(map(price.get, s)), f.ground)
    result = co.minimize_submodular(f - co.ModularFunction(price))
    assert result.value == near(least)
    return result.method


ARCS = [(0, 1, 3), (1, 2, 1), (2, 0, 4), (2, 3, 2), (3, 3, 9), (0, 1, 2), (3, 1, 0)]
BOTH_WAYS = ARCS + [(v, u, w) for u, v, w in ARCS]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_cut_of_a_networkx_graph(kind):
    graph = kind()
    graph.add_weighted_edges_from(ARCS)
    graph.add_node("alone")
    arcs = list(graph.to_directed().edges(data="weight"))
    arcs = BOTH_WAYS if kind is nx.MultiGraph else arcs
    assert assert_same(co.CutFunction(graph), lambda s: cut_value(arcs, s)) == "flow"


@pytest.mark.parametrize("directed", [True, False])
def test_cut_of_igraph_and_arrays(directed):
    tails, heads, weights = zip(*ARCS, strict=True)
    graph = igraph.Graph([arc[:2] for arc in ARCS], directed=directed, edge_attrs={"w": weights})
    for f in (
        co.CutFunction(graph, "w"),
        co.CutFunction.from_arrays(4, tails, heads, weights, directed),
    ):
        assert_same(f, lambda s: cut_value(ARCS if directed else BOTH_WAYS, s))
    graph.vs["name"] = list("abcd")
    assert co.CutFunction(graph, None).ground == tuple("abcd")


def test_cut_of_a_matrix():
    tails, heads, weights = zip(*ARCS, strict=True)
    matrix = sparse.coo_array((weights, (tails, heads)))
    for each in matrix, matrix.tocsr(), matrix.toarray():
        assert_same(co.CutFunction(each), lambda s: cut_value(ARCS, s))


@pytest.mark.parametrize(("shape", "connectivity"), [((2, 3), 1), ((2, 3), 2), ((2, 1, 3), 3)])
def test_cut_of_a_grid(shape, connectivity):
    places = list(np.ndindex(shape))
    arcs = [
        (i, j, 1 + i * j)
        for (i, p), (j, q) in itertools.permutations(enumerate(places), 2)
        if np.abs(np.subtract(p, q)).max() == 1 and np.not_equal(p, q).sum() <= connectivity
    ]
    f = co.CutFunction.from_grid(shape, lambda u, v: 1 + u * v, connectivity=connectivity)
    assert_same(f, lambda s: cut_value(arcs, s))


def test_facility_location():
    benefits = np.random.default_rng(0).integers(4, size=(5, 3))
    f = co.FacilityLocationFunction(benefits)
    assert assert_same(f, lambda s: benefits[list(s)].max(axis=0, initial=0).sum()) == "flow"


@pytest.mark.parametrize("unit", [1, 10**30])
def test_flow_from_sources(unit):
    graph = nx.gnp_random_graph(9, 0.4, seed=3, directed=True)
    nx.set_edge_attributes(graph, {e: (1 + sum(e) % 3) * unit for e in graph.edges}, "capacity")

    def reference(s):
        joined = nx.DiGraph(graph)
        joined.add_node("s")
        joined.add_edges_from(("s", source) for source in s)
        return nx.maximum_flow_value(joined, "s", 8)

    assert assert_same(co.FlowFunction(graph, range(4), 8), reference) == "flow"


def test_concave_of_modular():
    weights = [3, 1, 4, 1, 5]
    f = co.ConcaveFunction(lambda t: min(2 * t, t + 4), weights)
    assert_same(f, lambda s: min(2 * (t := sum(weights[i] for i in s)), t + 4))


def test_log_determinants():
    root = np.random.default_rng(1).normal(size=(5, 7))
    matrix = root @ root.T

    def logdet(s):
        return np.linalg.slogdet(matrix[np.ix_(list(s), list(s))])[1]

    f, everything = co.LogDetFunction(matrix), frozenset(range(5))
    assert_same(f, logdet, approximate=True)
    assert_same(
        f.entropy(), lambda s: (logdet(s) + len(s) * math.log(2 * math.pi * math.e)) / 2, True
    )
    shared = f.mutual_information()
    assert_same(
        shared, lambda s: (logdet(s) + logdet(everything - s) - logdet(everything)) / 2, True
    )


def test_operations_keep_the_network():
    sets = {"a": "xy", "b": "yz", "c": "z", "d": "w", "e": "xw"}
    f = co.CoverageFunction(sets) + co.HypergraphCutFunction(["abc", "de"], [2, 3])

    def plain(s):
        split = 2 * (0 < len(s & set("abc")) < 3) + 3 * (len(s & set("de")) == 1)
        return len({item for name in s for item in sets[name]}) + split

    for g, reference in [
        (Fraction(3, 2) * f + 4, lambda s: Fraction(3, 2) * plain(s) + 4),
        (f.restrict("abd"), plain),
        (f.contract("b"), lambda s: plain(s | {"b"}) - plain({"b"})),
        (f.complement(), lambda s: plain(set(sets) - s)),
        (
            f.contract("a").complement().restrict("bc"),
            lambda s: plain(set(sets) - s) - plain({"a"}),
        ),
        (f.extend("abcdef"), lambda s: plain(s - {"f"})),
    ]:
        assert assert_same(g, reference) == "flow"


def test_a_subclass_gives_a_whole_pass():
    class Capped(co.SetFunction):
        evaluations = 0

        def evaluate(self, subset):
            self.evaluations += 1
            return min(len(subset), 3)

        def marginals(self, order):
            return [int(k < 3) for k in range(len(order))]

    f = Capped(None, 50)
    assert co.greedy_vertex(f, range(49, -1, -1)).tolist() == [0] * 47 + [1] * 3
    assert f.evaluations == 1


def test_lovasz_extension_is_the_greatest_product_with_a_vertex():
    f = co.CutFunction.from_arrays(4, *zip(*ARCS, strict=True))
    x = [Fraction(1, 2), -3, Fraction(7, 3), Fraction(1, 2)]
    vertices = [co.greedy_vertex(f, order).tolist() for order in itertools.permutations(range(4))]
    assert co.lovasz_extension(f, x) == max(np.dot(vertex, x) for vertex in vertices)


def test_the_submodularity_check_gives_a_real_violation():
    f = co.SetFunction(lambda s: min(len(s), 3) + 2 * ({1, 4} <= s), 7)
    first, second = co.check_submodular(f)
    assert f(first) + f(second) < f(first | second) + f(first & second)
    assert co.check_submodular(co.SetFunction(lambda s: math.sqrt(0.1 * sum(s)), 9)) is None


@pytest.mark.parametrize(
    ("values", "total"),
    [
        ([0.1, 0.2], 0.3),
        (np.array([0.1, 0.2], dtype=np.float32), 0.3),
        ([1e300, 1e-300, -1e300], 1e-300),
        ([2**62, 2**62, 2**62], 3 * 2**62),
        (np.array([2**63, 2**63], dtype=np.uint64), 2**64),
        (np.array([100, 100], dtype=np.int8), 200),
        ([Decimal("0.1"), 10**30], Decimal("1000000000000000000000000000000.1")),
        ([Fraction(1, 3), 1], Fraction(4, 3)),
    ],
)
def test_numbers_are_exact_and_keep_their_type(values, total):
    value = co.ModularFunction(values)(range(len(values)))
    assert (value, type(value)) == (total, type(total))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: co.ModularFunction({"a": math.nan}), "'a' is NaN"),
        (lambda: co.ModularFunction({"a": "3"}), "'a' is '3', which is not a real number"),
        (lambda: co.SetFunction(len, "aba"), "repeats 'a'"),
        (lambda: co.SetFunction(lambda s: None, 2)({1}), r"f\(\{1\}\) is None"),
        (lambda: co.SetFunction(lambda s: 0.5, 2, integer=True)(()), "integer=True"),
        (lambda: co.SetFunction(len, 2)({5}), "names 5"),
        (lambda: -co.CoverageFunction([[1]]), "would not be submodular"),
        (lambda: co.ModularFunction([1, 2]) + co.ModularFunction([1]), "only one of the two"),
        (lambda: co.CoverageFunction({"x": "ab"}, {"a": 1}), "no weight is given for 'b'"),
        (lambda: co.CutFunction(nx.karate_club_graph(), "wieght"), "there are 'weight'"),
        (lambda: co.CutFunction.from_arrays(2, [0], [2], [1]), r"heads\[0\] is 2"),
        (lambda: co.LogDetFunction([[1, 2], [2, 1]]), "not positive definite"),
        (lambda: co.minimize_submodular(len), "wrap a Python function"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(co.InputError, match=cause):
        make()
