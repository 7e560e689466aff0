"""Intersections and slices of convex sets that are known by linear optimization."""

import pickle
import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array

import combopt as co
from tests.certificates.mutation import mutated

every_method = pytest.mark.parametrize("method", ["split", "regularized"])


def hulls(seed):
    """Two random polytopes that overlap, an objective, and its maximum by HiGHS."""
    rng, n = np.random.default_rng(seed), 1 + seed % 6
    one, other = rng.normal(size=(2, 5 * n, n))
    other += one.mean(axis=0) - other.mean(axis=0)
    c, zeros, ones = rng.normal(size=n), np.zeros(5 * n), np.ones(5 * n)
    rows = np.vstack([np.hstack([one.T, -other.T]), [*ones, *zeros], [*zeros, *ones]])
    best = -linprog(np.append(-one @ c, zeros), A_eq=rows, b_eq=[0] * n + [1, 1]).fun
    return (c, co.HullOracle(one), co.HullOracle(other), 9), best


@every_method
@pytest.mark.parametrize("seed", range(6))
def test_polytopes_agree_with_highs(method, seed):
    problem, best = hulls(seed)
    result = co.maximize_over_intersection(*problem, method=method)
    assert (result.status, result.method) == ("within_tolerance", method)
    assert best - 1e-9 <= result.bound
    assert result.value == pytest.approx(best, abs=1e-5)
    assert np.linalg.norm(result.x - result.y) == result.distance <= 1e-6
    pickle.loads(pickle.dumps(result)).verify()


@every_method
@pytest.mark.parametrize("apart", [0.2, 0.9, 0.999])
def test_the_top_of_a_lens(method, apart):
    balls = (co.BallOracle([side * apart, 0, 0], 1) for side in (-1, 1))
    result = co.maximize_over_intersection([0, 3, 4], *balls, 2, method=method, tol=1e-7)
    assert result.value == pytest.approx(5 * (1 - apart**2) ** 0.5, abs=2e-5)


@every_method
@pytest.mark.parametrize("apart", [1e-3, 1])
@pytest.mark.parametrize("c", [[0, 0], [1, 2]])
def test_disjoint_sets_are_separated(method, apart, c):
    ball, box = co.BallOracle([0, 0], 1), co.BoxOracle([(1 + apart, 3), (-1, 1)])
    with pytest.raises(co.InfeasibleError) as raised:
        co.maximize_over_intersection(c, ball, box, 4, method=method)
    direction = raised.value.certificate.direction
    assert direction @ ball(direction) < direction @ box(-direction)
    with pytest.raises(co.CertificateError):
        replace(raised.value.certificate, direction=-direction).verify()


def test_combinatorial_polytopes():
    graph, weights = nx.complete_graph(5), np.arange(1, 11) ** 2 % 13
    forests = co.GraphicMatroid(graph)
    colours = co.PartitionMatroid({edge: sum(edge) % 3 for edge in graph.edges})
    oracles = map(co.MatroidPolytopeOracle, (forests, colours))
    result = co.maximize_over_intersection(weights, *oracles, 4)
    assert result.value == pytest.approx(co.matroid_intersection(forests, colours, weights).value)
    permutations = co.BasePolytopeOracle(co.SetFunction(lambda s: sum([3, 2, 1][: len(s)]), 3))
    result = co.maximize_over_intersection([2, 1, 0], permutations, co.SimplexOracle(3, 6), 6)
    assert result.x == pytest.approx([3, 2, 1], abs=1e-5)


def knapsacks(rows, columns, seed=0):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(rows, columns))
    cube = co.BoxOracle([(0, 1)] * columns)
    return rng.normal(size=columns), cube, matrix, matrix @ rng.random(columns), columns**0.5


@pytest.mark.parametrize("second_order", [False, True])
@pytest.mark.parametrize("rows", [0, 1, 3, 7])
def test_slices_agree_with_highs(second_order, rows):
    c, cube, matrix, b, radius = knapsacks(rows, 60, rows)
    best = -linprog(-c, A_eq=matrix, b_eq=b, bounds=(0, 1)).fun
    given = csr_array(matrix) if rows == 3 else matrix
    result = co.maximize_over_slice(c, cube, given, b, radius, second_order=second_order)
    assert (result.status, result.value) == ("within_tolerance", pytest.approx(best, abs=1e-5))
    assert best - 1e-9 <= result.bound
    assert np.linalg.norm(matrix @ result.x - b) <= 1e-6
    result.verify()


@pytest.mark.parametrize("second_order", [False, True])
def test_slices_of_a_ball_and_a_simplex(second_order):
    options = {"radius": 9, "second_order": second_order}
    ball = co.BallOracle([1, 0, 0], 5)
    assert co.maximize_over_slice(
        [1, 0, 2], ball, [[1, 0, 0]], [4], **options
    ).value == pytest.approx(12)
    mean = co.maximize_over_slice([0, 1, 4], co.SimplexOracle(3), [[0, 1, 2]], [0.5], **options)
    assert mean.x == pytest.approx([0.75, 0, 0.25], abs=1e-5)
    with pytest.raises(co.InfeasibleError) as raised:
        co.maximize_over_slice([1, 0, 2], ball, [[1, 0, 0]], [6.01], **options)
    raised.value.certificate.verify()


def test_the_calls_for_a_slice_hardly_depend_on_its_columns():
    few, many = (co.maximize_over_slice(*knapsacks(5, n)) for n in (1000, 100_000))
    assert few.status == many.status == "within_tolerance"
    assert many.stats.oracle_calls <= 2 * few.stats.oracle_calls


@pytest.mark.parametrize("problem", ["intersection", "slice"])
def test_no_altered_certificate_proves_too_much(problem):
    rng, solve = random.Random(0), getattr(co, f"maximize_over_{problem}")
    arguments = hulls(2)[0] if problem == "intersection" else knapsacks(2, 9)
    result, stopped = solve(*arguments), solve(*arguments, time_limit=0)
    assert stopped.reason == "time_limit"
    assert stopped.bound >= result.value
    stopped.verify()
    for _ in range(100):
        proof = mutated(result.certificate, rng)
        for change in {"bound": result.bound - 1e-3}, {"value": result.value + 1e-3}:
            with pytest.raises(co.CertificateError):
                replace(result, certificate=proof, status="stopped", **change).verify()


@pytest.mark.parametrize(
    ("oracle", "message"),
    [(lambda c: [9, 9], "beyond the radius"), (lambda c: [0], "shape"), (None, "callable")],
)
def test_bad_oracles(oracle, message):
    with pytest.raises(co.InputError, match=message):
        co.maximize_over_intersection([1, 1], co.SimplexOracle(2), oracle, 2)
