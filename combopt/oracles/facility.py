"""The facility location function."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from combopt._errors import InputError
from combopt._exact import Array, Indices, Mask, Numbers, Rational, ratio
from combopt.oracles.constraints import Constraints
from combopt.oracles.evaluation import WeightedOracle
from combopt.oracles.ground import Ground, Label
from combopt.oracles.network import Network
from combopt.oracles.set_function import SetFunction
from combopt.oracles.tables import read_matrix


class FacilityLocationFunction(SetFunction):
    """The sum, over clients, of the greatest benefit that a chosen facility gives each.

    Parameters
    ----------
    benefits : matrix
        Nonnegative, with a row for each facility and a column for each client.
    ground : iterable, optional
        The facilities' labels, by default 0..n-1.

    Examples
    --------
    >>> import combopt as co
    >>> co.FacilityLocationFunction([[3, 0, 1], [1, 2, 1]])({0, 1})
    6
    """

    def __init__(self, benefits: Any, *, ground: Iterable[Label] | None = None) -> None:
        shape, entries = read_matrix(benefits, "benefit", nonnegative=True)
        labels = Ground(shape[0] if ground is None else ground)
        if len(labels) != shape[0]:
            raise InputError(f"{len(labels):,} labels were given for {shape[0]:,} facilities")
        self._bind(labels, FacilityOracle(shape, entries))


class FacilityOracle(WeightedOracle):
    """The sum of the column maxima over the chosen rows."""

    def __init__(self, shape: tuple[int, int], entries: Numbers) -> None:
        self.size, self.weights = shape[0], entries
        self._benefits = entries.numerators.reshape(shape)

    def value(self, mask: Mask) -> Rational:
        best = self._benefits[mask].max(axis=0, initial=0)
        return ratio(int(best.sum()), self.weights.denominator)

    def marginals(self, rank: Indices) -> Array:
        best = np.maximum.accumulate(self._benefits[np.argsort(rank)], axis=0)
        gains: Array = np.diff(best.sum(axis=1), prepend=0)
        return gains[rank]

    def network(self) -> Network:
        # Each client gets a ladder of auxiliary nodes, one rung for each facility in rising
        # order of benefit. A facility drags in its rung, a rung drags in the one below, and
        # each costs its step up.
        facilities = np.argsort(self._benefits, axis=0, kind="stable")
        steps = np.diff(np.take_along_axis(self._benefits, facilities, axis=0), axis=0, prepend=0)
        rungs = self.size + np.arange(steps.size).reshape(steps.shape)
        rules = Constraints(
            tails=np.concatenate([facilities, rungs[1:]], axis=None),
            heads=np.concatenate([rungs, rungs[:-1]], axis=None),
        )
        terms = np.concatenate([np.zeros(self.size, dtype=np.int64), steps], axis=None)
        return Network(self.weights.with_numerators(terms), (), rules)
