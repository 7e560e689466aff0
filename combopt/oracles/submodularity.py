"""Looking for proof that a function is not submodular."""

from collections.abc import Hashable
from fractions import Fraction

import numpy as np

from combopt._exact import Indices, Mask, Rational
from combopt.oracles.evaluation import Oracle
from combopt.oracles.ground import mask_of, read_count
from combopt.oracles.set_function import SetFunction, unlabelled

# A violation among floats counts only above this many units of their rounding. The factor is
# generous, as the user's code may have cancelled far larger numbers than it returns.
NOISE_FACTOR = 2**20


def check_submodular(
    f: SetFunction, *, trials: int = 200, seed: int = 0
) -> tuple[frozenset[Hashable], frozenset[Hashable]] | None:
    """Search at random for sets with ``f(A) + f(B) < f(A | B) + f(A & B)``.

    Parameters
    ----------
    f : SetFunction
    trials : int
        Each trial tests up to n pairs, with up to 2n evaluations.
    seed : int

    Returns
    -------
    tuple of frozenset, or None
        The violating pair (A, B). None is evidence that `f` is submodular, not proof.

    Examples
    --------
    >>> import combopt as co
    >>> co.check_submodular(co.SetFunction(lambda s: min(len(s), 2), 5)) is None
    True
    >>> sorted(map(sorted, co.check_submodular(co.SetFunction(lambda s: len(s) ** 2, 2))))
    [[0], [1]]
    """
    ground, oracle = unlabelled(f)
    random = np.random.default_rng(read_count(seed, "seed"))
    size = len(ground)
    for _ in range(read_count(trials, "trials") if size > 1 else 0):
        # Leaving one element out of an order must not lower the gain of any that follow.
        order = random.permutation(size)
        kept = ~mask_of(size, [order[random.integers(size - 1)]])
        pair = find_violation(oracle, order, np.arange(size + 1), kept)
        if pair is not None:
            return ground.subset(pair[0]), ground.subset(pair[1])
    return None


def find_violation(
    oracle: Oracle, order: Indices, stops: Indices, subset: Mask, tolerance: Rational = 0
) -> tuple[Mask, Mask] | None:
    """Compare a chain with its intersections with `subset`, and return a violating pair.

    Each step of the chain lies inside or outside `subset`. A step inside must gain no less
    among the fewer elements of `subset`. If the chain's greedy vertex sums to more than
    f(subset) over `subset`, some step fails.
    """
    inside = subset[order]
    counts = np.concatenate([[0], np.cumsum(inside)])[stops]
    distinct, repeat = np.unique(counts, return_inverse=True)
    whole = oracle.chain(order, stops)
    part = oracle.chain(np.concatenate([order[inside], order[~inside]]), distinct).take(repeat)
    noise = np.zeros(len(stops))
    for errors in (whole.errors, part.errors):
        noise += 0 if errors is None else errors
    excess = whole.gains() + part.gains().scaled(-1)
    for step in np.flatnonzero((excess.numerators > 0) & (np.diff(counts) > 0)).tolist():
        rounding = NOISE_FACTOR * Fraction(noise[step] + noise[step + 1])
        if oracle.exact or excess[step] > max(tolerance, rounding):
            before, after = (mask_of(oracle.size, order[:stop]) for stop in stops[step : step + 2])
            return before, after & subset
    return None
