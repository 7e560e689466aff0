"""Hot loops, written once: compiled by numba for real work, interpreted for tiny inputs."""

import math
import threading
import time
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

# With no array longer than this, interpreting a kernel is quicker than loading numba.
INTERPRET_UP_TO = 1000
PATIENCE = 0.5  # seconds that a kernel is interpreted for in all, about what loading it costs

_lock = threading.Lock()
_unregistered: list[Callable[..., Any]] = []


class Kernel(Generic[P, R]):
    """A function of arrays and scalars that is compiled when it first meets a large input."""

    def __init__(self, source: Callable[P, R]) -> None:
        self.source = source
        self._compiled: Callable[P, R] | None = None
        self._interpreted = 0.0  # seconds so far; infinite once the compiled code is at hand
        update_wrapper(self, source)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._interpreted <= PATIENCE and _longest(args) <= INTERPRET_UP_TO:
            start = time.perf_counter()
            result = self.source(*args, **kwargs)
            self._interpreted += time.perf_counter() - start
            return result
        self._interpreted = math.inf
        return (self._compiled or self._compile())(*args, **kwargs)

    def _compile(self) -> Callable[P, R]:
        with _lock:
            if self._compiled is None:
                import numba.extending

                while _unregistered:
                    numba.extending.register_jitable(_unregistered.pop())
                try:
                    self._compiled = numba.njit(cache=True, nogil=True)(self.source)
                except RuntimeError:  # there is no writable place for the cache
                    self._compiled = numba.njit(nogil=True)(self.source)
            return self._compiled


def subroutine(source: F) -> F:
    """Mark a function that kernels call. Keep it in their file: numba's cache watches only that."""
    _unregistered.append(source)
    return source


def _longest(argument: object) -> int:
    if isinstance(argument, tuple):
        return max(map(_longest, argument), default=0)
    return argument.size if isinstance(argument, np.ndarray) else 0
