"""Queyranne's algorithm: the best nontrivial set of a symmetric function, in O(n^3) values."""

from concurrent.futures import Executor
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from combopt._errors import InputError, quote
from combopt._exact import Indices, Mask, Number, Rational, present, show
from combopt.algorithms.checkpoint import Checkpoint, remembering
from combopt.algorithms.result import SetResult
from combopt.algorithms.run import Callback, Run, Status, distance, read_tolerance
from combopt.algorithms.sfm.reduced import Metered
from combopt.algorithms.sfm.solve import DEFAULT_TOL
from combopt.algorithms.sfm.steps import PendantStep
from combopt.certificates.pendant import PendantOrders
from combopt.certificates.require import as_mask, require
from combopt.oracles.evaluation import Oracle
from combopt.oracles.ground import Ground
from combopt.oracles.set_function import SetFunction, unlabelled


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SymmetricResult(SetResult):
    """A best set that is neither empty nor full. Its complement is as good."""

    _oracle: Oracle = field(repr=False)
    _checkpoint: Checkpoint | None = field(default=None, repr=False)

    def verify(self) -> None:
        oracle, mask = self._oracle, as_mask(self.mask, len(self._ground))
        require(
            mask.any() and not mask.all() and self._set_is_mask(), "the set is not a proper one"
        )
        value, bound = oracle.value(mask), self.certificate.bound(oracle)
        slack = 0 if oracle.exact else self.certificate.tol
        for name, stated, found in ("value", self.value, value), ("bound", self.bound, bound):
            shown = present(found, oracle.kind)
            fits = stated == shown or distance(stated, shown) <= slack
            require(fits, f"the {name} is {show(shown)}")
        require(self.status == Status.STOPPED or value <= bound + slack, "a better set is shown")
        require(self.status != Status.OPTIMAL or oracle.exact, "values in floats prove no optimum")


def minimize_symmetric(
    f: SetFunction,
    *,
    tol: float = DEFAULT_TOL,
    executor: Executor | None = None,
    resume: SymmetricResult | None = None,
    time_limit: float | None = None,
    callback: Callback | None = None,
    progress: bool = False,
    trace: bool = False,
) -> SymmetricResult:
    """Find the least f(S) over the sets that are neither empty nor full, where f(S) = f(V - S).

    On an undirected cut function this is the global minimum cut.

    Parameters
    ----------
    f : SetFunction
        Finite, symmetric and submodular, on two elements or more.
    tol, executor, resume, time_limit, callback, progress, trace
        As for `minimize_submodular`.

    Returns
    -------
    SymmetricResult

    Raises
    ------
    InputError
        If a set is found whose complement has another value.

    Examples
    --------
    >>> import networkx as nx
    >>> import combopt as co
    >>> result = co.minimize_symmetric(co.CutFunction(nx.barbell_graph(4, 0)))
    >>> result.value, len(result.set)
    (1, 4)
    """
    run, (ground, given) = Run(time_limit, callback, progress, trace, executor), unlabelled(f)
    if len(ground) < 2 or given.hard:
        raise InputError("the function must be finite, on two elements or more")
    allowance = Fraction(read_tolerance(tol, "tol"))
    with remembering(resume, (ground.labels,), given, run) as kept:
        search = _Search(ground, Metered(given, run), allowance, run)
        with run:
            while len(search.orders) < len(ground) - 1:
                search.join_a_pendant_pair()
        certificate = PendantOrders(tuple(search.orders), 0 if given.exact else allowance)
        bound = certificate.bound(given)
    require(run.reason or search.value <= bound + certificate.tol, "a better set is shown")
    return SymmetricResult(
        **kept,
        **run.outcome(Status.OPTIMAL if given.exact else Status.WITHIN_TOLERANCE),
        value=present(search.value, given.kind),
        bound=present(bound, given.kind),
        method="queyranne",
        certificate=certificate,
        mask=search.best,
        _ground=ground,
        _oracle=given,
    )


class _Search:
    def __init__(self, ground: Ground, oracle: Oracle, tol: Rational, run: Run) -> None:
        self.ground, self.oracle, self.tol, self.run = ground, oracle, tol, run
        self.group = np.arange(oracle.size)
        self.orders: list[Indices] = []
        self.floor = self.symmetric_value(self.group < 0)
        self.best = self.group == 0
        self.value = self.symmetric_value(self.best)

    def standing(self) -> tuple[Number, Number]:
        return present(self.value, self.oracle.kind), present(self.floor, self.oracle.kind)

    def symmetric_value(self, mask: Mask) -> Rational:
        own, other = self.oracle.values(np.array([mask, ~mask]))
        if max(own - other, other - own) > (0 if self.oracle.exact else self.tol):
            subset = quote(self.ground.pick(mask))
            raise InputError(
                f"the function is not symmetric: {{{subset}}} and its complement differ"
            )
        return own

    def join_a_pendant_pair(self) -> None:
        """Order the groups, each time taking the one that is tied most tightly to those before."""
        group, oracle = self.group, self.oracle
        order, rest = [int(group[0])], np.unique(group[group != group[0]]).tolist()
        alone = dict(zip(rest, oracle.values(np.equal.outer(rest, group)), strict=True))
        while len(rest) > 1:
            self.run.report(self.standing)
            joined = oracle.values(np.equal.outer(rest, group) | np.isin(group, order))
            keys = [value - alone[name] for name, value in zip(rest, joined, strict=True)]
            order.append(rest.pop(keys.index(min(keys))))
        last, partner = group == rest[0], group == order[-1]
        if (value := self.symmetric_value(last)) < self.value:
            self.value, self.best = value, last
        group[last] = order[-1]
        self.orders.append(np.array(order + rest))
        self.run.iterations += 1
        if self.run.steps is not None:
            pair = self.ground.subset(partner), self.ground.subset(last)
            cut = present(value, oracle.kind)
            self.run.steps.append(PendantStep(*pair, cut, *self.standing(), self.run.calls))
