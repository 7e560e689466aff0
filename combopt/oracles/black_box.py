"""Oracles whose values come from the user's code."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import accumulate

import numpy as np

from combopt._errors import InputError, quote
from combopt._exact import Indices, Kind, Mask, Numbers, Rational, ratio, read_number
from combopt.oracles.asking import Asking, current
from combopt.oracles.evaluation import Chain, Oracle
from combopt.oracles.ground import Ground, Label

Marginals = Callable[[Sequence[Label]], Iterable[object]]


class ComputedOracle(Oracle):
    """An oracle that learns from the values it is handed whether they are whole or exact."""

    def __init__(self, size: int, integer: bool | None) -> None:
        if integer not in (None, True, False):
            raise InputError(f"integer must be True, False or None, not {integer!r}")
        self.size = size
        self._integer = integer
        self._kind = Kind.INT

    @property
    def kind(self) -> Kind:
        return self._kind

    @property
    def exact(self) -> bool:
        return self._kind is not Kind.FLOAT

    @property
    def unit(self) -> Rational | None:
        return 1 if self._kind is Kind.INT and self._integer is not False else None

    def read(self, answers: Sequence[object], name: Callable[[int], str]) -> Chain:
        """Check what the user's code returned. ``name(i)`` says what answer i was for."""
        if all(type(answer) is int for answer in answers):
            return Chain(Numbers.of(answers))  # type: ignore[arg-type]
        values, errors = [], np.zeros(len(answers))
        for index, answer in enumerate(answers):
            try:
                value, errors[index] = self._read_one(answer)
            except InputError as error:
                raise InputError(f"{name(index)}{error}") from None
            values.append(value)
        return Chain(Numbers.of(values, self._kind), None if self.exact else errors)

    def _read_one(self, answer: object) -> tuple[Rational, float]:
        if isinstance(answer, np.ndarray) and answer.ndim == 0:
            answer = answer[()]
        error = 0.0
        if isinstance(answer, float | np.floating) and np.isfinite(answer):
            value, kind = ratio(*answer.as_integer_ratio()), Kind.FLOAT
            error = abs(float(answer)) * float(np.finfo(type(answer)).eps)
        else:
            value, kind = read_number(answer, "")
        if not self._integer:
            self._kind = max(self._kind, kind)
            return value, error
        if value.denominator != 1:
            raise InputError(f" is {answer}, but integer=True declares whole values")
        return value, 0.0


class CallableOracle(ComputedOracle):
    """A Python function of a frozenset of labels, perhaps with a greedy pass of its own."""

    def __init__(
        self,
        ground: Ground,
        evaluate: Callable[[frozenset[Hashable]], object],
        marginals: Marginals | None,
        integer: bool | None,
    ) -> None:
        super().__init__(len(ground), integer)
        self._ground = ground
        self._evaluate = evaluate
        self._marginals = marginals

    def chain(self, order: Indices, stops: Indices) -> Chain:
        if self._marginals is not None and len(stops) > 2:
            return self._one_pass(order, self._marginals).take(stops)
        labels, ends = self._ground.pick(order), stops.tolist()

        def prefixes(places: Iterable[int]) -> Iterator[frozenset[Hashable]]:
            subset, done = frozenset[Hashable](), 0
            for at in places:
                subset, done = subset.union(labels[done : ends[at]]), ends[at]
                yield subset

        if (asking := current()) is None:
            answers = [self._evaluate(subset) for subset in prefixes(range(len(ends)))]
        else:
            bits = [0, *accumulate(1 << element for element in order[: ends[-1]].tolist())]
            answers = asking.answers(self, self._evaluate, [bits[end] for end in ends], prefixes)
        return self.read(answers, lambda i: f"f({{{quote(labels[: ends[i]])}}})")

    def value(self, mask: Mask) -> Rational:
        return self.values(mask[None])[0]

    def values(self, masks: Mask) -> list[Rational]:
        def subsets(places: Iterable[int]) -> list[frozenset[Hashable]]:
            return [self._ground.subset(masks[at]) for at in places]

        if (asking := current()) is None:
            answers = [self._evaluate(subset) for subset in subsets(range(len(masks)))]
        else:
            rows = np.packbits(masks, axis=1, bitorder="little")
            keys = [int.from_bytes(row.tobytes(), "little") for row in rows]
            answers = asking.answers(self, self._evaluate, keys, subsets)
        chain = self.read(answers, lambda i: f"f({{{quote(self._ground.pick(masks[i]))}}})")
        return chain.values.tolist()

    def _one_pass(self, order: Indices, marginals: Marginals) -> Chain:
        labels = self._ground.pick(order)
        with Asking().active():  # what the user's code asks in its turn is not the solver's
            answers = list(marginals(tuple(labels)))
        if (asking := current()) is not None:
            asking.calls += self.size
        if len(answers) != self.size:
            raise InputError(f"marginals gave {len(answers)} values for {self.size} elements")
        gains = self.read(answers, lambda i: f"the marginal value of {labels[i]!r}")
        empty = self.chain(order, np.zeros(1, dtype=np.intp))
        steps = [empty.values[0], *(gains.values[i] for i in range(self.size))]
        values = Numbers.of(list(accumulate(steps)), self.kind)
        if self.exact:
            return Chain(values)
        errors = np.abs(values.floats()) * np.finfo(np.float64).eps
        if gains.errors is not None:
            errors[1:] += np.cumsum(gains.errors)
        return Chain(values, errors)
