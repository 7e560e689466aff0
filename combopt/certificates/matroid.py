"""Proofs about the common independent sets of two matroids. Each is checked by running greedy."""

import math
from dataclasses import dataclass, field

import numpy as np

from combopt._exact import Array, Mask, Numbers, Rational, pack, ratio
from combopt.certificates.require import as_integers, as_mask, require
from combopt.oracles.matroids.oracle import MatroidOracle


@dataclass(frozen=True, eq=False)
class Intersection:
    """Maximize `weights` over the common independent sets of a `size`: an int, "max" or any."""

    first: MatroidOracle
    second: MatroidOracle
    weights: Numbers
    size: int | str | None


@dataclass(frozen=True, eq=False, repr=False)
class RankPartition:
    """Edmonds' bound on the size of a common independent set.

    Its part in `side` is no larger than the first matroid's rank there, and the rest of it no
    larger than the second matroid's rank on the rest.
    """

    side: Mask

    def __repr__(self) -> str:
        inside = np.count_nonzero(self.side)
        return f"<RankPartition: {inside:,} and {len(self.side) - inside:,} elements>"

    def limit(self, problem: Intersection) -> int:
        """The size that no common independent set exceeds."""
        side = as_mask(self.side, len(problem.weights))
        return problem.first.rank(np.flatnonzero(side)) + problem.second.rank(np.flatnonzero(~side))


@dataclass(frozen=True, eq=False, repr=False)
class WeightSplit:
    """Frank's bound: each weight is ``(first + second + multiplier) / denominator``.

    A common independent set weighs no more than the heaviest set of the first matroid under
    `first`, plus that of the second under `second`, plus the multiplier times its size. When
    minimizing, the negated weights are split. With ``size="max"``, `partition` proves the size.
    """

    first: Array
    second: Array
    multiplier: int
    denominator: int
    partition: RankPartition | None = None

    def __repr__(self) -> str:
        return f"<WeightSplit of {len(self.first):,} weights>"

    def bound(self, problem: Intersection, size: int | None) -> Rational:
        """What no common independent set of this size exceeds. None allows any size."""
        weights = problem.weights
        first = pack(as_integers(self.first, len(weights), "the first weights"))
        second = pack(as_integers(self.second, len(weights), "the second weights"))
        require(type(self.multiplier) is int, "the multiplier is not an integer")
        require(size is not None or not self.multiplier, "a multiplier needs a fixed size")
        require(self.denominator == weights.denominator, "the split is in other units")
        rest = weights.numerators - first - second
        require((rest == self.multiplier).all(), "the split does not sum to the weights")
        total = _heaviest(problem.first, first) + _heaviest(problem.second, second)
        return ratio(total + self.multiplier * (size or 0), weights.denominator)


def _heaviest(matroid: MatroidOracle, weights: Array) -> int:
    positive = np.flatnonzero(weights > 0)
    order = positive[np.argsort(-weights[positive])]
    return int(weights[order[matroid.greedy(order)]].sum())


def check_intersection(
    problem: Intersection, mask: Mask, certificate: object
) -> tuple[Rational | float, Rational]:
    """The weight of a set and the bound proved. A set not shown to have the size weighs -inf."""
    chosen = np.flatnonzero(as_mask(mask, len(problem.weights)))
    require(problem.first.is_independent(chosen), "the set is dependent in the first matroid")
    require(problem.second.is_independent(chosen), "the set is dependent in the second matroid")
    partition = certificate.partition if isinstance(certificate, WeightSplit) else certificate
    require(isinstance(partition, RankPartition | None), "this is no certificate for matroids")
    limit = partition.limit(problem) if isinstance(partition, RankPartition) else None
    size = problem.size
    if isinstance(size, str):
        size = limit if limit == len(chosen) else None
    if isinstance(certificate, WeightSplit):
        bound = certificate.bound(problem, size)
    else:
        require(limit is not None, "there is no certificate")
        heaviest = int(problem.weights.numerators.max(initial=0))
        bound = ratio(heaviest * (limit or 0), problem.weights.denominator)
    if problem.size is not None and size != len(chosen):
        return -math.inf, bound
    value = problem.weights.total(mask)
    require(value <= bound, "the set is heavier than the bound")
    return value, bound


@dataclass(frozen=True, eq=False)
class SizeLimit:
    """Proof that no common independent set has the size asked for."""

    partition: RankPartition
    _problem: Intersection = field(repr=False)

    def verify(self) -> None:
        """Ask the oracles afresh, and raise `CertificateError` unless the proof holds."""
        size = self._problem.size
        fits = isinstance(size, int) and self.partition.limit(self._problem) < size
        require(fits, "the partition leaves room for a set of this size")


@dataclass(frozen=True, eq=False, repr=False)
class DenseEdges:
    """Nash-Williams' bound: a forest holds no more of the `edges` than their rank."""

    edges: Mask

    def __repr__(self) -> str:
        return f"<DenseEdges: {np.count_nonzero(self.edges):,} edges>"

    def bound(self, matroid: MatroidOracle) -> int | float:
        """The number of independent sets that it takes to cover them."""
        edges = np.flatnonzero(as_mask(self.edges, matroid.size))
        rank = matroid.rank(edges)
        return -(-len(edges) // rank) if rank else math.inf if len(edges) else 0


@dataclass(frozen=True, eq=False)
class Uncoverable:
    """Proof that no number of forests covers a graph: its `loops`."""

    loops: DenseEdges
    _matroid: MatroidOracle = field(repr=False)

    def verify(self) -> None:
        """Raise `CertificateError` unless the proof holds."""
        require(self.loops.bound(self._matroid) == math.inf, "these edges can be covered")
