"""Delimited tables, as people and spreadsheets save them."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from combopt.datasets.source import Origin, Source
from combopt.datasets.tokens import Column, excerpt, is_number

LOOK_AHEAD = 50  # rows that decide the delimiter and the header
MISSING_VALUES = {"nan", "na", "n/a", "null", "none"}
Row = tuple[int, list[str]]  # a line's number and its cells


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length. Their names are in lower case, or empty if there is no header."""

    origin: Origin
    names: list[str]
    columns: list[Column]

    def labels(self, index: int, what: str) -> list[str]:
        """A column of labels, none of them empty. They stay text, whatever they look like."""
        column = self.columns[index]
        cells = [str(cell) for cell in column.cells]
        if "" in cells:
            raise self.origin.error(column.lines[cells.index("")], f"the {what} is empty")
        return cells

    def doubt_first_row(self, header: bool | None) -> None:
        """Warn if the first row, read as data, might be a header in words that we do not know."""
        if header is not None or self.names or any(c.is_numeric() for c in self.columns[2:]):
            return
        first = [str(column.cells[0]) for column in self.columns[:2]]
        counts = Counter(chain.from_iterable(column.cells for column in self.columns[:2]))
        if len(self.columns[0].cells) > 1 and all(counts[c] == 1 and len(c) > 2 for c in first):
            cause = f"{excerpt(', '.join(first))} is read as data; if it is a header, say so"
            self.origin.warn(self.columns[0].lines[0], f"{cause} with the header option")


def read_table(
    source: Source, is_header: Callable[[list[str]], bool], header: bool | None, labels: int
) -> Table:
    """Read a table whose first `labels` columns hold labels.

    Unless `header` says, the header is a row that `is_header` knows, or a first row that has
    words where the others have numbers. Whatever stands above it is a title.
    """
    delimiter = _find_delimiter(source)
    rows = _rows(source, delimiter)
    top = list(islice(rows, LOOK_AHEAD))
    at = None if header is False else _find_header(top, is_header, header, labels)
    names = [] if at is None else [cell.casefold() for cell in top[at][1]]
    body = list(chain(top if at is None else top[at + 1 :], rows))
    if not body:
        raise source.error(None, "the table has no rows of data")
    for name, count in Counter(filter(None, names)).items():
        if count > 1:
            raise source.error(top[at or 0][0], f"the header names {name!r} twice")
    width = len(names) or Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    for line, cells in body:
        if at is not None and [cell.casefold() for cell in cells] == names:
            raise source.error(line, "the header is repeated here")
        if len(cells) < width and delimiter != " " and len(cells) >= max(labels, 2):
            cells += [""] * (width - len(cells))
        if len(cells) != width or width < 2:
            expected = f"expected {max(width, 2)} fields, not {len(cells)}"
            raise source.error(line, f"{expected}: {excerpt(delimiter.join(cells))}")
    lines = [line for line, _ in body]
    columns = [
        Column(name or "value", [cells[k] for _, cells in body], lines, source.origin, delimiter)
        for k, name in enumerate(names or [""] * width)
    ]
    return Table(source.origin, names, columns)


def _find_header(
    top: list[Row], is_header: Callable[[list[str]], bool], header: bool | None, labels: int
) -> int | None:
    rows = [[cell.casefold() for cell in cells] for _, cells in top]
    for at, cells in enumerate(rows):
        if is_header(cells):
            return at
        if len(cells) > 1 and len(cells) >= len(rows[-1]) and any(map(is_number, cells)):
            break  # the data has begun
    at = next((k for k, cells in enumerate(rows) if len(cells) >= max(len(rows[-1]), 2)), 0)
    if header or not rows:
        return at if rows else None
    words, used = rows[at][labels:], {cell for cells in rows[at + 1 :] for cell in cells[:labels]}
    if any(map(is_number, rows[at])) or not used or used & set(rows[at][:labels]):
        return None
    if not all(word[:1].isalpha() and word not in MISSING_VALUES for word in words):
        return None  # a row of data with a bad number
    columns = zip(*rows[at + 1 :], strict=False)
    return at if any(all(map(is_number, column)) for column in columns) else None


def _find_delimiter(source: Source) -> str:
    """The delimiter that splits most of the first lines, or a space for any white space."""
    lines = [line for _, line in islice(source.lines("#%"), LOOK_AHEAD)] or [""]
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE):
        return declared[1]
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]
    for delimiter in "\t;,|":
        if 2 * sum(delimiter in line for line in bare) >= len(bare):
            return delimiter
    return " "


def _rows(source: Source, delimiter: str) -> Iterator[Row]:
    for line, cells in _spaced(source) if delimiter == " " else _delimited(source, delimiter):
        cells = [unicodedata.normalize("NFC", cell.strip()) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not (len(cells) == 1 and cells[0].lower().startswith("sep=")):
            yield line, cells


def _spaced(source: Source) -> Iterator[Row]:
    for number, line in source.lines("#%"):
        found = re.findall(r'"([^"]*)"|(\S+)', re.split(r"\s#(?:\s|$)", line)[0])
        yield number, [quoted or plain for quoted, plain in found]


def _delimited(source: Source, delimiter: str) -> Iterator[Row]:
    lines = (f"{line.rstrip(' ')}\n" for line in source.text.split("\n"))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith("\n"):
                raise source.error(start, "a quotation mark is never closed")
            # "#tag,b" is data. A comment has a space after its mark, or is a single field.
            first = cells[0] if cells else ""
            if not (first.startswith(("#", "%")) and (len(cells) == 1 or first[1:2] in " #%")):
                yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise source.error(start, str(error)) from None
