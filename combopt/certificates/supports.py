"""Proofs about convex sets that are known by a linear optimization oracle.

A point is in a set if it is a mean of the oracle's answers, and an answer bounds the set along its
direction. Both rest on the oracle, and are checked in float64.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from combopt._exact import Floats
from combopt.certificates.dyadic import as_floats
from combopt.certificates.require import require
from combopt.oracles.convex_sets import LinearOracle, best_point

ROUNDING = 1e-13  # of a sum of products, relative to the sizes of its terms


@dataclass(frozen=True, eq=False)
class TwoSets:
    """Maximize ``c @ x`` over the points that both oracles' sets hold."""

    c: Floats
    first: LinearOracle
    second: LinearOracle
    radius: float

    def answers(self, directions: Floats) -> Floats:
        """Each set's best point along its own direction."""
        pairs = zip((self.first, self.second), directions, strict=True)
        return np.array([best_point(oracle, each, self.radius) for oracle, each in pairs])


@dataclass(frozen=True, eq=False)
class Slice:
    """Maximize ``c @ x`` over an oracle's set with ``matrix @ x == b``.

    A positive `lam` is passed to a second-order oracle.
    """

    c: Floats
    oracle: LinearOracle
    matrix: Any
    b: Floats
    radius: float
    lam: float

    def answer(self, prices: Floats, objective: bool = True) -> tuple[Floats, float]:
        """The best point at these prices on the rows, and what no point of the slice exceeds."""
        direction = self.matrix.T @ prices + objective * self.c
        x = best_point(self.oracle, direction, self.radius, self.lam)
        return x, float(direction @ x - prices @ self.b + self.lam * (self.radius**2 - x @ x))


@dataclass(frozen=True, eq=False, repr=False)
class MixtureCertificate:
    """The oracle's answers to `queries`, mixed with `shares`, and a `bounding` query.

    For two sets, a query is a direction for each. For a slice, it is a price for each row.
    """

    queries: Floats
    shares: Floats
    bounding: Floats

    def __repr__(self) -> str:
        return f"<MixtureCertificate: {len(self.shares):,} answers>"

    def check(self, problem: TwoSets | Slice) -> tuple[Floats, float]:
        """The point of each set, and the bound."""
        shape = (2, len(problem.c)) if isinstance(problem, TwoSets) else problem.b.shape
        shares = as_floats(self.shares, (np.size(self.shares),), "the shares")
        require(shares.min(initial=1) >= 0 and abs(shares.sum() - 1) < 1e-12, "this is no mean")
        queries = as_floats(self.queries, (len(shares), *shape), "the queries")
        bounding = as_floats(self.bounding, shape, "the bounding query")
        if isinstance(problem, Slice):
            mean = sum(w * problem.answer(q)[0] for w, q in zip(shares, queries, strict=True))
            return np.asarray(mean), problem.answer(bounding)[1]
        mean = sum(w * problem.answers(q) for w, q in zip(shares, queries, strict=True))
        leftover = float(np.linalg.norm(problem.c - bounding[0] - bounding[1]))
        heights = float((bounding * problem.answers(bounding)).sum())
        return np.asarray(mean), heights + problem.radius * leftover


@dataclass(frozen=True, eq=False)
class Separation:
    """Proof that nothing is feasible.

    For two sets, all of the first lies lower along `direction` than all of the second. For a slice,
    ``direction @ (A @ x - b)`` is negative on the whole set.
    """

    direction: Floats
    _problem: TwoSets | Slice = field(repr=False)

    def holds(self) -> bool:
        """Whether the oracle bears this out, with room for rounding."""
        problem, direction = self._problem, self.direction
        if isinstance(problem, Slice):
            height = problem.answer(as_floats(direction, problem.b.shape, "the prices"), False)[1]
            direction = abs(problem.matrix.T) @ np.abs(direction)
        else:
            both = np.array([as_floats(direction, problem.c.shape, "the direction"), -direction])
            height = float((both * problem.answers(both)).sum())
        return bool(height < -ROUNDING * problem.radius * np.linalg.norm(direction))

    def verify(self) -> None:
        """Ask the oracle afresh, and raise `CertificateError` unless the proof holds."""
        require(self.holds(), "the direction does not separate")
