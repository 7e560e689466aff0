"""From a flow problem on indices to a checked answer: choosing the method, and running it."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from combopt._errors import (
    CertificateError,
    InfeasibleError,
    InputError,
    NotSubmodularError,
    UnboundedError,
    quote,
    require_choice,
)
from combopt._exact import Array, pack, show
from combopt.algorithms.checkpoint import remembering
from combopt.algorithms.cutting_plane.choice import EngineChoice
from combopt.algorithms.flow.augmenting import solve_by_augmenting
from combopt.algorithms.flow.bases import Base, CutBase, FunctionBase, RoutineBase
from combopt.algorithms.flow.finite import Finite, capped, ceiling, starting_potentials
from combopt.algorithms.flow.job import Job, Scale
from combopt.algorithms.flow.ordinary import solve_as_ordinary
from combopt.algorithms.run import Halt, Run, Status, read_tolerance, refuse_unused
from combopt.algorithms.sfm.reduced import Metered
from combopt.algorithms.sfm.solve import DEFAULT_TOL
from combopt.certificates.no_flow import EmptyRange, UnboundedCycle
from combopt.certificates.potentials import (
    FlowProblem,
    PotentialCertificate,
    RoutineProof,
    check_flow,
)
from combopt.certificates.require import require
from combopt.oracles.evaluation import Oracle
from combopt.oracles.exchange import Routine
from combopt.oracles.rounded import BULGE, Rounded, rounding_step

CUTTING_PLANES_FROM = 40  # nodes; below this, exchange capacities are the quicker way


@dataclass(frozen=True)
class Method:
    """A method's name and options, as the user gave them."""

    name: str = "auto"
    tol: float = DEFAULT_TOL
    engine: EngineChoice = field(default_factory=EngineChoice)

    def __post_init__(self) -> None:
        require_choice("method", self.name, ("auto", "augmenting", "cutting_plane"))
        read_tolerance(self.tol, "tol")
        if self.name != "cutting_plane":
            refuse_unused(self.name, **self.engine.given())


def solve(
    problem: FlowProblem, method: Method, run: Run, scale: Scale, resume: Any = None
) -> dict[str, Any]:
    """The fields of a `FlowResult`."""
    oracle = problem.polyhedron
    if not isinstance(oracle, Oracle):
        refuse_unused(
            "augmenting on an ExchangeOracle",
            resume=resume is not None,
            executor=run.asker.executor is not None,
        )
        return _attempt(Job(problem, run, scale), method)
    with remembering(resume, (problem.edges.nodes.labels,), oracle, run) as kept:
        try:
            fields = _solve_on_values(problem, oracle, method, run, scale)
        except CertificateError as error:
            if oracle.network() is not None:
                raise
            raise NotSubmodularError(
                f"the function's values contradict one another: {error}"
            ) from None
    return fields | kept


def _solve_on_values(
    problem: FlowProblem, oracle: Oracle, method: Method, run: Run, scale: Scale
) -> dict[str, Any]:
    """A function that is found to be computed in floats is rounded first."""
    if oracle.exact:
        try:
            return _attempt(Job(problem, run, scale), method)
        except (_InFloats, CertificateError, InfeasibleError, NotSubmodularError):
            if oracle.exact:
                raise
    # Short decimals round to themselves. Other values need the bulge to stay submodular.
    step = rounding_step(oracle, method.tol)
    try:
        return _attempt(
            Job(replace(problem, polyhedron=Rounded(oracle, step, 0)), run, scale), method
        )
    except (CertificateError, InfeasibleError, NotSubmodularError):
        bulging = replace(problem, polyhedron=Rounded(oracle, step, BULGE))
        return _attempt(Job(bulging, run, scale), method)


class _InFloats(Exception):
    """The function has turned out to be computed in floats."""


def _attempt(job: Job, method: Method) -> dict[str, Any]:
    problem, name = job.problem, method.name
    _require_ranges(problem)
    job.offer(job.potentials, 0)
    with job.run:
        start = starting_potentials(problem)
        if isinstance(start, UnboundedCycle):
            free = replace(problem, costs=problem.costs.scaled(0))
            _search(Job(free, job.run), method, job.potentials * 0)  # it may be infeasible instead
            start.verify()
            message = f"flow can go round {quote(start.cycle)} without limit, at a negative cost"
            raise UnboundedError(message, start)
        name = _search(job, method, start)
    if isinstance(problem.polyhedron, Oracle) and not problem.polyhedron.exact:
        raise _InFloats
    return checked(job, name)


def checked(job: Job, method: str) -> dict[str, Any]:
    """Run the checker on what the job has found."""
    problem, run = job.problem, job.run
    flow = None if run.reason else job.flow
    if flow is None and not isinstance(problem.polyhedron, Oracle):
        job.potentials = job.potentials * 0  # the others' bound has no short proof
    certificate = PotentialCertificate(
        pack(job.potentials), job.proof if flow is not None else None
    )
    exact = check_flow(problem, flow, certificate)
    require(run.reason or exact[0] == exact[1], "the flow is not proved best")
    value, bound = job.scale.shown(problem, *exact)
    solved = Status.WITHIN_TOLERANCE if isinstance(problem.polyhedron, Rounded) else Status.OPTIMAL
    return run.outcome(solved) | {
        "value": value,
        "bound": bound,
        "method": method,
        "certificate": certificate,
        "_flow": flow,
        "_problem": problem,
        "_scale": job.scale,
    }


def _search(job: Job, method: Method, potentials: Array) -> str:
    """Leave a best flow in the job, with the proof that it is feasible. Returns what ran."""
    polyhedron, run = job.problem.polyhedron, job.run
    run.report(job.standing)
    if isinstance(polyhedron, Routine):
        base = _routine_base(job, polyhedron, method, potentials)
        solve_by_augmenting(job, base, potentials)
        job.proof = RoutineProof(tuple(base.moves))
        return "augmenting"
    assert isinstance(polyhedron, Oracle)
    for end in np.zeros(job.size, dtype=bool), np.ones(job.size, dtype=bool):
        if polyhedron.hard.allow(end) and polyhedron.value(end) < 0:
            job.refute(end)
    network, name = polyhedron.network(), method.name
    if network is not None and name == "auto":
        solve_as_ordinary(job, network.subject_to(polyhedron.hard), polyhedron.modular)
        name = "network_simplex"
    else:
        automatic = ["cutting_plane"] * (job.size >= CUTTING_PLANES_FROM) + ["augmenting"]
        for name in automatic if method.name == "auto" else [method.name]:
            try:
                _search_by_values(job, polyhedron, name, method.engine, potentials)
                break
            except Halt as halt:
                if halt.reason != "precision" or method.name != "auto" or name == "augmenting":
                    raise
    assert job.flow is not None
    if job.proof is None and not job.prove_feasible(polyhedron, job.boundary(job.flow)):
        raise NotSubmodularError("the function's values contradict one another")
    return name


def _search_by_values(
    job: Job, oracle: Oracle, name: str, choice: EngineChoice, potentials: Array
) -> None:
    problem, metered = job.problem, Metered(oracle, job.run)
    unlimited = oracle.hard or (
        name == "cutting_plane" and (problem.no_lower | problem.no_upper).any()
    )
    cap = ceiling(problem, metered) if unlimited else 0
    penalty = 2 * cap * (len(problem.edges) + 1)
    finite = Finite(metered, penalty)
    first = finite.vertex(np.argsort(-potentials, kind="stable"))
    if not oracle.exact:
        raise _InFloats
    if name == "cutting_plane":
        from combopt.algorithms.flow.dual import solve_by_cutting_planes

        solve_by_cutting_planes(job, oracle, finite, capped(problem, cap), choice)
    elif oracle.network() is not None:
        solve_by_augmenting(job, CutBase(oracle, first.tolist(), job.run), potentials)
    else:
        base = FunctionBase(Finite(oracle, penalty), problem.edges.nodes, first.tolist(), job.run)
        solve_by_augmenting(job, base, potentials)


def _routine_base(job: Job, routine: Routine, method: Method, potentials: Array) -> Base:
    """The user's base, moved until it is best for the potentials."""
    if method.name == "cutting_plane":
        raise InputError("an ExchangeOracle works only with the method 'augmenting'")
    if total := routine.base.total():
        raise InputError(f"the base sums to {show(total)}, and a flow's boundary sums to 0")
    base, order = RoutineBase(routine, job.run), np.argsort(-potentials, kind="stable").tolist()
    for at, u in enumerate(order):  # each in turn takes all that it can from the later ones
        for v in reversed(order[at + 1 :]):
            if potentials[u] > potentials[v] and (amount := base.capacity(u, v)):
                assert not isinstance(amount, float)
                base.exchange(u, v, amount)
    return base


def _require_ranges(problem: FlowProblem) -> None:
    crossed = (problem.lower.numerators > problem.upper.numerators) & ~problem.no_lower
    for edge in np.flatnonzero(crossed & ~problem.no_upper)[:1].tolist():
        low, high = show(problem.lower[edge]), show(problem.upper[edge])
        message = (
            f"{problem.edges.describe(edge)} has the lower bound {low} and the capacity {high}"
        )
        raise InfeasibleError(message, EmptyRange(edge, problem))
