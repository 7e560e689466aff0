"""Weighted sums of cuts, as proofs about a convex function or set in a box.

Each is checked in exact arithmetic on the floats that the oracle returns. It rests on the oracle
in one way only: that its tangents lie below the function, and that its cuts hold the set.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from combopt._exact import Floats, Kind, present
from combopt.certificates.dyadic import Dyadic, as_floats
from combopt.certificates.require import require
from combopt.oracles.convex import (
    Box,
    SeparationOracle,
    SubgradientOracle,
    separator_at,
    tangent_at,
)


@dataclass(frozen=True, eq=False, repr=False)
class Weighted:
    """The oracle's answers at the rows of `points`, each with a nonnegative weight."""

    points: Floats
    weights: Floats

    def __repr__(self) -> str:
        return f"<{len(self.weights):,} weighted answers>"

    def _checked(self, box: Box) -> tuple[Floats, Dyadic]:
        count = np.size(self.weights)
        require(
            (as_floats(self.weights, (count,), "the weights") >= 0).all(), "a weight is negative"
        )
        return as_floats(self.points, (count, len(box)), "the points"), Dyadic.of(self.weights)


def _half_spaces(separate: SeparationOracle | None, points: Floats) -> tuple[Floats, Floats]:
    normals, offsets = np.zeros(points.shape), np.zeros(len(points))
    for k, point in enumerate(points):
        answer = separate and separator_at(separate, point)
        require(answer, "the oracle does not cut off a point that the certificate says it does")
        normals[k], offsets[k] = answer  # type: ignore[misc]
    return normals, offsets


@dataclass(frozen=True, eq=False, repr=False)
class TangentCertificate:
    """A mean of `tangents`, plus multiples of the constraints' `cuts`.

    On the feasible set that affine function lies below the objective, so its least value over
    the box is a lower bound.
    """

    tangents: Weighted
    cuts: Weighted

    def __repr__(self) -> str:
        counts = len(self.tangents.weights), len(self.cuts.weights)
        return f"<TangentCertificate: {counts[0]:,} tangents, {counts[1]:,} cuts>"

    def bound(
        self, oracle: SubgradientOracle, separate: SeparationOracle | None, box: Box
    ) -> float:
        """The lower bound that is proved, rounded down: infinite if nothing is feasible."""
        (points, shares), (cut_points, prices) = (
            self.tangents._checked(box),
            self.cuts._checked(box),
        )
        values, slopes = np.zeros(len(points)), np.zeros(points.shape)
        for k, point in enumerate(points):
            values[k], slopes[k] = tangent_at(oracle, point)
        normals, offsets = _half_spaces(separate, cut_points)
        weights = Dyadic.of(np.append(self.tangents.weights, self.cuts.weights))
        least = (
            (weights @ Dyadic.of(np.vstack([slopes, normals]))).least_over(box.lower, box.upper)
            + (shares @ Dyadic.of(values)).total()
            - (shares @ (Dyadic.of(slopes) * Dyadic.of(points))).total()
            - (prices @ Dyadic.of(offsets)).total()
        )
        if not shares.total():
            return math.inf if least > 0 else -math.inf
        return _rounded(least / shares.total(), -math.inf)


@dataclass(frozen=True, eq=False)
class EmptyBox:
    """Proof that no point of the box satisfies the constraints: a sum of `cuts` that none does."""

    cuts: Weighted
    _separate: SeparationOracle = field(repr=False)
    _box: Box = field(repr=False)

    def verify(self) -> None:
        """Ask the oracle afresh, and raise `CertificateError` unless the proof holds."""
        points, prices = self.cuts._checked(self._box)
        normals, offsets = _half_spaces(self._separate, points)
        least = (prices @ Dyadic.of(normals)).least_over(self._box.lower, self._box.upper)
        require(least > (prices @ Dyadic.of(offsets)).total(), "the box may hold a feasible point")


@dataclass(frozen=True, eq=False, repr=False)
class ThinPolytope:
    """A polytope ``normals @ y <= offsets`` that holds the set, with the proof that it is thin.

    Row 0 bounds it on one side. The other rows, summed with `multipliers`, give nearly the
    opposite normal, and so bound it on the other.

    Attributes
    ----------
    normals, offsets : numpy.ndarray
    multipliers : numpy.ndarray
        Nonnegative, and 1 on row 0.
    points : numpy.ndarray
        The query that gave each row, or NaNs for a side of the box.
    """

    normals: Floats
    offsets: Floats
    multipliers: Floats
    points: Floats

    def __repr__(self) -> str:
        return f"<ThinPolytope: {len(self.offsets):,} rows>"

    def width(self, separate: Callable[[Floats], object], box: Box) -> float:
        """The width that is proved along row 0's normal, rounded up. Below 0, the set is empty."""
        count = np.size(self.offsets)
        normals = as_floats(self.normals, (count, len(box)), "the normals")
        offsets = as_floats(self.offsets, (count,), "the offsets")
        multipliers = as_floats(self.multipliers, (count,), "the multipliers")
        require(count and multipliers[0] == 1 and multipliers.min() >= 0, "a multiplier is wrong")
        require(np.shape(self.points) == normals.shape, "each row must have its query")
        asked = np.isfinite(self.points).all(axis=1)
        fresh = _half_spaces(separate, self.points[asked])  # type: ignore[arg-type]
        same = np.array_equal(fresh[0], normals[asked]) and (fresh[1] <= offsets[asked]).all()
        require(same, "the oracle does not give a row of the polytope")
        for normal, offset in zip(normals[~asked], offsets[~asked], strict=True):
            highest = -Dyadic.of(-normal).least_over(box.lower, box.upper)
            require(highest <= offset, "a row that no oracle gave cuts into the box")

        weights = Dyadic.of(multipliers)
        spread = (weights @ Dyadic.of(offsets)).total()
        spread -= (weights @ Dyadic.of(normals)).least_over(box.lower, box.upper)
        length = math.hypot(*normals[0]) * (1 - 2**-50)
        if not length:
            return -math.inf if spread < 0 else math.inf
        return _rounded(spread / Fraction(length), math.inf)


def _rounded(value: Fraction, toward: float) -> float:
    rounded = present(value, Kind.FLOAT, toward)
    return rounded if isinstance(rounded, float) else toward
