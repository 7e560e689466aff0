"""Boxes, and the oracles of convex functions and sets, with every answer checked."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from combopt._errors import InputError
from combopt._exact import Floats

# oracle(x) -> (value, subgradient)
SubgradientOracle = Callable[[Floats], tuple[Any, Any]]
# separate(x) -> None if x is inside, else (a, b) with a.y <= b for every y inside
SeparationOracle = Callable[[Floats], tuple[Any, Any] | None]

LARGEST = 1e150  # of a bound or an answer, so that the product of two cannot overflow


def read_floats(values: Any, what: str, shape: tuple[int, ...] | None = None) -> Floats:
    """Read finite real numbers into an array of their own."""
    try:
        given = np.asarray(values.toarray() if hasattr(values, "toarray") else values)
        if given.dtype.kind not in "biufO" or np.ma.is_masked(values):
            raise TypeError
        array = given.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be made of real numbers, not {values!r:.60}") from None
    if shape is not None and array.shape != shape:
        if array.size != 1 or np.prod(shape) != 1:
            raise InputError(f"{what} has the shape {array.shape}, not {shape}")
        array = array.reshape(shape)
    if not (np.abs(array) <= LARGEST).all():
        at = int(np.argmin(np.abs(array) <= LARGEST))
        where = f" at index {at}" if array.size > 1 else ""
        bad = "NaN" if np.isnan(array.flat[at]) else array.flat[at]
        raise InputError(f"{what} is {bad}{where}, and must be finite and within {LARGEST:g}")
    return array


def read_vector(values: Any, what: str) -> Floats:
    """Read a vector of any length."""
    vector = read_floats(values, what)
    if vector.ndim != 1:
        raise InputError(f"{what} must be a vector, not of shape {vector.shape}")
    return vector


@dataclass(frozen=True, eq=False)
class Box:
    """The points between `lower` and `upper`."""

    lower: Floats
    upper: Floats

    @classmethod
    def read(cls, bounds: Any) -> Self:
        """Read (lower, upper) pairs, or scipy's Bounds."""
        if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
            bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
        if bounds is None:
            raise InputError("bounds are needed: a finite (lower, upper) for each coordinate")
        pairs = read_floats(bounds, "a bound (None counts as NaN)")
        if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
            raise InputError(f"bounds must be (lower, upper) pairs, not of shape {pairs.shape}")
        lower, upper = pairs.T.copy()
        if (lower > upper).any():
            at = int(np.argmax(lower > upper))
            raise InputError(f"coordinate {at} has the bounds {lower[at]} > {upper[at]}")
        return cls(lower, upper)

    @classmethod
    def cube(cls, size: int, lower: float, upper: float) -> Self:
        """The same bounds on every coordinate."""
        return cls(np.full(size, float(lower)), np.full(size, float(upper)))

    def __len__(self) -> int:
        return len(self.lower)

    def holds(self, point: Floats) -> bool:
        """Whether `point` is inside."""
        return bool(((self.lower <= point) & (point <= self.upper)).all())

    def least(self, direction: Floats, origin: Floats) -> float:
        """The least product of `direction` with a step from `origin` into the box."""
        return float(direction @ (np.where(direction > 0, self.lower, self.upper) - origin))


def tangent_at(oracle: SubgradientOracle, point: Floats) -> tuple[float, Floats]:
    """The value and a subgradient."""
    value, slope = _pair(oracle(point.copy()), "the oracle must return (value, subgradient)")
    try:
        return float(read_floats(value, "the value", ())), read_floats(
            slope, "the subgradient", point.shape
        )
    except InputError as error:
        raise InputError(f"at x = {brief(point)}, {error}") from None


def separator_at(separate: SeparationOracle, point: Floats) -> tuple[Floats, float] | None:
    """A half-space that holds the set, or None if the set holds `point`."""
    answer = separate(point.copy())
    if answer is None:
        return None
    normal, offset = _pair(answer, "a separation oracle must return None or (a, b)")
    try:
        return read_floats(normal, "the cut's a", point.shape), float(
            read_floats(offset, "the cut's b", ())
        )
    except InputError as error:
        raise InputError(f"at x = {brief(point)}, {error}") from None


def require_callable(oracle: object, name: str) -> None:
    """Refuse an oracle that is no function."""
    if not callable(oracle):
        raise InputError(f"{name} must be callable, not {oracle!r:.60}")


def brief(point: Floats) -> str:
    """A point, for a message or a summary."""
    return np.array2string(point, precision=6, threshold=6, separator=", ", max_line_width=999)


def _pair(answer: object, complaint: str) -> tuple[Any, Any]:
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise InputError(f"{complaint}, not {answer!r:.60}")
    return answer[0], answer[1]
