"""A function computed in floats, made into an exact one nearby."""

from fractions import Fraction

import numpy as np

from combopt._exact import Indices, Kind, Mask, Numbers, Rational
from combopt.oracles.combinators import Wrapper
from combopt.oracles.evaluation import Chain, Oracle

# Rounding moves each side of the submodular inequality by about a step. This many steps on each
# pair that a set parts make up for it.
BULGE = 2


class Rounded(Wrapper):
    """The values to the nearest `step`, plus `bulge` steps for each pair that the set parts."""

    def __init__(self, inner: Oracle, step: Fraction, bulge: int) -> None:
        super().__init__(inner)
        self.hard, self.modular, self.step, self.bulge = inner.hard, False, step, bulge

    def chain(self, order: Indices, stops: Indices) -> Chain:
        values = self.inner.chain(order, stops).values
        steps = [self._steps(values[i], count) for i, count in enumerate(stops.tolist())]
        return Chain(Numbers.of(steps, Kind.FLOAT).scaled(self.step))

    def values(self, masks: Mask) -> list[Rational]:
        pairs = zip(self.inner.values(masks), masks.sum(axis=1).tolist(), strict=True)
        return [self._steps(value, count) * self.step for value, count in pairs]

    def _steps(self, value: Rational, count: int) -> int:
        return round(value / self.step) + self.bulge * count * (self.size - count)

    @property
    def kind(self) -> Kind:
        return Kind.FLOAT

    @property
    def exact(self) -> bool:
        return True

    @property
    def unit(self) -> Rational:
        return self.step


def rounding_step(oracle: Oracle, tol: float) -> Fraction:
    """A power of ten that keeps the bulge under `tol`, if the function's own rounding allows."""
    errors = oracle.chain(np.arange(oracle.size), np.arange(oracle.size + 1)).errors
    noise = 0.0 if errors is None else 100 * float(errors.max())
    return Fraction(10) ** int(np.floor(np.log10(max(tol / (oracle.size + 1) ** 2, 10 * noise))))
