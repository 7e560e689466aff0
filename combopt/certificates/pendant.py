"""Queyranne's orders as the proof of a symmetric function's least proper cut.

List some groups so that each has the least f(earlier + it) - f(it). Then no set that parts the last
two is better than the last alone. So those two may be joined, until one group is left.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from combopt._exact import Indices, Rational
from combopt.certificates.require import as_positions, as_rational, require
from combopt.oracles.evaluation import Oracle


@dataclass(frozen=True, eq=False, repr=False)
class PendantOrders:
    """An order of the groups for each join.

    A group is named by an element, and a join keeps the name of the last but one. `tol` is what
    the orders may be off by, for a function computed in floats.
    """

    orders: tuple[Indices, ...]
    tol: Rational = 0

    def __repr__(self) -> str:
        return f"<PendantOrders: {len(self.orders):,} orders>"

    def bound(self, oracle: Oracle) -> Rational:
        """A floor under the sets that are not empty or full. Until all are joined, it is f({})."""
        group, least = np.arange(oracle.size), []
        for order in self.orders:
            names = as_positions(order, oracle.size, "an order").tolist()
            require(
                len(names) > 1 and sorted(names) == np.unique(group).tolist(), "an order is not one"
            )
            alone = {name: oracle.value(group == name) for name in names}
            for at in range(1, len(names) - 1):
                earlier = np.isin(group, names[:at])
                keys = [
                    oracle.value(earlier | (group == name)) - alone[name] for name in names[at:]
                ]
                slack = 0 if oracle.exact else Fraction(as_rational(self.tol, "tol"), oracle.size)
                require(keys[0] <= min(keys) + slack, "a group comes too early in its order")
            least.append(alone[names[-1]])
            group[group == names[-1]] = names[-2]
        if len(self.orders) < oracle.size - 1:
            return oracle.value(group < 0)
        return min(least)
