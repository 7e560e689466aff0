"""Small submodular functions for hypothesis, each built twice: by combopt, and plainly."""

from dataclasses import dataclass
from fractions import Fraction

from hypothesis import strategies as st

import combopt as co
from tests.brute import cut_value

NUMBERS = {
    "ties": st.integers(0, 2),
    "small": st.integers(0, 30),
    "billion": st.one_of(st.integers(0, 9), st.integers(0, 10**9)),
    "fractions": st.fractions(0, 5, max_denominator=7),
    "huge": st.builds(lambda a, b, k: a + b * 10**k, *[st.integers(0, 3)] * 2, st.just(40)),
    "spread": st.builds(
        lambda a, k: a * Fraction(2) ** k, st.integers(0, 5), st.integers(-300, 600)
    ),
}
WITHIN_FLOAT64 = ("ties", "small", "billion", "fractions")


@dataclass
class Instance:
    size: int
    arcs: list
    hyperedges: list
    items: list
    terms: list
    constant: object
    constraints: dict

    def plain(self, s):
        split = sum(w for nodes, w in self.hyperedges if nodes & s and nodes - s)
        covered = sum(w for owners, w in self.items if owners & s)
        modular = sum(self.terms[i] for i in s)
        return cut_value(self.arcs, s) + split + covered + modular + self.constant

    def black_box(self):
        return co.SetFunction(self.plain, self.size)

    def structured(self):
        n = self.size
        tails, heads, weights = ([arc[k] for arc in self.arcs] for k in range(3))
        sets = [[k for k, (owners, _) in enumerate(self.items) if i in owners] for i in range(n)]
        edges, costs = ([edge[k] for edge in self.hyperedges] for k in range(2))
        return (
            co.CutFunction.from_arrays(n, tails, heads, weights)
            + co.HypergraphCutFunction(edges, costs, ground=n)
            + co.CoverageFunction(sets, [w for _, w in self.items])
            + co.ModularFunction(self.terms)
            + self.constant
        )


@st.composite
def instances(draw, kinds=tuple(NUMBERS), largest=7):
    number = NUMBERS[draw(st.sampled_from(kinds))]
    signed = st.builds(lambda a, b: a - b, number, number)
    size = draw(st.integers(1, largest))
    node = st.integers(0, size - 1)
    group = st.lists(st.tuples(st.frozensets(node), number), max_size=3)
    constraints = st.fixed_dictionaries(
        {
            "include": st.lists(node, max_size=1),
            "exclude": st.lists(node, max_size=1),
            "implies": st.lists(st.tuples(node, node), max_size=4),
        }
    )
    return Instance(
        size,
        draw(st.lists(st.tuples(node, node, number), min_size=size - 1, max_size=3 * size)),
        draw(group),
        draw(group),
        draw(st.lists(signed, min_size=size, max_size=size)),
        draw(signed),
        draw(st.one_of(st.just({}), constraints)),
    )
