"""From a kernel to an object file that needs neither Numba nor Python.

The file exports one function and calls nothing of Numba's, so that a later run can load it without
the second that importing Numba takes. This module runs in a process of its own, which Ctrl-C can
end at any moment and whose memory goes with it.
"""

import functools
import re
from collections.abc import Callable
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np

from colprim.runtime import intrinsics
from colprim.runtime.machine_code import (
    ENTRY,
    Group,
    Parameter,
    Signature,
    named,
    names_in,
    target_machine,
)
from colprim.runtime.vectors import Intrinsic

# Numba's code calls these to report an exception or to free an array, and no kernel does either.
_REPORTING = re.compile(r"numba_|_?Py|NRT_")


def object_code(function: Callable[..., Any], signature: Signature) -> bytes:
    """Compile a kernel to code with one function, `ENTRY`, which takes only 64-bit words."""
    numba.config.DISABLE_JIT = 0  # That switch is for debugging the user's own code.
    scope = {"kernel": _jitted(function, {}), "carray": numba.carray, "np": np}
    parameters: dict[str, Any] = {}

    def declare(numba_type: Any) -> str:
        parameters[name := f"p{len(parameters)}"] = numba_type
        return name

    def rebuilt(parameter: Parameter) -> str:
        """Return the expression that makes an argument from its words."""
        if parameter is None:
            return declare(numba.int64)
        if isinstance(parameter, Group):
            scope[name := f"Group{len(scope)}"] = parameter.kind
            return f"{name}({', '.join(map(rebuilt, parameter.fields))})"
        address = declare(numba.types.voidptr)
        shape = [declare(numba.int64) for _ in range(parameter.dimensions)]
        dtype = "bool_" if parameter.dtype == bool else parameter.dtype.name
        return f"carray({address}, ({', '.join(shape)},), np.{dtype})"

    body = f"kernel({', '.join(map(rebuilt, signature.parameters))})"
    body = f"{body}; return 0" if signature.result is None else f"return {body}"
    exec(f"def entry({', '.join(parameters)}): {body}", scope)
    compiled = numba.cfunc(numba.int64(*parameters.values()))(scope["entry"])
    module = llvm.parse_assembly(compiled.inspect_llvm())
    module.get_function(compiled.native_name).name = ENTRY
    module.link_in(_stand_ins(module))
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != ENTRY:
            symbol.linkage = "internal"
    return bytes(target_machine().emit_object(module))


def _jitted(function: Any, done: dict[Any, Any]) -> Any:
    """Return a copy for Numba, in whose scope the subroutines and intrinsics are Numba's too."""
    if function not in done:
        scope = dict(function.__globals__)
        for name in names_in(function.__code__):
            if isinstance(value := named(function, name), Intrinsic):
                scope[name] = getattr(intrinsics, value.name)
            elif isinstance(value, FunctionType):
                scope[name] = _jitted(value, done)
        done[function] = numba.njit(**_options())(FunctionType(function.__code__, scope))
    return done[function]


@functools.cache
def _options() -> dict[str, Any]:
    """Return the options of Numba's decorator, without any that this version does not know.

    Kernels allocate nothing, so `_nrt=False` spares them the counting of references to arrays.
    That option is private. Without it the code gives the same results, but may be slower.
    """
    options = {"error_model": "numpy", "forceinline": True, "no_cpython_wrapper": True}
    try:
        numba.njit("void()", _nrt=False, **options)(lambda: None)
    except Exception:  # Nothing promises how a private option fails once it is gone.
        return options
    return options | {"_nrt": False}


def _stand_ins(module: Any) -> Any:
    """Define the parts of Numba's run time that the module names. Each function is a trap."""

    def wanted(symbols: Any) -> list[str]:
        return [s.name for s in symbols if s.is_declaration and _REPORTING.match(s.name)]

    lines = ["declare void @llvm.trap()"]
    for name in wanted(module.functions):
        lines.append(f"define void @{name}() {{ call void @llvm.trap() unreachable }}")
    lines += (f"@{name} = global i8 0" for name in wanted(module.global_variables))
    stand_ins = llvm.parse_assembly("\n".join(lines))
    stand_ins.triple, stand_ins.data_layout = module.triple, module.data_layout
    return stand_ins
