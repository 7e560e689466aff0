"""The top eigenpair of ``C - sum(y[i] * A[i])``, found block by block."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array, eye_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import ArpackNoConvergence, eigsh

from combopt._exact import Floats, Indices
from combopt.algorithms.blas import threads_for
from combopt.algorithms.digraphs import adjacency
from combopt.oracles.ground import ranks
from combopt.oracles.semidefinite import Program

LANCZOS_FROM = 200  # the order of a block; below it LAPACK is quicker
LANCZOS_DENSITY = 0.2
STIR = 1e-3  # of noise in Lanczos' start, which is the last vector, so that it sees every direction


@dataclass(frozen=True, eq=False)
class Eigenpair:
    """A unit vector, given on its `support`, with C and each A[i] as quadratic `forms` of it.

    Its Rayleigh quotient is `value`, and an eigenvalue lies within `error` of that.
    """

    value: float
    error: float
    support: Indices
    vector: Floats
    forms: Floats


class Spectrum:
    """The blocks are the components of all the matrices together, whatever the user declared."""

    def __init__(self, program: Program, seed: int) -> None:
        self._program, self._random = program, np.random.default_rng(seed)
        self._transposed = program.entries.T.tocsr()
        self.iterative = True  # whether Lanczos may be used
        pattern = adjacency(program.order, program.rows, program.columns)
        block = connected_components(pattern, directed=False)[1]
        sizes, counts = (
            np.bincount(block),
            np.bincount(block[program.rows], minlength=block.max() + 1),
        )
        is_sparse = (sizes >= LANCZOS_FROM) & (counts <= LANCZOS_DENSITY * sizes**2)
        # Blocks of one order are solved as one stack, but each sparse one alone.
        kinds = np.where(is_sparse, -1 - np.arange(len(sizes)), sizes)
        self._stacks = [
            _Stack(program, block, kinds[block] == kind, int(sizes[kinds == kind][0]), kind < 0)
            for kind in np.unique(kinds).tolist()
        ]

    def top(self, y: Floats, accuracy: float) -> Eigenpair:
        """The largest eigenvalue's pair. Lanczos may stop at an error of `accuracy`."""
        program = self._program
        data = program.entries @ np.append(1, -y)
        found = [
            stack.lanczos(data, accuracy, self._random)
            if stack.is_sparse and self.iterative
            else stack.direct(data)
            for stack in self._stacks
        ]
        value, _, support, vector = max(found, key=lambda each: each[0])
        error = max(each[0] + each[1] for each in found) - value
        whole = np.zeros(program.order)
        whole[support] = vector
        forms = self._transposed @ (whole[program.rows] * whole[program.columns])
        return Eigenpair(value, error, support, vector, forms)


_Found = tuple[float, float, Indices, Floats]


class _Stack:
    """Blocks of one order. Row k of `members` lists the indices of the k-th."""

    def __init__(
        self, program: Program, block: Indices, chosen: Indices, order: int, is_sparse: bool
    ) -> None:
        sequence = np.lexsort((block, ~chosen))
        self.members, self.is_sparse = sequence[: chosen.sum()].reshape(-1, order), is_sparse
        self._places = np.flatnonzero(chosen[program.rows])
        position = ranks(sequence)
        self._rows = position[program.rows[self._places]]
        self._columns = position[program.columns[self._places]] % order
        self._last = np.zeros(order)

    def direct(self, data: Floats) -> _Found:
        count, order = self.members.shape
        stack = np.zeros((count, order, order))
        stack.reshape(-1, order)[self._rows, self._columns] = data[self._places]
        with threads_for(order):
            best = int(np.linalg.eigvalsh(stack)[:, -1].argmax()) if count > 1 else 0
            top = order - 1, order - 1
            values, vectors = eigh(stack[best], subset_by_index=top, check_finite=False)
            if not len(values):  # LAPACK can miss a repeated eigenvalue when asked for only one
                values, vectors = np.linalg.eigh(stack[best])
        return float(values[-1]), 0.0, self.members[best], vectors[:, -1]

    def lanczos(self, data: Floats, accuracy: float, random: np.random.Generator) -> _Found:
        order, own = len(self._last), data[self._places]
        starts = np.searchsorted(self._rows, np.arange(order + 1))
        matrix = csr_array((own, self._columns, starts), shape=(order, order))
        # ARPACK's tolerance is relative to the eigenvalue, and ours tends to 0: so shift it away.
        shift = float(np.bincount(self._rows, np.abs(own)).max()) or 1.0
        matrix = matrix + shift * eye_array(order, format="csr")
        start = self._last + STIR * random.normal(size=order) / order**0.5
        try:
            with threads_for(0):
                values, vectors = eigsh(matrix, 1, which="LA", v0=start, tol=accuracy / shift)
        except ArpackNoConvergence:
            return self.direct(data)
        self._last = vectors[:, 0]
        error = float(np.linalg.norm(matrix @ self._last - values[0] * self._last))
        return float(values[0]) - shift, error, self.members[0], self._last
