"""Inner loops that Numba compiles at first use, and that small inputs run as plain Python."""

from collections.abc import Callable
from functools import cached_property
from typing import Any


class Kernel:
    """A decorator for a loop over arrays that calls no other kernel."""

    def __init__(self, function: Callable[..., Any], *, fast: bool = False) -> None:
        self.function, self._fast = function, fast

    @cached_property
    def compiled(self) -> Callable[..., Any]:
        import numba

        # Reordering sums lets the compiler use vector instructions; infinities stay meaningful.
        options: dict[str, Any] = {"fastmath": {"reassoc", "contract"} if self._fast else False}
        try:
            return numba.njit(cache=True, nogil=True, **options)(self.function)
        except RuntimeError:  # there is no folder to keep the compiled code in
            return numba.njit(nogil=True, **options)(self.function)

    def choose(self, compile_it: bool) -> Callable[..., Any]:
        return self.compiled if compile_it else self.function


def vectorised(function: Callable[..., Any]) -> Kernel:
    """A kernel whose sums may be added up in any order."""
    return Kernel(function, fast=True)
