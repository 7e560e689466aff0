"""Exchange queries in a linear matroid, read off a matrix in reduced form."""

from typing import NamedTuple

import numpy as np

from combopt._exact import Array, Indices, Mask
from combopt._kernels import subroutine
from combopt.oracles.matroids.oracle import FREE, NOTHING


@subroutine
class BitRows(NamedTuple):
    """Rows over GF(2), 32 columns to a word."""

    words: Array

    def has(self, row: int, column: int) -> bool:
        """Whether an entry is not zero."""
        return bool(self.words[row, column >> 5] >> (column & 31) & 1)

    def clear(self, row: int, pivot: int, column: int) -> None:
        """Clear an entry with a multiple of the pivot's row."""
        for word in range(self.words.shape[1]):
            self.words[row, word] ^= self.words[pivot, word]


@subroutine
class ResidueRows(NamedTuple):
    """Rows modulo a prime, in machine integers."""

    entries: Array
    prime: int

    def has(self, row: int, column: int) -> bool:
        return bool(self.entries[row, column] != 0)

    def clear(self, row: int, pivot: int, column: int) -> None:
        rows = self.entries
        rows[row] = (rows[row] * rows[pivot, column] - rows[pivot] * rows[row, column]) % self.prime


class IntegerRows(NamedTuple):
    """Rows of Python ints: modulo a large prime, or with 0 for that, in lowest terms."""

    entries: Array
    prime: int

    def has(self, row: int, column: int) -> bool:
        return bool(self.entries[row, column])

    def clear(self, row: int, pivot: int, column: int) -> None:
        rows = self.entries
        cleared = rows[row] * rows[pivot, column] - rows[pivot] * rows[row, column]
        rows[row] = cleared % self.prime if self.prime else cleared // (np.gcd.reduce(cleared) or 1)


@subroutine
class Tableau(NamedTuple):
    """Each member owns a row, and its column is zero in all the others."""

    rows: BitRows | ResidueRows | IntegerRows
    member: Mask
    owner: Indices  # of each row, or negative
    row_of: Indices

    def circuit(self, x: int, out: Indices) -> int:
        count = 0
        for row in range(len(self.owner)):
            if self.rows.has(row, x):
                if self.owner[row] < 0:
                    return FREE
                out[count] = self.owner[row]
                count += 1
        return count

    def replacements(self, y: int, out: Indices) -> int:
        count = 0
        for x in range(len(self.member)):
            if self._spare_row(x) >= 0 if y == NOTHING else self.rows.has(self.row_of[y], x):
                out[count] = x
                count += x != y
        return count

    def _spare_row(self, x: int) -> int:
        for row in range(len(self.owner)):
            if self.owner[row] < 0 and self.rows.has(row, x):
                return row
        return -1

    def add(self, x: int) -> None:
        pivot = self._spare_row(x)
        for row in range(len(self.owner)):
            if row != pivot and self.rows.has(row, x):
                self.rows.clear(row, pivot, x)
        self.member[x], self.owner[pivot], self.row_of[x] = True, x, pivot

    def remove(self, y: int) -> None:
        self.member[y], self.owner[self.row_of[y]] = False, -1
