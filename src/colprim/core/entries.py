"""Matrices as a reader or a user hands them over, before validation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from colprim.core.arrays import Bools, Floats, Ints
from colprim.core.errors import InputError
from colprim.core.frames import aligned, is_frame


@dataclass(frozen=True, eq=False)
class Entries:
    """Entry e is `weight[e]` at (`row[e]`, `column[e]`) of matrix number `letter[e]`.

    `states` and `letters` are names or counts. Without weights each listed entry is 1; with them,
    repeated entries add up. Where `identity_rest[k]` holds, each row of matrix k with no listed
    entry, not even a zero one, is a row of the identity. `initial` names the state that the file
    marks as the initial one. `layout` says how the file was read, such as "a transition list", and
    `passed_over` names what it holds that cannot change an answer.
    `timetable` is what a saved timetable states beside its matrices, as JSON values.
    `is_table` vouches for one target in range for each letter and state, letter by letter.
    """

    states: int | Sequence[str]
    letters: int | Sequence[str]
    letter: Ints
    row: Ints
    column: Ints
    weight: Floats | None = None
    identity_rest: Bools | None = None
    initial: str | None = None
    layout: str = ""
    passed_over: Sequence[str] = ()
    timetable: Mapping[str, Any] | None = None
    is_table: bool = False


@lru_cache(maxsize=1)
def default_letters(count: int) -> tuple[str, ...]:
    return tuple(f"A{k}" for k in range(1, count + 1))


def entries_of_table(targets: Ints) -> Entries:
    """The automaton in which letter k takes state i to `targets[k, i]`, or nowhere for −1.

    The caller has checked that every other target is a state.
    """
    count, size = targets.shape
    letter, row = np.divmod(np.arange(count * size, dtype=np.int32), size)
    column = targets.ravel()
    if np.count_nonzero(defined := column >= 0) == len(column):
        return Entries(size, count, letter, row, column, is_table=True)
    return Entries(size, count, letter[defined], row[defined], column[defined])


def checked_tables(tables: Any, axes: Sequence[str]) -> Ints:
    """A user's transition tables as an array of integers, whose last axis is the states."""
    wanted = f"expected an array of integers of shape ({', '.join(axes)})"
    try:
        array: Ints = np.asarray(tables)
    except ValueError:
        raise InputError(f"{wanted}, but the rows have different lengths") from None
    if array.ndim != len(axes) or 0 in array.shape[-2:]:
        raise InputError(f"{wanted}, not of shape {array.shape}")
    if array.dtype.kind not in "iu":
        raise InputError(f"{wanted}, not of type {array.dtype}")
    size = array.shape[-1]
    for extreme in (array.min(initial=0), array.max(initial=0)):
        if not -1 <= int(extreme) < size:
            raise InputError(
                f"a table has the entry {extreme}; states run from 0 to {size - 1}, "
                "and -1 is an undefined transition"
            )
    return array


def entries_of_matrices(
    matrices: Iterable[Any] | Mapping[str, Any], states: Sequence[str] | None = None
) -> Entries:
    """The entries of square arrays, nested lists, data frames or sparse matrices of one size."""
    if isinstance(matrices, str | bytes) or not isinstance(matrices, Iterable):
        raise InputError("expected a list or a dict of matrices; to read a file, use load()")
    if is_frame(matrices):
        raise InputError("a data frame is one matrix; put it in a list")
    if isinstance(matrices, Mapping):
        letters, values = tuple(map(str, matrices)), list(matrices.values())
    else:
        values = list(matrices)
        letters = default_letters(len(values))
    if not values:
        raise InputError("there are no matrices; a set needs at least one")
    values, states = aligned(letters, values, states)
    parts = [_nonzeros(name, value) for name, value in zip(letters, values, strict=True)]
    sizes, rows, columns, weights = zip(*parts, strict=True)
    for name, size in zip(letters, sizes, strict=True):
        if size != sizes[0]:
            raise InputError(
                f'matrix "{name}" is {size}×{size} but "{letters[0]}" is {sizes[0]}×{sizes[0]}; '
                "all must have one size"
            )
    if states is not None and len(states) != sizes[0]:
        raise InputError(f"{len(states)} states are named but the matrices have {sizes[0]} rows")
    return Entries(
        sizes[0] if states is None else states,
        letters,
        np.repeat(np.arange(len(parts)), [len(row) for row in rows]),
        np.concatenate(rows),
        np.concatenate(columns),
        np.concatenate(weights),
    )


def _nonzeros(name: str, matrix: Any) -> tuple[int, Ints, Ints, Floats]:
    sparse = hasattr(matrix, "tocoo")
    try:
        array: Any = matrix.tocoo() if sparse else np.asarray(matrix)
    except ValueError:
        raise InputError(f'matrix "{name}" has rows of different lengths') from None
    if len(array.shape) != 2:
        raise InputError(
            f'matrix "{name}" has {len(array.shape)} dimensions, not 2; a set is a list of matrices'
        )
    if array.shape[0] != array.shape[1]:
        raise InputError(f'matrix "{name}" is {array.shape[0]}×{array.shape[1]}, not square')
    if sparse:
        return array.shape[0], array.row, array.col, _real(name, array.data)
    values = _real(name, array)
    row, column = np.nonzero(values)
    return len(values), row, column, values[row, column]


def _real(name: str, values: Any) -> Floats:
    """These numbers as floats. Fractions and long doubles may not underflow on the way."""
    refusal = InputError(f'matrix "{name}" has an entry that is not a real number')
    if values.dtype.kind not in "biufO":
        raise refusal
    if values.dtype.kind == "O" and any(x is None or isinstance(x, str) for x in values.flat):
        raise refusal
    try:
        floats: Floats = values.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise refusal from None
    if floats is not values and np.count_nonzero(floats) != np.count_nonzero(values):
        raise InputError(f'matrix "{name}" has an entry too small for a float; scale it up')
    return floats
