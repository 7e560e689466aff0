"""Arrays of exact numbers: machine integers where they are safe, Python's where not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from combopt._exact.scalars import Kind, Rational, ratio

Array = NDArray[Any]
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# An integer array is int64 only while its absolute values sum to less than this, so that
# any signed sum over a few such arrays is safe.
INT64_ROOM = 2**60


def magnitude(integers: Array) -> int:
    """An upper bound on the sum of absolute values. It cannot overflow."""
    if integers.size == 0:
        return 0
    if integers.dtype == object:
        return int(np.abs(integers).sum())
    rough = max(int(integers.max()), -int(integers.min())) * integers.size
    if rough < INT64_ROOM >> 20:
        return rough
    # A float sum of nonnegative terms is off by far less than this relative margin.
    return min(rough, int(np.abs(integers.astype(np.float64)).sum() * (1 + 2**-20)) + 1)


def pack(integers: Array) -> Array:
    """Hold integers as int64 if `INT64_ROOM` allows it, else as Python ints."""
    return integers.astype(np.int64 if magnitude(integers) < INT64_ROOM else object, copy=False)


def times(integers: Array, factor: int) -> Array:
    """Multiply a packed array, widening it if need be."""
    if factor == 1:
        return integers
    if integers.dtype != object and max(magnitude(integers), 1) * abs(factor) >= INT64_ROOM:
        integers = integers.astype(object)
    return integers * factor


def sum_at(size: int, where: Indices, integers: Array) -> Array:
    """Add each of the packed `integers` into its cell of a new array."""
    totals = np.zeros(size, dtype=integers.dtype)
    np.add.at(totals, where, integers)
    return totals


@dataclass(frozen=True, eq=False)
class Numbers:
    """A vector of rationals: packed numerators over one denominator."""

    numerators: Array
    denominator: int = 1
    kind: Kind = Kind.INT

    @classmethod
    def of(cls, values: Sequence[Rational], kind: Kind = Kind.INT) -> Self:
        """Put rationals over their least common denominator."""
        common = math.lcm(*{value.denominator for value in values})
        numerators = [value.numerator * (common // value.denominator) for value in values]
        return cls(pack(np.array(numerators, dtype=object)), common, kind)

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, index: int) -> Rational:
        return ratio(int(self.numerators[index]), self.denominator)

    def __add__(self, other: "Numbers") -> "Numbers":
        common = math.lcm(self.denominator, other.denominator)
        total = self.over(common) + other.over(common)
        return Numbers(pack(total), common, max(self.kind, other.kind))

    @cached_property
    def _magnitude(self) -> int:
        return magnitude(self.numerators)

    def magnitude_over(self, denominator: int) -> int:
        """The `magnitude` of the numerators `over` a denominator. It is worked out once."""
        return self._magnitude * (denominator // self.denominator)

    def tolist(self) -> list[Rational]:
        """The entries, each an int where it is whole."""
        whole: list[Any] = self.numerators.tolist()
        return whole if self.denominator == 1 else [ratio(n, self.denominator) for n in whole]

    def dot(self, integers: Array) -> Rational:
        """The product with a vector of integers of any size."""
        return ratio(int(integers.astype(object) @ self.numerators), self.denominator)

    @classmethod
    def copied(cls, integers: Array) -> Self:
        """Integers of any type, packed into an array of their own."""
        size = magnitude(integers)
        numbers = cls(integers.astype(np.int64 if size < INT64_ROOM else object))
        vars(numbers)["_magnitude"] = size
        return numbers

    def with_numerators(self, numerators: Array) -> "Numbers":
        """Other numbers over the same denominator."""
        return Numbers(pack(numerators), self.denominator, self.kind)

    def take(self, where: Indices | Mask) -> "Numbers":
        """The chosen entries."""
        return self.with_numerators(self.numerators[where])

    def scaled(self, factor: Rational) -> "Numbers":
        """Every entry times `factor`."""
        numerators = times(self.numerators, factor.numerator)
        return Numbers(numerators, self.denominator * factor.denominator, self.kind)

    def over(self, denominator: int) -> Array:
        """The numerators over a multiple of the present denominator."""
        return times(self.numerators, denominator // self.denominator)

    def total(self, where: Mask | None = None) -> Rational:
        """The sum of all entries, or of the chosen ones."""
        chosen = self.numerators if where is None else self.numerators.compress(where)
        return ratio(int(chosen.sum()), self.denominator)

    def largest(self) -> Rational:
        """The greatest absolute value."""
        return ratio(int(np.abs(self.numerators).max(initial=0)), self.denominator)

    def floats(self, scale: Rational = 1) -> Floats:
        """The entries divided by `scale`. The division comes first, so any size will do."""
        top, bottom = scale.denominator, scale.numerator * self.denominator
        if self.numerators.dtype != object and max(top, bottom) < INT64_ROOM:
            return self.numerators * (top / bottom)
        return np.array([entry * top / bottom for entry in self.numerators.tolist()], dtype=float)
