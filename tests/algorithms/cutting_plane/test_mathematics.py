"""The barrier's formulas, each against a plain recomputation in the original coordinates."""

import numpy as np
import pytest

from combopt.algorithms.cutting_plane import sketching
from combopt.algorithms.cutting_plane.arithmetic import Arithmetic
from combopt.algorithms.cutting_plane.engine import Cut
from combopt.algorithms.cutting_plane.leverage import STALE, ExactScores, LazyScores
from combopt.algorithms.cutting_plane.polytope import Polytope

N, C_E = 6, 0.01


def scores_of(rows, ridge=0.0):
    gram = rows.T @ rows + ridge * np.eye(rows.shape[1])
    return np.einsum("ij,ji->i", rows, np.linalg.solve(gram, rows.T))


def scaled_rows(polytope, x=None):
    normals = np.array([cut.normal for cut in polytope.cuts])
    offsets = np.array([cut.offset for cut in polytope.cuts])
    slack = offsets - normals @ (polytope.point if x is None else x)
    return normals / slack[:, None], slack


def add_random_row(polytope, rng):
    normal, slack = rng.normal(size=N), rng.uniform(0.5, 2)
    cut = Cut(normal, normal @ polytope.point + slack)
    polytope.add(cut, normal @ polytope.frame / slack, slack)


def random_polytope(rng, ridge):
    sides = [Cut(row, 1.0) for row in np.vstack([np.eye(N), -np.eye(N)])]
    polytope = Polytope(np.zeros(N), np.ones(N), sides, ridge, Arithmetic())
    for _ in range(10):
        add_random_row(polytope, rng)
    nudge(polytope, rng, 0.3)
    return polytope


def nudge(polytope, rng, share):
    step = rng.normal(size=N)
    step *= share / np.abs(polytope.rows @ step / polytope.slack).max()
    polytope.move(step, polytope.rows @ step)


@pytest.fixture(params=[0.0, 0.7])
def ridge(request):
    return request.param


def test_the_gradient_matches_finite_differences(ridge):
    polytope = random_polytope(np.random.default_rng(0), ridge)

    def barrier(x):
        rows, slack = scaled_rows(polytope, x)
        volumetric = np.linalg.slogdet(rows.T @ rows + ridge * np.eye(N))[1] / 2
        return volumetric - C_E * np.log(slack).sum() + ridge / 2 * x @ x

    scores = ExactScores(polytope).scores
    steps = 1e-6 * polytope.frame.T
    x = polytope.point
    differences = [(barrier(x + step) - barrier(x - step)) / 2e-6 for step in steps]
    assert polytope.gradient(scores + C_E) == pytest.approx(differences, abs=1e-7)


@pytest.mark.parametrize("keeper", [ExactScores, LazyScores])
def test_adding_and_dropping_rows_match_recomputation(keeper, ridge):
    rng = np.random.default_rng(1)
    polytope = random_polytope(rng, ridge)
    kept = keeper(polytope)

    def half_log_det():
        rows = scaled_rows(polytope)[0]
        return np.linalg.slogdet(rows.T @ rows + ridge * np.eye(N))[1] / 2

    for _ in range(8):
        before = half_log_det()
        add_random_row(polytope, rng)
        kept.added()
        assert kept.scores == pytest.approx(scores_of(scaled_rows(polytope)[0], ridge))
        assert half_log_det() - before == pytest.approx(-np.log(1 - kept.scores[-1]) / 2)
        index, before = int(np.argmin(kept.scores)), half_log_det()
        score = kept.scores[index]
        kept.dropping(index)
        polytope.drop(index)
        assert kept.scores == pytest.approx(scores_of(scaled_rows(polytope)[0], ridge))
        assert half_log_det() - before == pytest.approx(np.log(1 - score) / 2)


def test_lazy_scores_are_exact_for_slacks_that_are_never_too_stale(ridge):
    rng = np.random.default_rng(2)
    polytope = random_polytope(rng, ridge)
    kept, rescaled = LazyScores(polytope), 0
    for _ in range(30):
        nudge(polytope, rng, 0.15)
        kept.moved()
        staleness = polytope.slack / kept.slack
        rescaled += 0 < np.count_nonzero(staleness == 1) < len(staleness)
        assert np.abs(np.log(staleness)).max() <= np.log(STALE)
        stale_rows = scaled_rows(polytope)[0] * staleness[:, None]
        assert kept.scores == pytest.approx(scores_of(stale_rows, ridge))
    assert rescaled > 3


def z_scores(estimate, truth, draws):
    samples = np.array([estimate() for _ in range(draws)])
    return np.abs(samples.mean(axis=0) - truth) / samples.std(axis=0) * draws**0.5


class NeverTheTail:
    """Random numbers under which the series always ends at its first extra term."""

    def __init__(self, rng):
        self.integers = rng.integers

    def geometric(self, _):
        return 1


def test_leverage_change_is_unbiased_and_a_truncated_series_is_not(monkeypatch):
    monkeypatch.setattr(sketching, "SERIES_TERMS", 1)  # so that the tail matters
    rng = np.random.default_rng(3)
    rows, old = rng.normal(size=(10, 3)), rng.uniform(0.5, 2, 10)
    new = old * rng.uniform(0.68, 0.85, 10)
    truth = scores_of(rows * new[:, None] ** 0.5) - scores_of(rows * old[:, None] ** 0.5)
    fair = z_scores(lambda: sketching.leverage_change(rows, old, new, rng), truth, 2500)
    cut_short = NeverTheTail(rng)
    biased = z_scores(lambda: sketching.leverage_change(rows, old, new, cut_short), truth, 2500)
    assert fair.max() < 4 < biased.max()


def test_the_error_of_leverage_change_shrinks_with_the_change():
    rng = np.random.default_rng(4)
    rows, old, drift = rng.normal(size=(30, 8)), np.ones(30), rng.uniform(-1, 1, 30)
    for size in 1e-1, 1e-3, 1e-5:
        new = old + size * drift
        truth = scores_of(rows * new[:, None] ** 0.5) - scores_of(rows)
        assert np.abs(sketching.leverage_change(rows, old, new, rng) - truth).max() < size / 2


def test_sketched_scores_are_unbiased():
    rng = np.random.default_rng(5)
    rows, weights = rng.normal(size=(12, 4)), rng.uniform(0.1, 3, 12)
    truth = scores_of(rows * weights[:, None] ** 0.5)
    assert z_scores(lambda: sketching.sketch_scores(rows, weights, rng), truth, 1000).max() < 4


@pytest.mark.parametrize("adversary", ["uniform", "on the worst"])
def test_chasing_zero_keeps_every_error_within_the_bound(adversary):
    """Steps of mean 0 and length c, seen to within R, leave errors under 2 (c + R) log(4 m k^2)."""
    rng, size, rounds, c, blur = np.random.default_rng(6), 40, 60_000, 1.0, 0.5
    chased, left_alone, worst = np.zeros(size), np.zeros(size), 0
    for signs, noise in zip(
        rng.choice([-1.0, 1.0], (rounds, size)),
        rng.uniform(-blur, blur, (rounds, size)),
        strict=True,
    ):
        step = signs if adversary == "uniform" else signs * (np.abs(chased) + 0.01)
        step *= c / np.linalg.norm(step)
        chased += step
        left_alone += step
        chased[sketching.chase_zero(chased + noise)] = 0
        worst = max(worst, np.abs(chased).max())
    assert worst <= 2 * (c + blur) * np.log(4 * size * rounds**2) < np.abs(left_alone).max()
