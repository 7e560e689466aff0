"""The exchange graph of a common independent set, and the proofs that can be read from it."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from combopt._exact import Array, Indices, Mask, pack
from combopt._kernels import Kernel
from combopt.algorithms.digraphs import reachable
from combopt.algorithms.potentials import NegativeCycle, find_potentials
from combopt.algorithms.run import Run
from combopt.certificates.matroid import Intersection, RankPartition, WeightSplit
from combopt.oracles.matroids.halving import Halving, exchanges_of
from combopt.oracles.matroids.oracle import FREE, Exchanges, MatroidOracle, scratch

Wanted = Callable[[int], Mask | bool]
SLICE = 0.1  # seconds in compiled code between looks at the clock
FIRST_BUDGET = 256


def budgets(one_at_a_time: bool) -> Iterator[int]:
    """How many exchange queries a kernel may make in each call. Their cost varies widely."""
    budget = FIRST_BUDGET
    while True:
        start = time.perf_counter()
        yield 1 if one_at_a_time else budget
        budget = 1 + int(
            min(budget * SLICE / (time.perf_counter() - start + 1e-9), 16 * budget, 1e9)
        )


def holding(matroid: MatroidOracle, elements: Indices) -> Exchanges:
    """A structure that holds an independent set."""
    exchanges = exchanges_of(matroid)
    _load(exchanges, np.ascontiguousarray(elements))
    return exchanges


def guide(exchanges: Exchanges, wanted: Wanted, run: Run) -> None:
    """Tell a structure that searches by halving which neighbours matter, and when time is up."""
    if isinstance(exchanges, Halving):
        exchanges.wanted = partial(_in_time, wanted, run)


def _in_time(wanted: Wanted, run: Run, element: int) -> Mask | bool:
    run.check_clock()
    return wanted(element)


@Kernel
def _load(exchanges: Exchanges, elements: Indices) -> None:
    for x in elements:
        exchanges.add(x)


def circuits(exchanges: Exchanges) -> tuple[Indices, Indices]:
    """Every pair (x, y) with y in the circuit of x. A free x is paired with FREE."""
    pairs = _list_circuits(exchanges, scratch(len(exchanges.member)))
    return pairs[0::2], pairs[1::2]


@Kernel
def _list_circuits(exchanges: Exchanges, out: Indices) -> Indices:
    pairs = [0][:0]
    for x in range(len(exchanges.member)):
        if not exchanges.member[x]:
            count = exchanges.circuit(x, out)
            out[0] = FREE if count == FREE else out[0]
            for k in range(abs(count)):
                pairs.append(x)
                pairs.append(out[k])
    return np.array(pairs, dtype=np.intp)


class ExchangeGraph:
    """The whole graph of a set that some other search has found, to prove it the best."""

    def __init__(self, problem: Intersection, chosen: Mask) -> None:
        self.problem, self.members = problem, np.flatnonzero(chosen)
        self.first = circuits(holding(problem.first, self.members))
        self.second = circuits(holding(problem.second, self.members))

    def partition(self) -> RankPartition | None:
        """The proof that the set is a largest one, or None if there is an augmenting path."""
        (x1, y1), (x2, y2), size = self.first, self.second, len(self.problem.weights)
        tails, heads = np.concatenate([y1, x2]) % (size + 1), np.concatenate([x1, y2 % (size + 2)])
        reached = reachable(size + 2, tails, heads, np.array([size]))
        return None if reached[-1] else RankPartition(~reached[:size])

    def split(self, guess: Array | None = None) -> Array | None:
        """The first matroid's share of the weights, or None if a heavier set exists.

        The set must be heaviest in each matroid, which bounds differences of shares: a problem of
        shortest paths. Two more nodes stand for the levels that part members from free elements.
        """
        (x1, y1), (x2, y2), members = self.first, self.second, self.members
        size, fixed = len(self.problem.weights), self.problem.size is not None
        level, other_level = size, size + fixed
        weights = np.append(self.problem.weights.numerators, [0, 0])
        y1, y2 = np.where(y1 == FREE, level, y1), np.where(y2 == FREE, other_level, y2)
        tails = np.concatenate([y1, members, x2, np.full(len(members), other_level)])
        heads = np.concatenate([x1, np.full(len(members), level), y2, members])
        lengths = weights[heads] - weights[tails]
        lengths[: len(y1) + len(members)] = 0
        try:
            shares = find_potentials(size + 2, tails, heads, lengths, guess)
        except NegativeCycle:
            return None
        return pack(shares[:size] - shares[level])


def weight_split(problem: Intersection, share: Array, size: int | None) -> WeightSplit:
    """The certificate for a share of the weights. With a size, greedy finds the multiplier."""
    shares = [pack(share), pack(problem.weights.numerators - pack(share))]
    multiplier = 0
    for k, matroid in enumerate((problem.first, problem.second) if size is not None else ()):
        last = matroid.heaviest(shares[k], size)[-1:]
        level = int(shares[k][last[0]] if len(last) else shares[k].max(initial=0))
        shares[k], multiplier = pack(shares[k] - level), multiplier + level
    return WeightSplit(shares[0], shares[1], multiplier, problem.weights.denominator)
