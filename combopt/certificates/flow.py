"""A flow as the proof of a minimum cut.

Take any flow within the capacities, and let z be each node's term plus its net outflow. The
arcs leaving a set S carry at most their capacity, so its cost is at least z(S), and no set
costs less than the negative entries of z together. Conservation is never needed.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from combopt._errors import CertificateError
from combopt._exact import Array, Rational, magnitude, ratio
from combopt._kernels import Kernel
from combopt.certificates.closed_sets import ClosedSets
from combopt.certificates.minimum import Evidence, MinimumCertificate
from combopt.certificates.require import as_integers, require
from combopt.oracles.constraints import Constraints
from combopt.oracles.evaluation import Oracle
from combopt.oracles.network import Network


@dataclass(frozen=True, eq=False, repr=False)
class FlowCertificate(MinimumCertificate):
    """A flow on the function's network, in units of ``1 / denominator``.

    `flows` has one array for each group of arcs, and last one for the uncapacitated arcs.
    """

    flows: tuple[Array, ...]
    denominator: int

    def __repr__(self) -> str:
        return f"<FlowCertificate: a flow on {sum(map(len, self.flows)):,} arcs>"

    def check(self, oracle: Oracle, rules: Constraints, value: Rational) -> Evidence:
        network = oracle.network()
        if network is None:
            raise CertificateError("a flow proves nothing about a function without a network")
        network = network.subject_to(rules)
        scale = network.denominator
        require(self.denominator == scale, "the flow is not in the units of this network")
        z, flows = _net_outflows(network, self.flows)
        least = np.minimum(z, 0)
        least[network.rules.exclude] = 0
        least[network.rules.include] = z[network.rules.include]
        bound = network.constant + ratio(int(least.sum()), scale)
        return Evidence(value, bound, partial(_tight_sets, network, flows, z, bound == value), True)


def _net_outflows(network: Network, given: tuple[Array, ...]) -> tuple[Array, list[Array]]:
    """The vector z, and the flows, once they are known to be within their capacities."""
    require(len(given) == len(network.arcs) + 1, "the flow is not on this network's arcs")
    rules, terms = network.rules, network.terms.over(network.denominator)
    groups = [(a.tails, a.heads, a.undirected) for a in network.arcs] + [
        (rules.tails, rules.heads, False)
    ]
    flows = [
        as_integers(flow, len(g[0]), "the flow") for flow, g in zip(given, groups, strict=True)
    ]
    capacities = [arcs.capacities.over(network.denominator) for arcs in network.arcs] + [flows[-1]]
    fits = 2 * (network.magnitude + magnitude(flows[-1])) < 2**63
    z = terms.astype(np.int64 if fits else object)
    for (tails, heads, undirected), flow, limits in zip(groups, flows, capacities, strict=True):
        limits = limits.astype(z.dtype, copy=False)
        if not fits or flow.dtype.kind != "i":
            require(not fits or magnitude(flow) < 2**63, "the flow exceeds a capacity")
            # Python's ints are interpreted, and most arcs carry nothing.
            used = np.flatnonzero(flow)
            tails, heads, limits = tails[used], heads[used], limits[used]
            flow = flow[used].astype(z.dtype)
        fits_arcs = not len(flow) or _send(tails, heads, flow, limits, undirected, z)
        require(fits_arcs, "the flow exceeds a capacity, or runs backwards")
    return z, flows


@Kernel
def _send(
    tails: Array, heads: Array, flow: Array, limits: Array, undirected: bool, z: Array
) -> bool:
    for arc in range(len(flow)):
        amount, limit = flow[arc], limits[arc]
        if amount > limit or amount < (-limit if undirected else 0):
            return False
        z[np.uintp(tails[arc])] += amount
        z[np.uintp(heads[arc])] -= amount
    return True


def _tight_sets(network: Network, flows: list[Array], z: Array, attained: bool) -> ClosedSets:
    """The sets that attain the bound: z picks sides, and no arc with room to spare leaves."""
    require(attained, "the flow is not a maximum one")
    rules = network.rules
    free = np.ones(network.size, dtype=bool)
    free[rules.include] = free[rules.exclude] = False
    used = flows[-1] > 0
    parts = [
        rules,
        Constraints(np.flatnonzero(free & (z < 0)), np.flatnonzero(free & (z > 0))),
        Constraints(tails=rules.heads[used], heads=rules.tails[used]),
    ]
    for arcs, flow in zip(network.arcs, flows, strict=False):
        capacities = arcs.capacities.over(network.denominator)
        onward, back = flow < capacities, flow > (-capacities if arcs.undirected else 0)
        parts.append(Constraints(tails=arcs.tails[onward], heads=arcs.heads[onward]))
        parts.append(Constraints(tails=arcs.heads[back], heads=arcs.tails[back]))
    return ClosedSets(network.size, Constraints.union(parts))
