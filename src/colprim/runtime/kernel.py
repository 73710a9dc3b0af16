"""Kernels, which are functions that Numba compiles on first use, and the types of their arguments.

Some jobs also have a plain form, which needs no compiling and gives exactly the same result. The
choice between the two is a rent-or-buy rule: the plain form is used until the process has spent on
plain forms about what the kernel costs to load, or a part of what it costs to compile. This is the
one choice that rests on measured time, and it cannot change an answer.
"""

import functools
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Annotated, Any, Generic, ParamSpec, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from colprim.core.limits import CLOCK

# A kernel is compiled once, for the contiguous, writable arrays that its annotations name. A
# parameter may also be an integer, or a NamedTuple of arrays and integers.
I32: TypeAlias = Annotated[NDArray[Any], "int32", 1]
I64: TypeAlias = Annotated[NDArray[Any], "int64", 1]
U32: TypeAlias = Annotated[NDArray[Any], "uint32", 1]
U8: TypeAlias = Annotated[NDArray[Any], "uint8", 1]
U64: TypeAlias = Annotated[NDArray[np.uint64], "uint64", 1]
F64: TypeAlias = Annotated[NDArray[np.float64], "float64", 1]
Flags: TypeAlias = Annotated[NDArray[np.bool_], "bool_", 1]
I32Grid: TypeAlias = Annotated[NDArray[Any], "int32", 2]
U8Grid: TypeAlias = Annotated[NDArray[Any], "uint8", 2]
U64Grid: TypeAlias = Annotated[NDArray[np.uint64], "uint64", 2]

LOAD_SECONDS = 0.03  # Loading the first kernel from the cache takes about this long.
COMPILE_SECONDS = 1.0  # Plain forms get this long before a kernel is compiled.
PLAIN_STEP_SECONDS = 1e-6  # One step of a loop on NumPy's scalars takes about this long.
PLAIN_STEPS = 5_000  # A plain form returns this often, so that the kernel can take over.

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

_KERNELS: list["Kernel[Any, Any]"] = []

_plain_seconds = 0.0


def subroutine(function: F) -> F:
    """Mark a function that only kernels call. Like another kernel, it is compiled into each."""
    return function


@contextmanager
def plain_work() -> Iterator[None]:
    """Count the time of work that a kernel would have done."""
    global _plain_seconds
    started = time.perf_counter()
    try:
        yield
    finally:
        _plain_seconds += time.perf_counter() - started


class Kernel(Generic[P, R]):
    """This decorator makes a function run as compiled code, without the GIL.

    `for_steps` and `resume` may run the function as it stands instead, with the same result. They
    are for kernels that call nothing but NumPy.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._compiled: Callable[P, R] | None = None
        self._sought = False
        _KERNELS.append(self)

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self.load()(*args, **kwargs)

    def pays(self, seconds: float = 0.0, patience: float = COMPILE_SECONDS) -> bool:
        """Tell whether to use the kernel rather than spend this much more time on a plain form.

        Compiling pays only once the plain forms of this process have taken `patience` seconds.
        """
        seconds += _plain_seconds
        if self._compiled is None and not self._sought and seconds > LOAD_SECONDS:
            self._load(compile=False)
        return self._compiled is not None or seconds > patience

    def for_steps(self, steps: float) -> Callable[P, R]:
        """Return the form that suits one call with about this many loop steps."""
        if self.pays(steps * PLAIN_STEP_SECONDS):
            return self.load()
        return plain_work()(self._function)

    def resume(self, *args: Any, steps: int) -> R:
        """Call a kernel whose last parameter is the number of steps after which it returns.

        It may return sooner, so where it pauses must not matter to the result.
        """
        run: Callable[..., R] = self.for_steps(0)
        return run(*args, steps if self._compiled else min(steps, PLAIN_STEPS))

    def load(self) -> Callable[P, R]:
        """Return the compiled function, after compiling it if need be."""
        if self._compiled is None:
            self._load(compile=True)
        assert self._compiled
        return self._compiled

    def _load(self, compile: bool) -> None:
        """The kernels of one package, such as `solvers.search`, are compiled together."""
        with CLOCK.paused():
            from colprim.runtime import kernel_cache

            self._compiled = self._compiled or kernel_cache.cached(self._function)
            self._sought = True
            if compile and self._compiled is None:
                group = _kernels_in(".".join(self.__module__.split(".")[:3]))
                kernel_cache.compile_missing([kernel._function for kernel in group])
                self._compiled = kernel_cache.cached(self._function)


def load_all(*packages: str) -> None:
    """Compile or load all kernels in these packages, so that no later call waits for one."""
    from colprim.runtime import kernel_cache

    kernels = [kernel for package in packages for kernel in _kernels_in(package)]
    with CLOCK.paused():
        kernel_cache.compile_missing([kernel._function for kernel in kernels])
    for kernel in kernels:
        kernel.load()


def _kernels_in(package: str) -> list[Kernel[Any, Any]]:
    """Import all of a package or module, and return the kernels that it defines."""
    from pkgutil import walk_packages

    for module in walk_packages(getattr(import_module(package), "__path__", ()), f"{package}."):
        import_module(module.name)
    return [kernel for kernel in _KERNELS if f"{kernel.__module__}.".startswith(f"{package}.")]
