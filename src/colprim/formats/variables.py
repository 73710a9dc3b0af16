"""Named arrays, as NumPy archives and MATLAB workspaces hold them."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from colprim.core.arrays import Floats
from colprim.core.entries import Entries, default_letters, entries_of_matrices
from colprim.core.errors import InputError
from colprim.core.matrixset import MatrixSet
from colprim.core.notices import about
from colprim.core.sizes import MAX_LETTERS, require_at_most
from colprim.formats.assembly import listed, mixture, picked
from colprim.formats.messages import quoted
from colprim.formats.streams import MAX_BYTES

NAME_LISTS = ("states", "letters")


def choose(names: Collection[str], chosen: Sequence[str]) -> list[str]:
    """The names to read: all, or the chosen ones in their order and the NAME_LISTS."""
    lists = [name for name in NAME_LISTS if name in names]
    return picked(list(names), chosen and [*chosen, *lists], "variable")


def entries_of_variables(variables: Mapping[str, Any], chosen: Sequence[str], axis: int) -> Entries:
    """A variable is an array, a list of matrices, or one of the NAME_LISTS as a tuple.

    `axis` counts the matrices of a three-dimensional array.
    """
    names = {key: value for key, value in variables.items() if isinstance(value, tuple)}
    arrays = {key: variables[key] for key in choose(variables, chosen) if key not in names}
    kept = [key for key in chosen if key in arrays] or _square(arrays)
    if len(kept) > 1 and not chosen and (cause := _mixture({key: arrays[key] for key in kept})):
        raise InputError(f"{cause}; name each letter with --variable, from {listed(kept)}")
    stacks = {key: _matrices(key, arrays[key], axis) for key in kept}
    letters: list[str] = []
    matrices: list[Any] = []
    for key, value in stacks.items():
        if isinstance(value, list):
            letters += default_letters(len(value)) if len(kept) == 1 else _numbered(key, value)
            matrices += value
        else:
            letters.append(key)
            matrices.append(value)
    given = names.get("letters")
    if given is not None and len(kept) == 1 and (len(given) == len(matrices) or not chosen):
        letters = list(given)
    if len(set(letters)) != len(matrices) or len(letters) != len(matrices):
        raise InputError(f"{len(matrices)} matrices need as many different names")
    entries = entries_of_matrices(dict(zip(letters, matrices, strict=True)), names.get("states"))
    others = [key for key in variables if key not in stacks and key not in names]
    return replace(entries, layout=_called(kept), passed_over=[_called(others)] if others else [])


def _called(names: Collection[str]) -> str:
    return f"the {'variable' if len(names) == 1 else 'variables'} {listed(names)}"


def _numbered(name: str, matrices: list[Any]) -> list[str]:
    return [f"{name}{k}" for k in range(1, len(matrices) + 1)]


def _square(arrays: Mapping[str, Any]) -> list[str]:
    """The variables that can hold letters. Scalars count only where there is nothing else."""
    kept = [key for key, value in arrays.items() if _side(value) > 1]
    if not kept and arrays and all(map(_side, arrays.values())):
        return list(arrays)
    if not kept:
        raise InputError(f"there is no square matrix of numbers among {_called(arrays)}")
    return kept


def _side(value: Any) -> int:
    """The size of a square matrix of numbers, or of the largest in a stack, and otherwise 0."""
    if isinstance(value, list):
        return max(map(_side, value), default=0)
    shape = getattr(value, "shape", ())
    if len(shape) < 2 or value.dtype.kind not in "biufc":
        return 0
    # A stack whose axes are in another order counts too, so that it is refused and not lost.
    return max((int(side) for side in shape if shape.count(side) > 1), default=0)


def _matrices(name: str, value: Any, axis: int) -> Any:
    """One matrix, or a list of them."""
    if not _side(value):
        raise InputError(f"variable {quoted(name)} is no square matrix of numbers, or list of them")
    with about(f"variable {quoted(name)}"):
        return pages(value, axis) if getattr(value, "ndim", 2) == 3 else value


def _mixture(variables: Mapping[str, Any]) -> str | None:
    """Rewards, costs and products are square too. Only matrices of one kind are all letters."""
    if stacks := [key for key, value in variables.items() if getattr(value, "ndim", 3) > 2]:
        return f"{quoted(stacks[0])} is a set by itself, so the others may be rewards or costs"
    if len({value.shape for value in variables.values()}) > 1:
        return "the matrices differ in size, but all must have one size"
    return None if _are_numbered(variables) else mixture(entries_of_matrices(variables))


def _are_numbered(names: Collection[str]) -> bool:
    """Whether these are the default names of letters, under which a set is saved."""
    return tuple(names) == default_letters(len(names))


def fit_variables(matrices: Mapping[str, Any], name: str) -> bool:
    """Whether these letters can be saved as a variable each, given the pattern of a `name`."""
    are_plain = all(re.fullmatch(name, letter) and letter not in NAME_LISTS for letter in matrices)
    return are_plain and not _mixture(matrices)


def checked(matrix: Any) -> Any:
    """A sparse matrix from a file, once its indices are sound: SciPy's C code trusts them."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
        if (np.diff(matrix.indptr) < 0).any():  # SciPy skips this where there are no entries
            raise ValueError("the offsets of a sparse matrix decrease")
    return matrix


def pages(array: Any, axis: int) -> list[Any]:
    """The matrices of a three-dimensional array whose `axis` counts them."""
    moved = np.moveaxis(array, axis, 0)
    if moved.shape[1] != moved.shape[2] or not moved.size:
        shape, wanted = "×".join(map(str, array.shape)), "n×n×m" if axis else "m×n×n"
        raise InputError(f"the array is {shape}; m matrices of n states must be {wanted} here")
    require_at_most(len(moved), MAX_LETTERS, "letters")
    return list(moved)


def dense(matrices: MatrixSet) -> Floats:
    """The set as one m×n×n array."""
    if 8 * matrices.stack.count * matrices.stack.size**2 > MAX_BYTES:
        raise InputError(
            "the set is too large for dense arrays; use JSON or .mat, which are sparse"
        )
    return np.array([matrices.matrix(letter) for letter in matrices.letters])


def sparse(matrices: MatrixSet, letter: int) -> Any:
    from scipy.sparse import csc_matrix

    rows, columns, weights = matrices.stack.entries(letter)
    return csc_matrix((weights, (rows, columns)), shape=(matrices.stack.size,) * 2)
