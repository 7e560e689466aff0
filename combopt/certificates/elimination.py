"""Greedy vertices that rule out every better set, checked by going through all the sets."""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from combopt._exact import Array, Indices, Mask, Rational
from combopt.certificates.closed_sets import ClosedSets
from combopt.certificates.deductions import Stage
from combopt.certificates.minimum import Evidence, MinimumCertificate
from combopt.certificates.require import as_rational, require
from combopt.oracles.constraints import Constraints
from combopt.oracles.evaluation import Oracle

MAX_BLOCKS = 14


@dataclass(frozen=True, eq=False, repr=False)
class EliminationCertificate(MinimumCertificate):
    """Orders of the blocks. No set's value is below its sum under any of their greedy vertices."""

    orders: tuple[Indices, ...]
    tol: Rational = 0

    def __repr__(self) -> str:
        return f"<EliminationCertificate: {len(self.orders):,} greedy vertices>"

    def check(self, oracle: Oracle, rules: Constraints, value: Rational) -> Evidence:
        stage = Stage(oracle, ClosedSets(oracle.size, rules), value, as_rational(self.tol, "tol"))
        count = len(stage.names)
        require(
            self.orders and count <= MAX_BLOCKS, "the certificate is empty, or the sets too many"
        )
        choices = np.arange(2**count)[:, None] >> np.arange(count) & 1
        sets = np.tile(stage.family.smallest, (len(choices), 1))
        sets[:, stage.free] = choices[:, np.searchsorted(stage.names, stage.block[stage.free])]
        closed = ~(sets[:, rules.tails] > sets[:, rules.heads]).any(axis=1)
        sets, choices = sets[closed], choices[closed]
        floors: Array | None = None
        for order in self.orders:
            gains = stage.vertex(order)
            sums = (choices @ gains.numerators).astype(object)
            sums = sums * Fraction(1, gains.denominator) if gains.denominator > 1 else sums
            floors = (
                sums + stage.floor if floors is None else np.maximum(floors, sums + stage.floor)
            )
        assert floors is not None
        family = partial(_family_of_minimizers, oracle, sets[floors <= value], value)
        return Evidence(value, floors.min(), family, True, stage.slack)


def _family_of_minimizers(oracle: Oracle, candidates: Mask, value: Rational) -> ClosedSets:
    """The least family that holds the candidates of this value: by submodularity, no other set."""
    best = candidates[[oracle.value(each) == value for each in candidates]]
    require(len(best), "the certificate rules out the set itself")
    always, never = best.all(axis=0), ~best.any(axis=0)
    open_ = np.flatnonzero(~always & ~never)
    apart = best[:, open_].T.astype(np.int64) @ ~best[:, open_]  # sets with i but without j
    tails, heads = open_[np.array(np.nonzero(apart == 0))]
    rules = Constraints(np.flatnonzero(always), np.flatnonzero(never), tails, heads)
    return ClosedSets(oracle.size, rules)
