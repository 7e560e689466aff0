"""The loop that every user of an engine runs, and the minimization of a convex function on it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from combopt._exact import Array, Floats, Number
from combopt.algorithms.cutting_plane.engine import Cut, Engine
from combopt.algorithms.run import Run
from combopt.oracles.convex import Box

Standing = Callable[[], tuple[Number, Number]]


@dataclass(frozen=True, eq=False)
class CutStep:
    """One query of an engine: the `point`, the `cut` made there, and the cuts `kept` afterwards.

    `axes` is the ellipsoid method's region around the point, before the cut.
    """

    point: Floats
    cut: Cut
    kept: tuple[Cut, ...]
    axes: Floats | None
    box: Box
    value: Number
    bound: Number
    oracle_calls: int


class Search:
    """Drives an engine for a run: reports, counts and traces, and says when to take stock."""

    def __init__(self, engine: Engine, run: Run, standing: Standing) -> None:
        self.engine, self.run, self._standing = engine, run, standing

    def rounds(self, query: Callable[[Array], tuple[Array, float, Any] | None]) -> Iterator[bool]:
        """Cut by `query`, which gives a normal, a depth and a payload, or None to pause at once.

        Pauses whenever multipliers are worth their cost, yielding whether it is for the last time.
        """
        engine, run, since = self.engine, self.run, 0
        while (point := engine.ask()) is not None:
            run.iterations += 1
            answer = query(point)
            if answer is not None:
                axes = None if run.steps is None else engine.axes
                cut = engine.cut(*answer)
                if run.steps is not None:
                    standing = self._standing()
                    run.steps.append(
                        CutStep(point, cut, engine.cuts, axes, engine.box, *standing, run.calls)
                    )
            since += 1
            if answer is None or since >= engine.period:
                since = 0
                yield False
            run.report(self._standing)
        yield True


@dataclass(frozen=True, eq=False)
class Tangent:
    """A convex function's `value` and `slope` at a `point`, and whatever showed them."""

    point: Floats
    value: float
    slope: Floats
    witness: Any = None

    def at(self, other: Floats) -> float:
        """The tangent's height at another point."""
        return self.value + float(self.slope @ (other - self.point))


class Descent:
    """The best tangent point so far. Each new tangent cuts at that level."""

    def __init__(self) -> None:
        self.best: Tangent | None = None

    @property
    def value(self) -> float:
        """The least value seen."""
        return math.inf if self.best is None else self.best.value

    def cut(self, tangent: Tangent) -> tuple[Floats, float, Tangent]:
        """The answer to give a `Search`."""
        if tangent.value < self.value:
            self.best = tangent
        return tangent.slope, tangent.value - self.value, tangent

    def mixture(self, engine: Engine) -> tuple[list[Tangent], Floats]:
        """Tangents whose weighted mean is nearly level. Their witnesses average to a solution."""
        tangents, weights = engine.multipliers().on(Tangent)
        if not tangents and self.best is not None:
            return [self.best], np.ones(1)
        return tangents, weights / weights.sum()
