"""Reading the numbers in problem data. A float means the shortest decimal that prints it."""

import math
import numbers
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from combopt._errors import InputError
from combopt._exact.arrays import Array, Mask, Numbers, pack
from combopt._exact.scalars import Kind, Rational, ratio, show

MAX_DECIMAL_EXPONENT = 100_000  # writing out a larger power of ten would look like a hang
MAX_EXACT_POWER = 22  # the last power of ten that float64 holds exactly
SAMPLE_SIZE = 64  # floats looked at before a number of decimal places is tried on them all


def read_number(value: object, name: str) -> tuple[Rational, Kind]:
    """Read one finite number. `name` says in an error what it was."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, int | np.bool_ | numbers.Integral):
        return int(value), Kind.INT
    if isinstance(value, numbers.Rational):
        return ratio(int(value.numerator), int(value.denominator)), Kind.FRACTION
    if isinstance(value, Decimal):
        decimal, kind = value, Kind.DECIMAL
    elif isinstance(value, float | np.floating):
        decimal, kind = Decimal(str(value)), Kind.FLOAT
    else:
        raise InputError(f"{name} is {value!r}, which is not a real number")
    if not decimal.is_finite():
        raise InputError(f"{name} is {'NaN' if decimal.is_nan() else 'infinite'}")
    if decimal and abs(decimal.adjusted()) > MAX_DECIMAL_EXPONENT:
        raise InputError(f"{name} is {value}, with an exponent beyond {MAX_DECIMAL_EXPONENT:,}")
    return ratio(*decimal.as_integer_ratio()), kind


def read_numbers(
    values: Iterable[Any],
    name: Callable[[int], str],
    *,
    nonnegative: bool = False,
    allow_infinity: bool = False,
    allow_minus_infinity: bool = False,
) -> tuple[Numbers, Mask]:
    """Read a vector into an array of its own. ``name(i)`` says in an error what entry i was.

    Returns the numbers, with 0 for each infinity allowed, and the mask of those infinite entries.
    """
    array = _as_array(values, name)
    infinite = np.zeros(len(array), dtype=bool)
    if array.dtype.kind in "biu":
        result = Numbers.copied(array)
    else:
        if allow_infinity or allow_minus_infinity:
            infinite = _is_infinite(array, math.inf if allow_infinity else -math.inf)
            array = np.where(infinite, array.dtype.type(0), array)
        result = _read_floats(array, name) if array.dtype.kind == "f" else _read_each(array, name)
    if nonnegative and result.numerators.min(initial=0) < 0:
        first = int(np.argmax(result.numerators < 0))
        entry = array[first] if array.dtype == object else array[first].item()
        raise InputError(f"{name(first)} is {show(entry)}, and must not be negative")
    return result, infinite


def _as_array(values: Iterable[Any], name: Callable[[int], str]) -> Array:
    """A flat array of the same values. NumPy's own guess would round a mixed list."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise InputError(f"{name(int(np.argmax(np.ma.getmaskarray(values))))} is masked")
    if hasattr(values, "__array__"):
        array = np.asarray(values).ravel()
        if array.dtype.kind in "biuf":
            return array
        values = array.tolist()
    entries = values if isinstance(values, list) else list(values)
    types = set(map(type, entries))
    try:
        if types <= {int, np.int64}:
            return np.array(entries, dtype=np.int64)
    except OverflowError:
        pass
    if types <= {float, np.float64} and not all(map(math.isinf, entries)):
        return np.array(entries, dtype=np.float64)
    return np.fromiter(entries, dtype=object, count=len(entries))


def _is_infinite(array: Array, infinity: float) -> Mask:
    if array.dtype != object:
        return np.asarray(array == infinity)
    return np.array(
        [
            (isinstance(entry, float | np.floating) and entry == infinity)
            or (isinstance(entry, Decimal) and entry.is_infinite() and float(entry) == infinity)
            for entry in array
        ],
        dtype=bool,
    )


def _read_each(array: Array, name: Callable[[int], str]) -> Numbers:
    if set(map(type, array)) <= {int}:
        return Numbers(pack(array))
    values, kind = [], Kind.INT
    for index, entry in enumerate(array):
        try:
            value, entry_kind = read_number(entry, "")
        except InputError as error:
            raise InputError(f"{name(index)}{error}") from None
        values.append(value)
        kind = max(kind, entry_kind)
    return Numbers.of(values, kind)


def _read_floats(array: Array, name: Callable[[int], str]) -> Numbers:
    finite = np.isfinite(array)
    if not finite.all():
        first = int(np.argmin(finite))
        read_number(array[first], name(first))
    sample = array[:: len(array) // SAMPLE_SIZE + 1]
    for places in range(MAX_EXACT_POWER + 1 if array.dtype.itemsize <= 8 else 0):
        if _short_digits(sample, places) is not None:
            digits = _short_digits(array, places)
            if digits is not None:
                return Numbers(pack(digits), 10**places, Kind.FLOAT)
    distinct, where = np.unique(array, return_inverse=True)
    texts = map(str, distinct.tolist() if array.dtype == np.float64 else distinct)
    digits, exponents = np.array([_split_decimal(text) for text in texts], dtype=object).T
    places = max(0, -exponents.min())
    return Numbers(pack((digits * 10 ** (exponents + places))[where]), 10**places, Kind.FLOAT)


def _short_digits(array: Array, places: int) -> Array | None:
    """The floats times 10^places, if each is a short decimal with that many places.

    Two decimals within a type's stated precision never round to the same float, so one
    that rounds to the given float is the one that it prints.
    """
    if float(np.abs(array).max(initial=0)) * 10**places >= 10 ** np.finfo(array.dtype).precision:
        return None
    digits = np.rint(array.astype(np.float64) * float(10**places))
    if not np.array_equal((digits / float(10**places)).astype(array.dtype), array):
        return None
    return digits.astype(np.int64)


def _split_decimal(text: str) -> tuple[int, int]:
    """Digits and exponent of a printed float."""
    mantissa, _, exponent = text.partition("e")
    whole, _, fraction = mantissa.partition(".")
    return int(whole + fraction), int(exponent or 0) - len(fraction)
