"""Reading the plain rows of a large file in compiled code.

It takes only what cannot be misread, and gives up at anything else. The careful readers then start
again, and name any fault. So a file means the same whichever of them reads it.
"""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import overload

import numpy as np

from combopt._exact import Array, Kind, Numbers, pack
from combopt._kernels import Kernel, subroutine

SCAN_FROM = 1 << 20  # characters; a shorter file is read before numba is loaded
MAX_DIGITS = 18  # of a number, so that it fits int64
NEWLINE, SPACE, TAB, QUOTE, MINUS, POINT, ZERO = b'\n \t"-.0'
HASH, PERCENT, LOWER_E, UPPER_E, PLUS = b"#%eE+"
SPREAD = 0x1E3779B97F4A7C15  # an odd multiplier, for hashing


class Cells(Sequence[str]):
    """A column that is held in arrays, and gives its text on demand."""

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[str]: ...
    def __getitem__(self, index: int | slice) -> str | Sequence[str]:
        if isinstance(index, slice):
            return [self.text(row) for row in range(len(self))[index]]
        return self.text(index)

    def text(self, row: int) -> str:
        """One cell."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Decimals(Cells):
    """Row i is ``digits[i]`` with the point moved ``places[i]`` to the left."""

    digits: Array
    places: Array

    def __len__(self) -> int:
        return len(self.digits)

    def text(self, row: int) -> str:
        return format(Decimal(f"{self.digits[row]}e{-int(self.places[row])}"), "f")

    def numbers(self) -> Numbers:
        """The same numbers, exactly."""
        most, least = int(self.places.max(initial=0)), int(self.places.min(initial=0))
        if not most and not least:
            return Numbers(pack(self.digits))
        fits = int(np.abs(self.digits).max()) * 10 ** (most - least) < 2**63 > 10 ** (most - least)
        powers = np.array([10**k for k in range(most - least + 1)], np.int64 if fits else object)
        scaled = self.digits * powers[most - self.places.astype(np.intp)]
        return Numbers(pack(scaled), 10**most, Kind.DECIMAL)


@dataclass(frozen=True, eq=False)
class Words(Cells):
    """Row i is ``vocabulary[numbers[i]]``. All the columns of a file share their vocabulary."""

    numbers: Array
    vocabulary: list[str]

    def __len__(self) -> int:
        return len(self.numbers)

    def text(self, row: int) -> str:
        return self.vocabulary[int(self.numbers[row])]

    def count(self, value: str) -> int:
        known = value in self.vocabulary
        return int(np.count_nonzero(self.numbers == self.vocabulary.index(value))) if known else 0


@dataclass(frozen=True, eq=False)
class Scan:
    """The `columns`, the line of each row, and the `others`: lines without the mark, by number."""

    columns: list[Cells]
    lines: Array
    others: list[tuple[int, str]]


def scan(
    text: str, first_line: int, delimiter: str, is_word: list[bool], mark: str = ""
) -> Scan | None:
    """Read the rows from a line on, or give None if they are not all plain.

    A space for `delimiter` means any blanks. With a `mark`, only the lines that start with that
    letter are rows.
    """
    if len(text) < SCAN_FROM or not delimiter.isascii():
        return None
    data = np.frombuffer((text if text.endswith("\n") else text + "\n").encode(), dtype=np.uint8)
    most = text.count("\n") + 1
    values = np.empty((len(is_word), most), dtype=np.int64)
    places, lines = np.zeros(values.shape, dtype=np.int8), np.empty(most, dtype=np.int64)
    rules = ord(delimiter), ord(mark or "\0"), first_line
    count, spans, others = _scan(data, rules, np.array(is_word), values, places, lines)
    if count <= 0:
        return None
    raw = data.base
    assert isinstance(raw, bytes)
    vocabulary = [raw[start:stop].decode() for start, stop in spans.tolist()]
    if not text.isascii() and any(w != unicodedata.normalize("NFC", w.strip()) for w in vocabulary):
        return None
    columns: list[Cells] = [
        Words(values[k, :count], vocabulary)
        if word
        else Decimals(values[k, :count], places[k, :count])
        for k, word in enumerate(is_word)
    ]
    rest = [(line, raw[start:stop].decode().strip()) for line, start, stop in others.tolist()]
    return Scan(columns, lines[:count], rest)


@Kernel
def _scan(
    data: Array,
    rules: tuple[int, int, int],
    is_word: Array,
    values: Array,
    places: Array,
    lines: Array,
) -> tuple[int, Array, Array]:
    """The number of rows or -1, where each word first occurs, and where the other lines are."""
    delimiter, mark, first_line = rules
    table, spans = np.zeros((1024, 2), dtype=np.int64), np.zeros((512, 2), dtype=np.int64)
    others, words, count, line, at = [0][:0], 0, 0, 0, 0
    while at < len(data):
        line += 1
        if line < first_line or data[at] == NEWLINE or (mark and data[at] != mark):
            start = at
            while data[at] != NEWLINE:
                at += 1
            if line >= first_line and at > start:
                others.extend([line, start, at])
            at += 1
            continue
        at += mark > 0
        is_plain = data[at] in (SPACE, TAB) if mark else data[at] not in (HASH, PERCENT)
        for column in range(len(is_word)):
            while delimiter == SPACE and (data[at] == SPACE or data[at] == TAB):
                at += 1
            start = at
            if is_word[column]:
                at, key = _word(data, at, delimiter)
                slot = _find(table, spans, data, key, start, at)
                if not table[slot, 1]:
                    spans[words, 0], spans[words, 1] = start, at
                    words += 1
                    table[slot, 0], table[slot, 1] = key, words
                values[column, count] = table[slot, 1] - 1
                if words == len(spans):
                    table, spans = _doubled(table), np.concatenate((spans, spans))
                is_plain = is_plain and key != 0
            else:
                at, values[column, count], shift = _number(data, at)
                is_plain = is_plain and abs(shift) < 100
                places[column, count] = shift if is_plain else 0
            if column + 1 < len(is_word):
                is_plain = is_plain and (
                    data[at] == delimiter or (delimiter == SPACE and data[at] == TAB)
                )
                at += is_plain
        while data[at] == SPACE:
            at += 1
        if not is_plain or data[at] != NEWLINE:
            count = -1
            break
        lines[count], count, at = line, count + 1, at + 1
    return count, spans[:words], np.array(others, dtype=np.int64).reshape(-1, 3)


@subroutine
def _word(data: Array, start: int, delimiter: int) -> tuple[int, int]:
    """Where it ends, and a key: its very bytes if they fit, else a negative hash, or 0 if unsure."""
    at, key = start, 0
    while data[at] > QUOTE - 1 or (data[at] == SPACE and delimiter != SPACE):
        if data[at] == delimiter or data[at] == QUOTE:
            break
        key = key * 256 + int(data[at]) if at - start < 7 else (key * 131 + int(data[at])) % 2**55
        at += 1
    if at == start or data[start] in (SPACE, HASH) or data[at - 1] == SPACE:
        return at, 0
    return at, key if at - start <= 7 else -1 - key


@subroutine
def _slot(key: int, size: int) -> int:
    return int((np.uint64(abs(key)) * np.uint64(SPREAD)) >> np.uint64(32)) & (size - 1)


@subroutine
def _find(table: Array, spans: Array, data: Array, key: int, start: int, stop: int) -> int:
    """The word's slot in an open hash table of keys and numbers, or the empty one for it."""
    slot = _slot(key, len(table))
    while table[slot, 1]:
        if table[slot, 0] == key:
            if key >= 0:
                return slot
            begin, end = spans[table[slot, 1] - 1, 0], spans[table[slot, 1] - 1, 1]
            same = 0
            while (
                same < min(end - begin, stop - start) and data[begin + same] == data[start + same]
            ):
                same += 1
            if same == end - begin == stop - start:
                return slot
        slot = (slot + 1) & (len(table) - 1)
    return slot


@subroutine
def _doubled(table: Array) -> Array:
    larger = np.zeros((2 * len(table), 2), dtype=np.int64)
    for old in np.flatnonzero(table[:, 1]):
        slot = _slot(table[old, 0], len(larger))
        while larger[slot, 1]:
            slot = (slot + 1) & (len(larger) - 1)
        larger[slot, 0], larger[slot, 1] = table[old, 0], table[old, 1]
    return larger


@subroutine
def _number(data: Array, start: int) -> tuple[int, int, int]:
    """Where it ends, its digits, and its decimal places, which are absurd if it is not plain."""
    first = at = start + int(data[start] == MINUS)
    digits = significant = places = 0
    point = -1
    while ZERO <= data[at] <= ZERO + 9 or (data[at] == POINT and point < 0):
        if data[at] == POINT:
            point = at
        else:
            significant += int(significant > 0 or data[at] != ZERO)
            digits = digits * 10 + int(data[at]) - ZERO if significant <= MAX_DIGITS else 0
            places += int(point >= 0)
        at += 1
    padded = data[first] == ZERO and at > first + 1 and point != first + 1
    if at == first or point in (first, at - 1) or padded or significant > MAX_DIGITS:
        return at, 0, 999
    if data[at] in (LOWER_E, UPPER_E):
        sign, exponent = -1 if data[at + 1] == MINUS else 1, 0
        begin = at = at + 1 + int(data[at + 1] in (MINUS, PLUS))
        while ZERO <= data[at] <= ZERO + 9 and exponent < 999:
            exponent, at = exponent * 10 + int(data[at]) - ZERO, at + 1
        places = places - sign * exponent if at > begin else 999
    return at, digits if first == start else -digits, places
