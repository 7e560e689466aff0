"""Questions about one point and a base polytope: is it inside, and how far can it move?"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from combopt._errors import InfeasibleError, InputError, UnboundedError, quote
from combopt._exact import Kind, Numbers, Rational, present
from combopt.algorithms.result import Result
from combopt.algorithms.run import Run, Status
from combopt.algorithms.sfm.minimize import minimize_submodular
from combopt.algorithms.sfm.results import MinimumResult
from combopt.algorithms.sfm.solve import DEFAULT_TOL
from combopt.certificates.require import require
from combopt.oracles.exchange import ExchangeOracle, Routine
from combopt.oracles.ground import Label
from combopt.oracles.modular import less_modular
from combopt.oracles.set_function import SetFunction, labelled, unlabelled
from combopt.oracles.tables import read_column

ROUNDING = Fraction(1, 2**48)  # of a coordinate in floats, relative to the largest


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Membership(MinimumResult):
    """Whether a point is in the base polytope. `value` is the least slack, and `set` has it."""

    _allowance: Fraction = field(repr=False)

    @property
    def violated(self) -> frozenset[Hashable] | None:
        """A set that the point gives too much, or the ground set if its total is wrong."""
        allowance = self._allowance
        if Fraction(self.value) < -allowance:
            return self.set
        total = self._oracle.value(np.ones(len(self._ground), dtype=bool))
        return frozenset(self._ground.labels) if max(total, -total) > allowance else None

    @property
    def inside(self) -> bool:
        """Whether the point is proved to be a base."""
        return self.status != Status.STOPPED and self.violated is None

    def _answer(self) -> dict[str, str]:
        return {"inside": str(self.inside), **super()._answer()}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RoutineResult(Result):
    """An exchange capacity on the word of an `ExchangeOracle`, which names no `set`."""

    set: None = None
    _routine: Routine = field(repr=False)
    _query: tuple[list[Rational], int, int] = field(repr=False)

    def verify(self) -> None:
        again = _shown(self._routine.capacity(*self._query), self._routine.base.kind)
        require(self.value == self.bound == again, "the routine now gives another capacity")


def base_membership(f: SetFunction, x: Any, **options: Any) -> Membership:
    """Test whether ``x(S) <= f(S) - f({})`` for every set S, with equality on the ground set.

    Parameters
    ----------
    f : SetFunction
    x : mapping or array
        If it is in floats, as a greedy vertex may be, it is allowed their rounding.
    **options
        Those of `minimize_submodular`.

    Returns
    -------
    Membership

    Examples
    --------
    >>> import combopt as co
    >>> f = co.SetFunction(lambda s: min(len(s), 2), "abc")
    >>> co.base_membership(f, [1, 1, 0]).inside, co.base_membership(f, [2, 0, 0]).violated
    (True, frozenset({'a'}))
    """
    ground, oracle = unlabelled(f)
    point = read_column(x, ground, "coordinate")[0]
    slack = less_modular(oracle, point, oracle.value(np.zeros(len(ground), dtype=bool)))
    result = minimize_submodular(labelled(ground, slack), **options)
    allowance = Fraction(0 if oracle.exact else options.get("tol", DEFAULT_TOL))
    if point.kind is Kind.FLOAT:
        allowance += ROUNDING * len(point) * point.largest()
    return Membership(**vars(result), _allowance=allowance)


def exchange_capacity(
    f: SetFunction | ExchangeOracle, x: Any, u: Label, v: Label, **options: Any
) -> MinimumResult | RoutineResult:
    """Find the largest t for which ``x + t (e_u - e_v)`` is in the base polytope.

    It takes a maximum flow if `f` has a network, and otherwise a submodular minimization.

    Parameters
    ----------
    f : SetFunction or ExchangeOracle
    x : mapping or array
        A point of the base polytope, as `base_membership` defines it.
    u, v : label
    **options
        Those of `minimize_submodular`.

    Returns
    -------
    MinimumResult
        `value` is t. `set` holds u and not v, and is tight after the exchange.

    Raises
    ------
    InputError
        If `x` is not in the polytope.
    UnboundedError
        If every set that holds u and not v has an infinite value.

    Examples
    --------
    >>> import combopt as co
    >>> f = co.SetFunction(lambda s: min(3 * len(s), 4), "abc")
    >>> result = co.exchange_capacity(f, [1, 3, 0], "a", "b")
    >>> result.value, result.set
    (2, frozenset({'a'}))
    """
    if u == v:
        raise InputError(f"an exchange needs two elements, and both are {u!r}")
    if isinstance(f, ExchangeOracle):
        return _by_routine(f._routine, x, u, v, Run(**options))
    member = base_membership(
        f, x, **{k: options[k] for k in options.keys() & {"tol", "time_limit", "executor"}}
    )
    if (violated := member.violated) is not None:
        nodes = quote([label for label in f.ground if label in violated])
        raise InputError(f"x is not in the base polytope: it breaks the limit on {{{nodes}}}")
    member._ground.positions([u, v], "the exchange")
    slack = labelled(member._ground, member._oracle)
    try:
        return minimize_submodular(slack, include=[u], exclude=[v], **options)
    except InfeasibleError as error:
        raise UnboundedError(
            f"no set limits what {v!r} can give {u!r}", error.certificate
        ) from None


def _shown(capacity: Rational | float, kind: Kind) -> Any:
    return math.inf if isinstance(capacity, float) else present(capacity, kind)


def _by_routine(routine: Routine, x: Any, u: Label, v: Label, run: Run) -> RoutineResult:
    point: Numbers = read_column(x, routine.ground, "coordinate")[0]
    first, second = routine.ground.positions([u, v], "the exchange").tolist()
    query, run.oracle_calls = (point.tolist(), first, second), 1
    value = _shown(routine.capacity(*query), routine.base.kind)
    return RoutineResult(
        **run.outcome(Status.OPTIMAL),
        value=value,
        bound=value,
        method="routine",
        certificate="none: this rests on the user's exchange routine",
        _routine=routine,
        _query=query,
    )
