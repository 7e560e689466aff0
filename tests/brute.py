"""Independent references: set functions written out plainly, and minimized by trying every set."""

from fractions import Fraction
from itertools import chain, combinations


def subsets(ground):
    ground = list(ground)
    sizes = range(len(ground) + 1)
    return map(frozenset, chain.from_iterable(combinations(ground, k) for k in sizes))


def minimizers(func, ground, include=(), exclude=(), implies=()):
    """The least value and every set that has it, or (None, []) if no set is feasible."""
    values = {
        s: func(s)
        for s in subsets(ground)
        if s >= set(include) and not s & set(exclude) and all(j in s for i, j in implies if i in s)
    }
    least = min(values.values(), default=None)
    return least, [s for s, value in values.items() if value == least]


def cut_value(arcs, subset):
    return sum(weight for tail, head, weight in arcs if tail in subset and head not in subset)


def decimal(number):
    """The number that a float in problem data stands for."""
    return Fraction(str(number)) if isinstance(number, float) else Fraction(number)
