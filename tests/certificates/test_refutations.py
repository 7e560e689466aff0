"""No proof of infeasibility or unboundedness, however altered, refutes a solvable problem."""

import random
from dataclasses import fields, replace

import networkx as nx
import numpy as np
import pytest

import combopt as co
from tests.algorithms.test_submodular_flow import network
from tests.certificates.mutation import mutated


def forests(size):
    return co.maximum_branching(nx.DiGraph([(0, 1), (1, 2), (2, 0), (3, 2)]), size=size)


def supplied(capacity):
    arcs = [("a", "b", 1, 9), ("b", "c", 1, capacity), ("a", "c", 1, 1)]
    return co.min_cost_flow(network(arcs, a=-4, c=4))


def circling(cost):
    return co.min_cost_flow(
        network([("a", "b", cost), ("b", "c", 1), ("c", "a", 1), ("c", "b", -9, 1)])
    )


def oriented(edges):
    return co.cheapest_orientation(nx.MultiGraph([(0, 1), (0, 1)] + [(1, 2)] * edges))


def lens(apart):
    return co.maximize_over_intersection(
        [1, 1], co.BallOracle([0, 0], 1), co.BallOracle([apart, 0], 1), 5
    )


def sliced(height):
    return co.maximize_over_slice([1, 1], co.BallOracle([0, 0], 1), [[0, 1]], [height], 1)


def correlated(entry):
    return co.solve_sdp(np.diag([1, 0]), [np.eye(2), [[0, 1], [1, 0]]], [1, entry])


def penalized(sign):
    return co.solve_sdp(sign * np.eye(2), [[[0, 1], [1, 0]]], [1])


def implied(last):
    f = co.ModularFunction([1] * 4)
    return co.minimize_submodular(f, include=[0], exclude=[last], implies=[(0, 1), (1, 2)])


def cornered(level):
    def separate(x):
        return None if x.sum() >= level else (-np.ones(2), -level)

    return co.minimize_convex(lambda x: (x @ x, 2 * x), [(-1, 1)] * 2, separate=separate)


@pytest.mark.parametrize(
    ("solve", "bad", "good"),
    [
        (forests, 4, 3),
        (supplied, 2, 3),
        (supplied, -1, 3),
        (circling, -3, -2),
        (oriented, 1, 2),
        (lens, 2.1, 1.9),
        (sliced, 1.1, 0.9),
        (correlated, 1.1, 0.9),
        (penalized, 1, -1),
        (implied, 2, 3),
        (cornered, 2.1, 1.9),
    ],
)
def test_a_refutation_fails_on_a_problem_with_an_optimum(solve, bad, good):
    with pytest.raises((co.InfeasibleError, co.UnboundedError)) as raised:
        solve(bad)
    certificate, result, rng = raised.value.certificate, solve(good), random.Random(0)
    certificate.verify()
    theirs = vars(result) | {"_rules": getattr(result, "_constraints", None)}
    shared = {
        f.name: theirs[f.name] for f in fields(certificate) if f.name[0] == "_" and f.name in theirs
    }
    moved = replace(certificate, **shared)
    for trial in range(150):
        proof = moved
        for _ in range(trial % 4):
            proof = mutated(proof, rng)
        with pytest.raises(co.CertificateError):
            proof.verify()


def test_no_altered_cover_is_accepted():
    rng, cover = random.Random(0), co.forest_cover(nx.complete_graph(5))
    for _ in range(100):
        fewer = mutated(np.minimum(cover.forest_of, 1), rng)
        with pytest.raises(co.CertificateError):
            replace(cover, forest_of=fewer, value=2, bound=2).verify()
        with pytest.raises(co.CertificateError):
            replace(cover, certificate=mutated(cover.certificate, rng), value=4, bound=4).verify()
