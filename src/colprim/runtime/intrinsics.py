"""The LLVM code behind the operations in `vectors`, as Numba extensions.

Each name there has a namesake here, which the compiler puts in its place. The two are kept apart so
that a module with kernels can be imported without Numba. Only the compiler imports this one.
"""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from colprim.runtime.vectors import LANES, WIDE_LANES

_WORD = ir.IntType(64)


class _Vector(types.Type):
    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(f"Vector{lanes}")


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(_WORD, vector.lanes))


register_model(_Vector)(_VectorModel)


def _address(context: Any, builder: Any, signature: Any, args: Any, lanes: int) -> Any:
    """Return a pointer to word `args[1]` of the array `args[0]`, counted through all its rows."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    word = builder.gep(data, [args[1]])
    return builder.bitcast(word, ir.VectorType(_WORD, lanes).as_pointer())


def _loader(lanes: int) -> Any:
    def load(_: Any, array: Any, offset: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.load(_address(context, builder, signature, args, lanes), align=8)

        return _Vector(lanes)(array, types.int64), emit

    return intrinsic(load)


def _repeater(lanes: int) -> Any:
    def repeat(_: Any, word: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            empty = ir.Constant(ir.VectorType(_WORD, lanes), None)
            first = builder.insert_element(empty, args[0], ir.IntType(32)(0))
            zeros = ir.Constant(ir.VectorType(ir.IntType(32), lanes), None)
            return builder.shuffle_vector(first, empty, zeros)

        return _Vector(lanes)(types.uint64), emit

    return intrinsic(repeat)


def _store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, vector.lanes), align=8)

    return types.void(array, types.int64, vector), emit


def _any_bit(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = f"llvm.vector.reduce.or.v{vector.lanes}i64"
        kind = ir.FunctionType(_WORD, [args[0].type])
        word = builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)
        return builder.icmp_unsigned("!=", word, _WORD(0))

    return types.boolean(vector), emit


def _prefetch(_: Any, array: Any, offset: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args, 1)
        # The hints say that this is for reading, goes into every level of cache, and is data.
        hints = [ir.IntType(32)(hint) for hint in (0, 3, 1)]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in (address, *hints)])
        fetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(fetch, [address, *hints])

    return types.void(array, types.int64), emit


def _count_bits(_: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, args: builder.ctpop(args[0])


def _lowest_bit(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = f"llvm.cttz.v{word.lanes}i64" if isinstance(word, _Vector) else "llvm.cttz.i64"
        kind = ir.FunctionType(args[0].type, [args[0].type, ir.IntType(1)])
        count = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(count, [args[0], ir.IntType(1)(0)])

    return word(word) if isinstance(word, _Vector) else types.int64(types.uint64), emit


def _define_operator(symbol: Any, instruction: str) -> None:
    def typer(_: Any) -> Any:
        return lambda a, b: a if isinstance(a, _Vector) and a == b else None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args)

    type_callable(symbol)(typer)
    lower_builtin(symbol, _Vector, _Vector)(emit)


for _symbol, _instruction in (
    (operator.add, "add"),
    (operator.and_, "and_"),
    (operator.or_, "or_"),
    (operator.xor, "xor"),
    (operator.lshift, "shl"),
    (operator.rshift, "lshr"),
):
    _define_operator(_symbol, _instruction)

load = _loader(LANES)
load_wide = _loader(WIDE_LANES)
repeat = _repeater(LANES)
repeat_wide = _repeater(WIDE_LANES)
store = intrinsic(_store)
any_bit = intrinsic(_any_bit)
prefetch = intrinsic(_prefetch)
count_bits = intrinsic(_count_bits)
lowest_bit = intrinsic(_lowest_bit)
