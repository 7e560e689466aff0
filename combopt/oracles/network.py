"""Flow networks: the structure that lets a set function be minimized by one maximum flow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from combopt._exact import INT64_ROOM, Indices, Numbers, Rational
from combopt.oracles.constraints import Constraints
from combopt.oracles.ground import is_identity


@dataclass(frozen=True, eq=False)
class Arcs:
    """Arcs that cost their capacity when the tail is in the set and the head is not.

    An undirected arc costs the same the other way round.
    """

    tails: Indices
    heads: Indices
    capacities: Numbers
    undirected: bool = False


@dataclass(frozen=True, eq=False)
class Network:
    """A function of node sets: `constant`, plus the `terms` inside, plus the `arcs` leaving.

    The first nodes are the elements of a ground set and the rest are auxiliary. The set
    function represented is the least cost over the auxiliary nodes, subject to `rules`.
    """

    terms: Numbers
    arcs: tuple[Arcs, ...] = ()
    rules: Constraints = field(default_factory=Constraints)
    constant: Rational = 0

    @property
    def size(self) -> int:
        """The number of nodes."""
        return len(self.terms)

    @property
    def denominator(self) -> int:
        """A denominator common to the terms and capacities."""
        return math.lcm(self.terms.denominator, *(a.capacities.denominator for a in self.arcs))

    @property
    def magnitude(self) -> int:
        """At least all the terms and capacities together, over that denominator."""
        parts = self.terms, *(arcs.capacities for arcs in self.arcs)
        return sum(part.magnitude_over(self.denominator) for part in parts)

    def subject_to(self, constraints: Constraints) -> "Network":
        """The same network under further constraints."""
        if not constraints:
            return self
        return replace(self, rules=Constraints.union([self.rules, constraints]))

    def scaled(self, factor: Rational) -> "Network":
        """Every cost times `factor`, which may be negative only if there are no arcs."""
        if factor == 1:
            return self
        arcs = tuple(replace(a, capacities=a.capacities.scaled(factor)) for a in self.arcs)
        return Network(self.terms.scaled(factor), arcs, self.rules, self.constant * factor)

    def complemented(self) -> "Network":
        """The network that prices each set as this one prices its complement."""
        arcs = tuple(replace(a, tails=a.heads, heads=a.tails) for a in self.arcs)
        constant = self.constant + self.terms.total()
        return Network(self.terms.scaled(-1), arcs, self.rules.complemented(), constant)


def overlay(size: int, parts: Sequence[tuple[Network, Indices]], constant: Rational = 0) -> Network:
    """Add networks up on `size` nodes. With each comes the new position of each of its nodes."""
    denominator = math.lcm(*(network.terms.denominator for network, _ in parts))
    sizes = [network.terms.magnitude_over(denominator) for network, _ in parts]
    totals = np.zeros(size, dtype=np.int64 if sum(sizes) < INT64_ROOM else object)
    arcs: list[Arcs] = []
    rules = []
    for (network, position), has_terms in zip(parts, sizes, strict=True):
        in_place = is_identity(position)
        if has_terms:
            own = network.terms.over(denominator).astype(totals.dtype, copy=False)
            totals[slice(len(position)) if in_place else position] += own
        if in_place:
            arcs += network.arcs
            rules.append(network.rules)
        else:
            arcs += [
                replace(a, tails=position[a.tails], heads=position[a.heads]) for a in network.arcs
            ]
            rules.append(network.rules.renumbered(position))
        constant += network.constant
    return Network(Numbers(totals, denominator), tuple(arcs), Constraints.union(rules), constant)
