"""Base polyhedra that are known otherwise than by the values of a submodular function."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from combopt._errors import InputError
from combopt._exact import Number, Numbers, Rational, present, read_numbers
from combopt.oracles.evaluation import Oracle
from combopt.oracles.ground import Ground, Label
from combopt.oracles.tables import read_column, read_table


class ExchangeOracle:
    """A base polytope, known by one point of it and your own routine for exchange capacities.

    It stands in for `f` in `submodular_flow` with the augmenting method. Certificates then rest on
    the routine: nothing else is there to check them against.

    Parameters
    ----------
    func : callable
        ``func(x, u, v)`` takes a point of the polytope, as a dict, and returns the largest t for
        which it stays there when t moves from v to u. That may be infinite.
    base : mapping or array
        A point of the polytope.

    Examples
    --------
    >>> import combopt as co
    >>> box = co.ExchangeOracle(lambda x, u, v: min(2 - x[u], x[v] + 2), {"a": 0, "b": 0})
    >>> co.exchange_capacity(box, {"a": 1, "b": -1}, "a", "b").value
    1
    """

    def __init__(self, func: Callable[[Mapping[Any, Any], Any, Any], object], base: Any) -> None:
        if not callable(func):
            raise InputError(f"func must be callable, not {func!r:.60}")
        ground, numbers, _ = read_table(base, "base value")
        self._routine = Routine(func, ground, numbers)

    @property
    def ground(self) -> tuple[Label, ...]:
        """The labels."""
        return self._routine.ground.labels


@dataclass(frozen=True, eq=False)
class Routine:
    """The user's exchange capacities, on indices."""

    func: Callable[[Mapping[Hashable, Number], Label, Label], object]
    ground: Ground
    base: Numbers

    def on(self, ground: Ground) -> "Routine":
        """The same routine, with its elements in another order."""
        values = dict(zip(self.ground.labels, self.base.tolist(), strict=True))
        base = read_column(values, ground, "base value")[0]
        return Routine(
            self.func, ground, Numbers(base.numerators, base.denominator, self.base.kind)
        )

    def capacity(self, x: Sequence[Rational], u: int, v: int) -> Rational | float:
        """How much can move from v to u."""
        shown = (present(entry, self.base.kind) for entry in x)
        ends = self.ground[u], self.ground[v]
        answer = self.func(dict(zip(self.ground.labels, shown, strict=True)), *ends)
        number, infinite = read_numbers(
            [answer], lambda _: f"func(x, *{ends!r})", nonnegative=True, allow_infinity=True
        )
        return math.inf if infinite[0] else number[0]


@dataclass(frozen=True, eq=False)
class CrossingFamily:
    """The points that sum to 0, and that `function` limits on every set but none and all.

    Two sets that cross satisfy the submodular inequality, and others need not. That is still a
    base polyhedron, but greedy on `function` does not give its vertices.
    """

    function: Oracle
