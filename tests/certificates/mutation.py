"""Altering one number or flag, anywhere inside a certificate."""

import dataclasses
from fractions import Fraction

import numpy as np


def mutated(value, rng):
    """A copy of `value` that differs in one place, or `value` itself if it holds nothing."""
    if dataclasses.is_dataclass(value):
        name = rng.choice([f.name for f in dataclasses.fields(value) if f.name[0] != "_"])
        return dataclasses.replace(value, **{name: mutated(getattr(value, name), rng)})
    if isinstance(value, np.ndarray) and value.ndim > 1 and value.size:
        flat = mutated(value.ravel(), rng)
        return flat.reshape(value.shape) if flat.size == value.size else value[1:]
    if isinstance(value, np.ndarray | tuple) and len(value):
        entries, at = list(value), rng.randrange(len(value))
        if rng.random() < 0.1:
            del entries[at]
        elif rng.random() < 0.2:
            entries[at], entries[0] = entries[0], entries[at]
        else:
            entries[at] = mutated(entries[at], rng)
        return tuple(entries) if isinstance(value, tuple) else np.array(entries, dtype=value.dtype)
    if isinstance(value, bool | np.bool_):
        return not value
    if isinstance(value, int | float | Fraction | np.number):
        value = value.item() if isinstance(value, np.number) else value
        return rng.choice([value + 1, value - 1, -value, 2 * value, 0 * value, value + 5])
    return value
