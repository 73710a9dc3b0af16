"""Compiled kernels on disk, so that only a first run has to compile them.

A kernel's file is named after its source and the machine that it needs, so stale code, or code for
another machine, is never found. The name leaves out the version of Numba, since the code calls
nothing of Numba's. The file starts with a checksum, and appears whole or not at all.
"""

import functools
import hashlib
import inspect
import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any, TypeAlias

from colprim.core.atomic import atomic_path
from colprim.core.errors import ColprimError, OutputError
from colprim.core.limits import available_cores
from colprim.runtime.machine_code import (
    callable_from,
    can_execute,
    named,
    names_in,
    signature_of,
    target,
)

MOST_COMPILERS = 4  # Each of these processes holds a few hundred megabytes.
PREBUILT = Path(__file__).with_name("prebuilt") / "colprim"  # The build fills this folder.

# Any other variable of Numba's may change the code, as NUMBA_OPT and NUMBA_BOUNDSCHECK do.
_LEAVE_THE_CODE_ALONE = re.compile(r"NUMBA_(CACHE_|DISABLE_JIT|NUM_THREADS|THREADING_|.*CUDA)")
_MAKERS = ("compiler", "intrinsics", "machine_code", "vectors")  # These modules shape all code.

Function: TypeAlias = Callable[..., Any]


def cached(function: Function) -> Function | None:
    """Return the compiled function, or None if there is no code that this process can run."""
    code = _code(function) if can_execute() else None
    return None if code is None else callable_from(code, signature_of(function))


def compile_missing(functions: list[Function]) -> None:
    """Compile those of the functions that are not in the cache, several at a time."""
    from colprim.runtime.pool import run_all

    if not can_execute():
        raise ColprimError(
            "this input needs compiled code, but the system forbids making memory executable; "
            "ask to have that allowed for Python (SELinux's execmem, or systemd's "
            "MemoryDenyWriteExecute=no), or use another machine"
        )
    if not (missing := {(f.__module__, f.__name__): f for f in functions if _code(f) is None}):
        return
    _announce()
    largest_first = sorted(missing, key=lambda name: -_size(missing[name]))
    jobs = min(available_cores(), MOST_COMPILERS)
    try:
        with closing(run_all(_compile, largest_first, jobs=jobs)) as outcomes:
            for name, code in outcomes:
                if isinstance(code, Exception):
                    raise ColprimError(f"the kernel {name[1]} did not compile: {code}") from code
                _save(missing[name], code)
    except OSError as error:
        raise ColprimError(f"the process that compiles kernels could not start: {error}") from error


@functools.cache
def _announce() -> None:
    """Say, once in a process, that it is compiling."""
    logging.getLogger("colprim").info(
        "compiling kernels for this and later runs; this is not timed"
    )


def _compile(name: tuple[str, str]) -> bytes:
    from colprim.runtime.compiler import object_code

    function = getattr(import_module(name[0]), name[1]).__wrapped__
    return object_code(function, signature_of(function))


def _code(function: Function) -> bytes | None:
    name = _file_name(function)
    return _read(PREBUILT / name) or _read(_folder() / name)


def _read(file: Path) -> bytes | None:
    with suppress(OSError):
        data = file.read_bytes()
        if hashlib.sha256(data[32:]).digest() == data[:32]:
            return data[32:]
    return None


def _save(function: Function, code: bytes) -> None:
    try:
        _folder().mkdir(parents=True, exist_ok=True)
        with atomic_path(_folder() / _file_name(function)) as scratch:
            scratch.write_bytes(hashlib.sha256(code).digest() + code)
    except (OSError, OutputError) as error:
        raise OutputError(
            f"{_folder()}: compiled kernels cannot be kept here; "
            "set NUMBA_CACHE_DIR to a writable folder with some free space"
        ) from error


@functools.cache
def _folder() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen).absolute() / "colprim"
    import platformdirs

    return platformdirs.user_cache_path("colprim")


@functools.cache
def _file_name(function: Function) -> str:
    """Name a kernel after a digest of the tools, and of the sources and constants that it uses."""
    used = list(_used(function))
    sources = {inspect.getfile(value) for value in used if isinstance(value, FunctionType)}
    constants = [value for value in used if hasattr(value, "real")]
    digest = hashlib.sha256(_tools() + repr((constants, _layout(function))).encode())
    for source in sorted(Path(source).read_bytes() for source in sources):
        digest.update(source)
    return f"{function.__name__.lstrip('_')}-{digest.hexdigest()[:16]}.kernel"


def _layout(function: Function) -> list[Any]:
    """List the parameters, with the order of each group's fields, wherever it is defined."""
    groups = (getattr(kind, "_fields", None) for kind in function.__annotations__.values())
    return [signature_of(function), *groups]


def _used(value: Any) -> Iterator[Any]:
    """Yield a function and the global values that it names, through all that it calls."""
    yield value
    if isinstance(value, FunctionType):
        for name in names_in(value.__code__):
            if not inspect.ismodule(inner := named(value, name)):
                yield from _used(inner)


def _size(function: Function) -> int:
    return sum(len(f.__code__.co_code) for f in _used(function) if isinstance(f, FunctionType))


@functools.cache
def _tools() -> bytes:
    """Describe the machine, Numba's settings, and our own part of the compiler."""
    settings = sorted(
        (name, value)
        for name, value in os.environ.items()
        if name.startswith("NUMBA_") and not _LEAVE_THE_CODE_ALONE.match(name)
    )
    sources = [Path(__file__).with_name(f"{name}.py").read_bytes() for name in _MAKERS]
    return repr((target().requirements, settings)).encode() + b"".join(sources)
