"""The exchange structures of duals, minors, truncations and direct sums."""

from typing import NamedTuple

from combopt._exact import Indices, Mask
from combopt._kernels import subroutine
from combopt.oracles.matroids.oracle import FREE, NOTHING, Exchanges


@subroutine
class Complementary(NamedTuple):
    """A set of the dual, beside a `base` of the original that avoids it.

    Circuits of the one are replacements in the other.
    """

    base: Exchanges
    member: Mask
    spare: Indices

    def circuit(self, x: int, out: Indices) -> int:
        if not self.base.member[x]:
            return FREE
        count = self.base.replacements(x, out)
        for k in range(count):
            if not self.member[out[k]]:
                return FREE
        return count

    def replacements(self, y: int, out: Indices) -> int:
        if y != NOTHING:
            return self.base.circuit(y, out)
        count = 0
        for x in range(len(self.member)):
            if not self.member[x] and self.circuit(x, self.spare) == FREE:
                out[count] = x
                count += 1
        return count

    def add(self, x: int) -> None:
        if self.base.member[x]:
            for k in range(self.base.replacements(x, self.spare)):
                if not self.member[self.spare[k]]:
                    self.base.remove(x)
                    self.base.add(self.spare[k])
                    break
        self.member[x] = True

    def remove(self, y: int) -> None:
        self.member[y] = False


@subroutine
class Renumbered(NamedTuple):
    """A set of a minor. `own` undoes `kept`, and is negative on the elements that are gone."""

    whole: Exchanges
    member: Mask
    kept: Indices
    own: Indices
    spare: Indices

    def circuit(self, x: int, out: Indices) -> int:
        count = self.whole.circuit(self.kept[x], self.spare)
        return FREE if count == FREE else self._translate(count, out)

    def replacements(self, y: int, out: Indices) -> int:
        count = self.whole.replacements(NOTHING if y == NOTHING else self.kept[y], self.spare)
        return self._translate(count, out)

    def _translate(self, found: int, out: Indices) -> int:
        count = 0
        for k in range(found):
            if self.own[self.spare[k]] >= 0:
                out[count] = self.own[self.spare[k]]
                count += 1
        return count

    def add(self, x: int) -> None:
        self.whole.add(self.kept[x])
        self.member[x] = True

    def remove(self, y: int) -> None:
        self.whole.remove(self.kept[y])
        self.member[y] = False


@subroutine
class Capped(NamedTuple):
    """A set of a truncation, with `room` for so many more elements."""

    whole: Exchanges
    member: Mask
    room: Indices
    spare: Indices

    def circuit(self, x: int, out: Indices) -> int:
        count = self.whole.circuit(x, out)
        if count != FREE or self.room[0] > 0:
            return count
        count = 0
        for y in range(len(self.member)):
            if self.member[y]:
                out[count] = y
                count += 1
        return count

    def replacements(self, y: int, out: Indices) -> int:
        if self.room[0] > 0:
            return self.whole.replacements(y, out)
        if y == NOTHING:
            return 0
        self.spare[:] = 0
        for gone in (y, NOTHING):
            for k in range(self.whole.replacements(gone, out)):
                self.spare[out[k]] = 1
        count = 0
        for x in range(len(self.member)):
            if self.spare[x]:
                out[count] = x
                count += 1
        return count

    def add(self, x: int) -> None:
        self.whole.add(x)
        self.room[0] -= 1

    def remove(self, y: int) -> None:
        self.whole.remove(y)
        self.room[0] += 1


@subroutine
class SideBySide(NamedTuple):
    """A set of a direct sum."""

    left: Exchanges
    right: Exchanges
    member: Mask

    def circuit(self, x: int, out: Indices) -> int:
        border = len(self.left.member)
        if x < border:
            return self.left.circuit(x, out)
        count = self.right.circuit(x - border, out)
        out[: max(count, 0)] += border
        return count

    def replacements(self, y: int, out: Indices) -> int:
        border = len(self.left.member)
        start = self.left.replacements(y, out) if y < border else 0
        if 0 <= y < border:
            return start
        count = self.right.replacements(max(y - border, NOTHING), out[start:])
        out[start : start + count] += border
        return start + count

    def add(self, x: int) -> None:
        if x < len(self.left.member):
            self.left.add(x)
        else:
            self.right.add(x - len(self.left.member))
        self.member[x] = True

    def remove(self, y: int) -> None:
        if y < len(self.left.member):
            self.left.remove(y)
        else:
            self.right.remove(y - len(self.left.member))
        self.member[y] = False
