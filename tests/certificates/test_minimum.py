import random
from dataclasses import replace

import numpy as np
import pytest

import combopt as co
from combopt.certificates.deductions import DeductionCertificate, Round
from tests.algorithms.test_sfm_suite import random_cut
from tests.brute import minimizers
from tests.certificates.mutation import mutated

METHODS = ["flow", "wolfe", "weakly", "strongly", "volume"]


@pytest.mark.parametrize("method", METHODS)
def test_a_changed_set_value_or_bound_is_refused(method):
    result = co.minimize_submodular(random_cut(12, 0), method=method, which="minimal")
    changes = [
        {"value": result.value - 1},
        {"value": result.value + 1},
        {"bound": result.bound + 1},
    ]
    changes += [{"mask": result.mask ^ (np.arange(12) == i)} for i in range(12)]
    changes += [{"mask": result.mask[1:]}, {"certificate": None}, {"value": float("nan")}]
    for change in changes:
        with pytest.raises(co.CertificateError):
            replace(result, **change).verify()


def test_a_local_minimum_is_refused():
    result = co.minimize_submodular(co.SetFunction(lambda s: [0, 1, -2][len(s)], "ab"))
    orders = np.array([0, 1]), np.array([1, 0])
    for proof in result.certificate, DeductionCertificate((Round(orders, (1, 1)),), flat=True):
        with pytest.raises(co.CertificateError):
            replace(result, mask=np.zeros(2, bool), value=0, bound=0, certificate=proof).verify()


def test_verify_asks_the_oracle_afresh():
    price = [3]
    result = co.minimize_submodular(co.SetFunction(lambda s: price[0] * bool(s) - len(s), 4))
    price[0] = 9
    with pytest.raises(co.CertificateError):
        result.verify()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_no_altered_certificate_proves_a_wrong_answer(method, seed):
    rng, f = random.Random(seed), random_cut(6, seed, top=3)
    which, implies = ["minimal", "maximal"][seed % 2], [(0, 1), (2, 3)]
    result = co.minimize_submodular(f, method=method, which=which, implies=implies)
    least, _ = minimizers(f, f.ground, implies=implies)
    for _ in range(150):
        proof = result.certificate
        for _ in range(rng.randint(1, 3)):
            proof = mutated(proof, rng)
        mask = result.mask ^ (np.arange(6) == rng.randrange(6))
        with pytest.raises(co.CertificateError):
            replace(result, certificate=proof, mask=mask, value=f(mask), bound=f(mask)).verify()
        with pytest.raises(co.CertificateError):
            replace(result, certificate=proof, status="stopped", bound=least + 1).verify()
