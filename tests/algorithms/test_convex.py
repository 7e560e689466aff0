import pickle
import random
from dataclasses import replace

import numpy as np
import pytest
import scipy.optimize as opt

import combopt as co
from tests.certificates.mutation import mutated

ENGINES = [{}, {"leverage": "lazy"}, {"leverage": "sketched"}]
ENGINES += [{"engine": "ellipsoid"}, {"engine": "centroid"}]
every_engine = pytest.mark.parametrize("options", ENGINES, ids=str)


def polyhedral(n, seed, rows=0):
    """A maximum of affine functions under linear constraints, and its minimum by HiGHS."""
    rng = np.random.default_rng(seed)
    slopes, heights = rng.normal(size=(6 * n, n)), rng.normal(size=6 * n)
    normals = rng.normal(size=(rows, n))
    offsets = normals @ rng.uniform(-0.8, 0.8, n) + 0.1

    def oracle(x):
        assert (normals @ x <= offsets).all()
        return (slopes @ x + heights).max(), slopes[(slopes @ x + heights).argmax()]

    matrix = np.block([[slopes, -np.ones((6 * n, 1))], [normals, np.zeros((rows, 1))]])
    bounds = [(-1, 1)] * n + [(None, None)]
    least = opt.linprog(np.eye(n + 1)[n], matrix, np.append(-heights, offsets), bounds=bounds).fun
    return oracle, polytope(normals, offsets) if rows else None, least


def polytope(normals, offsets):
    def separate(x):
        worst = np.argmax(normals @ x - offsets)
        return None if normals[worst] @ x <= offsets[worst] else (normals[worst], offsets[worst])

    return separate


def ball(centre, radius, slip=0.0):
    def separate(x):
        distance = np.linalg.norm(x - centre)
        normal = (x - centre) / (distance or 1)
        return None if distance <= radius else (normal, normal @ x + slip)

    return separate


def one_norm(x):
    return np.abs(x).sum(), np.sign(x)


@every_engine
@pytest.mark.parametrize("seed", range(4))
def test_minima_match_highs(options, seed):
    n = 1 + 2 * seed
    oracle, separate, least = polyhedral(n, seed, rows=seed % 2 * 6)
    result = co.minimize_convex(oracle, [(-1, 1)] * n, separate=separate, **options)
    assert result.status != "stopped"
    assert result.bound - 1e-9 <= least <= result.value + 1e-9 <= result.bound + 1.001e-6
    result.verify()


def test_calls_grow_linearly():
    for n in 10, 70:
        result = co.minimize_convex(co.datasets.convex_function("affine", n), [(-1, 1)] * n)
        assert result.gap <= 1e-6
        assert result.stats.oracle_calls <= 20 * n


def test_a_zero_subgradient_is_optimal_at_once():
    result = co.minimize_convex(one_norm, opt.Bounds([-1] * 3, [1] * 3))
    assert (result.status, result.value, result.stats.oracle_calls) == ("optimal", 0, 1)
    pickle.loads(pickle.dumps(result)).verify()


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_scale_does_not_matter(scale):
    def oracle(x):
        return one_norm(x - [0.3 * scale, -0.1 * scale])

    result = co.minimize_convex(oracle, [(-scale, scale)] * 2, tol=1e-7 * scale)
    assert result.bound <= 0 <= result.value <= 1e-7 * scale


def test_a_tolerance_beyond_float64_stops_with_a_true_bound():
    oracle, _, least = polyhedral(4, 0)
    result = co.minimize_convex(oracle, [(-1, 1)] * 4, tol=1e-30)
    assert (result.status, result.reason) == ("stopped", "precision")
    assert result.bound - 1e-12 <= least <= result.value + 1e-12 < result.bound + 1e-10
    result.verify()


def test_stopping_early_gives_a_true_bound():
    oracle, _, least = polyhedral(6, 1)
    seen = []

    def watch(record):
        seen.append(record)
        if len(seen) == 30:
            raise StopIteration

    for more in {"time_limit": 0}, {"callback": watch}:
        result = co.minimize_convex(oracle, [(-1, 1)] * 6, **more)
        assert result.reason == next(iter(more))
        assert all(each.bound <= least <= each.value for each in [result, *seen])
        result.verify()


@pytest.mark.parametrize(
    ("oracle", "message"),
    [
        (lambda x: (np.nan, x), "value is NaN"),
        (lambda x: (1.0, [1.0, np.nan]), "subgradient is NaN at index 1"),
        (lambda x: (1.0, np.ones(3)), "shape"),
        (lambda x: 1.0, r"must return \(value, subgradient\)"),
        (lambda x: (-(x - 0.1) @ (x - 0.1), -2 * (x - 0.1)), "not convex"),
        (lambda x: ((x - 0.1) @ (x - 0.1), -2 * (x - 0.1)), "subgradient is wrong"),
    ],
)
def test_bad_oracles(oracle, message):
    with pytest.raises(co.InputError, match=message):
        co.minimize_convex(oracle, [(-1, 1)] * 2)


def test_contradictory_constraints_are_proved_so():
    separate = polytope(np.array([[1.0, 1], [-1, 0], [0, -1]]), np.array([0.5, -0.3, -0.3]))
    with pytest.raises(co.InfeasibleError) as raised:
        co.minimize_convex(one_norm, [(-1, 1)] * 2, separate=separate)
    raised.value.certificate.verify()


def test_as_a_method_of_scipy():
    def distance(x, centre):
        return (x - centre) @ (x - centre), 2 * (x - centre)

    disc = opt.NonlinearConstraint(lambda x: x @ x, -np.inf, 1, jac=lambda x: 2 * x)
    below = {"type": "ineq", "fun": lambda x: 1 - x[0], "jac": lambda x: [-1, 0]}
    cases = [((), 0), (disc, 16), (opt.LinearConstraint([[0, 1]], ub=1), 9), ([below], 4)]
    for constraints, least in cases:
        seen = []
        result = opt.minimize(
            distance,
            [0, 0],
            args=(np.array([3, 4]),),
            method=co.minimize_convex,
            jac=True,
            bounds=opt.Bounds(-5, 5),
            constraints=constraints,
            tol=1e-8,
            callback=seen.append,
        )
        assert result.success
        assert result.bound <= least <= result.fun + 1e-12 <= least + 2e-8
        assert seen[-1].shape == (2,)
    with pytest.raises(co.InputError, match="jac"):
        opt.minimize(sum, [0], method=co.minimize_convex, bounds=[(0, 1)])


@every_engine
def test_a_small_ball_is_found(options):
    centre = np.array([0.3, -0.7, 0.1, 0.9])
    result = co.find_feasible_point(ball(centre, 1e-5), [(-1, 1)] * 4, **options)
    assert np.linalg.norm(result.x - centre) <= 1e-5
    result.verify()


@every_engine
@pytest.mark.parametrize("slip", [0, 1e-7, 9e-7])
def test_a_point_is_too_thin_to_find_even_for_an_inexact_oracle(options, slip):
    n, centre = 3, np.array([0.3, -0.7, 0.1]) / 3
    result = co.find_feasible_point(ball(centre, 0, slip), [(-1, 1)] * n, **options)
    assert (result.x, result.status) == (None, "within_tolerance")
    assert result.value <= (n * 1e-6 * np.log(1e6) if slip else 1e-6)
    result.verify()
    normals, offsets = result.certificate.normals, result.certificate.offsets
    assert (normals @ centre <= offsets + 1e-15).all()
    # HiGHS agrees with the width, in coordinates magnified around the centre.
    lowest = opt.linprog(
        normals[0], normals, (offsets - normals @ centre) * 1e6, bounds=(-2e6, 2e6)
    )
    width = (offsets[0] - normals[0] @ centre - lowest.fun / 1e6) / np.linalg.norm(normals[0])
    assert width <= result.value * 1.001


def test_a_set_outside_the_box_is_not_found():
    result = co.find_feasible_point(ball(np.full(3, 2.0), 1), [(-1, 1)] * 3)
    assert result.x is None
    result.verify()


@pytest.mark.parametrize("seed", range(3))
def test_no_altered_certificate_proves_too_much(seed):
    rng = random.Random(seed)
    oracle, separate, least = polyhedral(3, seed, rows=3)
    result = co.minimize_convex(oracle, [(-1, 1)] * 3, separate=separate)
    lenient = replace(result, _oracle=polyhedral(3, seed)[0])
    wide = ball(np.array([0.2, -0.5, 0.7]), 0.01)
    thin = co.find_feasible_point(wide, [(-1, 1)] * 3, eps=0.3)
    assert thin.x is None
    for _ in range(100):
        proof = mutated(result.certificate, rng)
        with pytest.raises(co.CertificateError):
            replace(lenient, certificate=proof, status="stopped", bound=least + 1e-5).verify()
        proof = mutated(thin.certificate, rng)
        with pytest.raises(co.CertificateError):
            replace(thin, certificate=proof, value=0.019).verify()
