"""The suite that every method of submodular minimization passes. A new method adds one class."""

import itertools
import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import combopt as co
from tests.algorithms.instances import NUMBERS, WITHIN_FLOAT64, instances
from tests.brute import cut_value, minimizers

inherited = settings(suppress_health_check=list(HealthCheck))


def random_cut(size, seed, top=20):
    rng = np.random.default_rng(seed)
    tails, heads = rng.integers(size, size=(2, 4 * size))
    cut = co.CutFunction.from_arrays(size, tails, heads, rng.integers(top, size=4 * size))
    return cut + co.ModularFunction(rng.integers(-2 * top, 2 * top, size))


class Suite:
    options = None
    exact_on = tuple(NUMBERS)
    largest = 7
    medium = 30

    def build(self, instance):
        return instance.structured()

    def minimize(self, f, **more):
        return co.minimize_submodular(f, **self.options, **more)

    @inherited
    @given(data=st.data(), which=st.sampled_from(["any", "minimal", "maximal"]))
    def test_matches_brute_force(self, data, which):
        case = data.draw(instances(self.exact_on, self.largest))
        least, best = minimizers(case.plain, range(case.size), **case.constraints)
        if least is None:
            with pytest.raises(co.InfeasibleError) as raised:
                self.minimize(self.build(case), **case.constraints)
            raised.value.certificate.verify()
            return
        result = self.minimize(self.build(case), which=which, **case.constraints)
        assert (result.status, result.value, result.bound, result.gap) == (
            "optimal",
            least,
            least,
            0,
        )
        assert result.set in {"any": best, "minimal": best[:1], "maximal": best[-1:]}[which]
        result.verify()

    @inherited
    @given(data=st.data())
    def test_lists_every_minimizer(self, data):
        case = data.draw(instances(self.exact_on, self.largest))
        least, best = minimizers(case.plain, range(case.size), **case.constraints)
        if least is not None:
            lattice = co.all_minimizers(self.build(case), **self.options, **case.constraints)
            assert sorted(map(sorted, lattice)) == sorted(map(sorted, best))
            assert (lattice.value, lattice.minimal, lattice.maximal) == (least, best[0], best[-1])
            lattice.verify()

    @inherited
    @given(data=st.data())
    def test_never_claims_too_much_at_any_magnitude(self, data):
        case = data.draw(instances(("huge", "spread"), self.largest))
        least, _ = minimizers(case.plain, range(case.size))
        result = self.minimize(self.build(case))
        assert result.bound <= least <= result.value == case.plain(result.set)
        assert (result.status, result.reason) in [("optimal", None), ("stopped", "precision")]
        assert result.status == "stopped" or result.value == least
        result.verify()

    @pytest.mark.parametrize(
        ("values", "value", "chosen"),
        [([1, 2, 3], 0, set()), ([-1, -2, -3], -6, {0, 1, 2}), ([], 0, set())],
    )
    def test_modular(self, values, value, chosen):
        result = self.minimize(co.ModularFunction(values) + 7)
        assert (result.value, result.set) == (value + 7, chosen)

    def test_a_time_limit_gives_a_true_bound(self):
        f = random_cut(self.medium, 1)
        result = self.minimize(f, time_limit=0, include=[0], implies=[(0, 1)])
        least = co.minimize_submodular(f, include=[0, 1]).value
        assert (result.status, result.reason) == ("stopped", "time_limit")
        assert result.bound <= least <= result.value == f(result.set)
        assert result.set >= {0, 1}
        result.verify()

    def test_a_callback_sees_true_bounds_and_can_stop_the_run(self):
        f, seen = random_cut(self.medium, 2), []
        least = self.minimize(f, callback=seen.append).value
        assert seen
        assert all(record.bound <= least <= record.value for record in seen)
        result = self.minimize(f, callback=lambda record: next(iter(())))
        assert (result.status, result.reason) == ("stopped", "callback")

    def test_watching_changes_nothing(self, capsys):
        f = random_cut(self.medium, 3)
        quiet = self.minimize(f)
        assert capsys.readouterr() == ("", "")
        watched = self.minimize(f, trace=True, progress=True)
        assert quiet.trace is None
        assert watched.trace
        assert (quiet.set, quiet.stats.iterations) == (watched.set, watched.stats.iterations)

    def test_a_result_survives_pickling_and_stays_immutable(self):
        result = pickle.loads(pickle.dumps(self.minimize(random_cut(self.largest, 4))))
        result.verify()
        with pytest.raises(ValueError, match="read-only"):
            result.mask[0] = True
        with pytest.raises(AttributeError):
            result.value = 0


class BlackBoxSuite(Suite):
    """For the methods that need only values."""

    def build(self, instance):
        return instance.black_box()

    @pytest.mark.parametrize("kind", [int, float])
    def test_a_huge_term_hides_no_small_one(self, kind):
        terms, arcs = [-(10**8), -5, -2, 1], [(1, 2, 5), (2, 1, 3)]
        f = co.SetFunction(lambda s: kind(sum(terms[i] for i in s) + cut_value(arcs, s)), 4)
        result = self.minimize(f)
        assert (result.value, result.set) == (-100000007, {0, 1, 2})

    def test_a_minimum_that_no_single_change_finds(self):
        result = self.minimize(co.SetFunction(lambda s: [0, 1, -2][len(s)], "ab"))
        assert (result.value, result.set) == (-2, {"a", "b"})

    @pytest.mark.parametrize("seed", range(12))
    def test_floats_are_solved_to_the_tolerance(self, seed):
        rng, size = np.random.default_rng(seed), self.largest
        weights = rng.integers(0, 4, size) if seed % 2 else rng.random(size)
        terms = rng.random(size) * (rng.random(size) < 0.8)
        if seed % 3 == 0:
            terms[0] = -1e12  # never chosen, so that its rounding is never in play

        def func(s):
            return math.sqrt(sum(weights[i] for i in s)) - sum(terms[i] for i in s)

        result = self.minimize(co.SetFunction(func, size))
        least, _ = minimizers(func, range(size))
        assert result.status == "within_tolerance"
        assert result.value == pytest.approx(least, abs=1e-9)
        assert result.gap <= 1e-9
        result.verify()

    def test_extreme_minimizers_refuse_floats(self):
        f = co.SetFunction(lambda s: math.sqrt(len(s)), 3)
        with pytest.raises(co.InputError, match="exact values"):
            self.minimize(f, which="minimal")
        with pytest.raises(co.InputError, match="exact values"):
            co.all_minimizers(f, **self.options)
        whole = co.SetFunction(lambda s: float(min(len(s), 1) - len(s)), 3, integer=True)
        assert self.minimize(whole, which="minimal").value == -2

    @pytest.mark.parametrize("seed", range(25))
    def test_a_function_that_is_not_submodular_ends(self, seed):
        rng, size = random.Random(seed), min(self.largest, 3 + seed % 4)
        unit = [1, Fraction(1, 3), 10**30][seed % 3]
        table = [rng.randint(-9, 9) * unit for _ in range(2**size)]
        f = co.SetFunction(lambda s: table[sum(1 << i for i in s)], size)
        try:
            outcome = self.minimize(f, which="maximal")
        except co.NotSubmodularError as error:
            first, second = error.witness
            outcome = f(first) + f(second) - f(first | second) - f(first & second)
        if isinstance(outcome, co.Result):
            outcome.verify()
        else:
            assert outcome < 0

    def test_an_exception_in_the_function_reaches_the_user(self):
        calls, f = itertools.count(), random_cut(self.largest, 5)

        def func(s):
            return f(s) if next(calls) < self.largest + 3 else {}["mine"]

        with pytest.raises(KeyError, match="mine"):
            self.minimize(co.SetFunction(func, self.largest))


@pytest.mark.usefixtures("both_kernels")
class TestFlow(Suite):
    options = {"method": "flow"}


class TestWolfe(BlackBoxSuite):
    options = {"method": "wolfe"}
    exact_on = WITHIN_FLOAT64


class TestWolfeOnStructure(Suite):
    options = {"method": "wolfe"}
    exact_on = WITHIN_FLOAT64


class TestWeakly(BlackBoxSuite):
    options = {"method": "weakly"}
    exact_on = WITHIN_FLOAT64


class TestWeaklyLazy(TestWeakly):
    options = {"method": "weakly", "leverage": "lazy"}


class TestWeaklyCentroid(TestWeakly):
    options = {"method": "weakly", "engine": "centroid"}
    largest, medium = 5, 10


class TestWeaklyEllipsoid(TestWeakly):
    options = {"method": "weakly", "engine": "ellipsoid"}
    largest, medium = 5, 10


class TestStrongly(BlackBoxSuite):
    options = {"method": "strongly"}


class TestStronglyWithoutBuckets(BlackBoxSuite):
    options = {"method": "strongly", "bucketing": False}


class TestVolume(BlackBoxSuite):
    options = {"method": "volume"}
    largest, medium = 6, 9


class TestAuto(BlackBoxSuite):
    options = {}
