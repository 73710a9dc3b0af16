"""Loading a kernel's object file, and calling it with NumPy arrays.

Machine code checks nothing, so each array's type and layout are checked before every call. Loading
takes llvmlite alone, because importing Numba and reading its own cache takes most of a second.
"""

import ctypes
import functools
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from types import CodeType
from typing import Any, NamedTuple, TypeAlias

import llvmlite.binding as llvm
import numpy as np

ENTRY = "colprim_kernel"

# Code for x86-64 uses only these extensions, which the LLVM of every supported Numba can detect.
# So an older one, which has another name for the processor, can still tell that the code fits.
X86_FEATURES = frozenset({
    "64bit", "cmov", "crc32", "cx8", "cx16", "fxsr", "mmx", "sahf", "xsave",
    "sse", "sse2", "sse3", "ssse3", "sse4.1", "sse4.2", "popcnt",
    "avx", "avx2", "bmi", "bmi2", "f16c", "fma", "gfni", "lzcnt", "movbe",
    "avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl",
    "avx512bitalg", "avx512vbmi", "avx512vbmi2", "avx512vpopcntdq",
})  # fmt: skip

_address = ctypes.addressof
_first_byte = ctypes.c_char.from_buffer
_engines: list[Any] = []  # Each owns the memory of its code.


class Array(NamedTuple):
    """A contiguous, writable array. It is passed as its address, followed by its shape."""

    dtype: np.dtype[Any]
    dimensions: int


class Group(NamedTuple):
    """A named tuple of arguments. It is passed field by field."""

    kind: type
    fields: list["Parameter"]


Parameter: TypeAlias = Array | Group | None  # None stands for an integer.


class Signature(NamedTuple):
    """The parameters of a kernel, and the type of its result if it has one."""

    parameters: list[Parameter]
    result: type | None


def signature_of(function: Callable[..., Any]) -> Signature:
    """Read a kernel's signature from its annotations."""
    annotations = dict(function.__annotations__)
    result = annotations.pop("return")
    return Signature([_parameter(kind) for kind in annotations.values()], result)


def _parameter(annotation: Any) -> Parameter:
    if metadata := getattr(annotation, "__metadata__", None):
        return Array(np.dtype(metadata[0]), metadata[1])
    if issubclass(annotation, tuple):
        return Group(annotation, [_parameter(kind) for kind in annotation.__annotations__.values()])
    return None


def names_in(code: CodeType) -> list[str]:
    """Return the global names that a function may use, those of its inner functions included."""
    inner = (names_in(part) for part in code.co_consts if isinstance(part, CodeType))
    return sorted(set(code.co_names).union(*inner))


def named(function: Callable[..., Any], name: str) -> Any:
    """Return a global value of a function. For a kernel, that is the function within."""
    value = function.__globals__.get(name)
    return getattr(value, "__wrapped__", value)


class Target(NamedTuple):
    """The machine that code is for, in LLVM's terms, and what another must share to run it."""

    triple: str
    processor: str
    features: str
    requirements: tuple[str, ...]


@functools.cache
def target() -> Target:
    """Describe this machine. Numba's variables override its processor, as they do for Numba."""
    triple = llvm.get_process_triple()
    system = sys.platform, triple.split("-")[0]
    name = os.environ.get("NUMBA_CPU_NAME")
    features = os.environ.get("NUMBA_CPU_FEATURES")
    processor = name or llvm.get_host_cpu_name()
    if features is None and name != "generic":
        with suppress(RuntimeError):  # LLVM cannot list the features on every system.
            found = llvm.get_host_cpu_features()
            if triple.startswith("x86_64"):
                # The name only tunes the code, because each extension is turned on or off here.
                used = sorted(feature for feature in X86_FEATURES if found.get(feature))
                # Some versions have "evex512", which is a part of AVX-512 and must stay with it.
                unused = sorted(found.keys() - {*used, "evex512"})
                switches = [f"+{feature}" for feature in used]
                switches += [f"-{feature}" for feature in unused]
                return Target(triple, processor, ",".join(switches), (*system, *used))
            features = found.flatten()
    return Target(triple, processor, features or "", (*system, processor, features or ""))


@functools.cache
def can_execute() -> bool:
    """Tell whether the system lets this process run code that it has put into memory."""
    try:
        llvm.check_jit_execution()
    except OSError:
        return False
    return True


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, processor, features, _ = target()
    back_end = llvm.Target.from_triple(triple)
    reloc = "static" if back_end.name.startswith("x86") else "default"
    return back_end.create_target_machine(processor, features, opt=3, reloc=reloc, jit=True)


def callable_from(code: bytes, signature: Signature) -> Callable[..., Any]:
    """Load a kernel as a function that checks its arrays and runs without the GIL."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _engines.append(engine)
    words = [ctypes.c_int64] * sum(map(_words_for, signature.parameters))
    entry = ctypes.CFUNCTYPE(ctypes.c_int64, *words)(engine.get_function_address(ENTRY))

    def call(*arguments: Any) -> Any:
        flat: list[int] = []
        _flatten(arguments, signature.parameters, flat)
        value = entry(*flat)
        return None if signature.result is None else signature.result(value)

    return call


def _words_for(parameter: Parameter) -> int:
    if isinstance(parameter, Group):
        return sum(map(_words_for, parameter.fields))
    return 1 + parameter.dimensions if parameter else 1


def _flatten(arguments: Sequence[Any], parameters: list[Parameter], flat: list[int]) -> None:
    for argument, parameter in zip(arguments, parameters, strict=True):
        if parameter is None:
            flat.append(int(argument))
        elif isinstance(parameter, Group):
            _flatten(argument, parameter.fields, flat)
        elif (argument.dtype, argument.ndim) == parameter:
            # `from_buffer` refuses an array that is not contiguous and writable.
            flat.append(_address(_first_byte(argument)) if argument.size else 0)
            flat += argument.shape
        else:
            raise TypeError(f"a kernel wants {parameter}, not {argument.dtype, argument.ndim}")
