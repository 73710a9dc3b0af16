"""From raw entries to a valid stack: the one place where a set's rules are enforced."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from colprim.core.arrays import Bools, Floats, Ints, offsets, spans
from colprim.core.entries import Entries, default_letters
from colprim.core.errors import InputError, ZeroRowError
from colprim.core.sizes import MAX_ENTRIES, MAX_LETTERS, MAX_STATES, require_at_most
from colprim.core.stack import Stack

Missing: TypeAlias = Literal["refuse", "stay", "forbid"]
State: TypeAlias = str | int

SUM_SLACK = 5e-3  # how far a sum may be from 1 and still look stochastic: 0.333 three times
LETTERS_IN_A_MESSAGE = 20


class Names(NamedTuple):
    states: Sequence[State]
    letters: tuple[str, ...]


class _Cells(NamedTuple):
    """Entries whose `line` is letter·size + row."""

    line: Ints
    column: Ints
    weight: Floats

    def where(self, chosen: Bools | Ints) -> "_Cells":
        return _Cells(self.line[chosen], self.column[chosen], self.weight[chosen])


def validate(
    entries: Entries, missing: Missing, transpose: bool, tolerance: float
) -> tuple[Names, Stack, str]:
    """The names and matrices that these entries describe, and a remark on their sums."""
    if missing not in get_args(Missing):
        raise InputError(f'missing must be "refuse", "stay" or "forbid", not {missing!r}')
    if not 0 <= tolerance < np.inf:
        raise InputError(f"the tolerance must be a finite number, at least 0, not {tolerance}")
    names = _names(entries)
    size, count = len(names.states), len(names.letters)
    require_at_most(len(entries.row), MAX_ENTRIES, "entries")
    if entries.is_table and not transpose and tolerance < 1:
        return names, _of_table(entries, size), ""
    cells = _checked_cells(entries, names, tolerance)
    identity_rest = np.zeros(count, dtype=bool)
    if entries.identity_rest is not None and tolerance < 1:
        identity_rest = entries.identity_rest
    if transpose:
        cells = _transposed(cells, size, identity_rest)
    cells = _merged(cells, add=entries.weight is not None)
    listed = cells.line[_run_starts(cells.line)]
    cells = cells.where(cells.weight > tolerance)
    hint = _transpose_hint(cells, size, count, identity_rest, transpose)
    zero = np.empty(0, dtype=np.int64)
    if missing == "forbid":
        zero = _zero_lines(cells, listed, size, identity_rest)
    elif missing == "refuse":
        way_out = "use --missing stay or --missing forbid"
        if hint:
            way_out += f"; {hint}"
        _refuse_zero_rows(cells, listed, names, identity_rest, transpose, way_out)
    return names, _packed(cells, zero, size, count), hint


def _names(entries: Entries) -> Names:
    states, letters = entries.states, entries.letters
    for given, limit, kind in ((states, MAX_STATES, "state"), (letters, MAX_LETTERS, "letter")):
        count = given if isinstance(given, int) else len(given)
        if count < 1:
            raise InputError(f"there are no {kind}s; a set needs at least one")
        require_at_most(count, limit, kind + "s")
        if not isinstance(given, int) and len(set(map(str, given))) < count:
            name = Counter(map(str, given)).most_common(1)[0][0]
            raise InputError(f'two {kind}s are named "{name}"; names must differ')
    return Names(
        range(states) if isinstance(states, int) else tuple(map(str, states)),
        default_letters(letters) if isinstance(letters, int) else tuple(map(str, letters)),
    )


def _of_table(entries: Entries, size: int) -> Stack:
    """A table is valid as it stands. If it is small, the general way takes longer than solving."""
    row, column = entries.row, entries.column
    stored = (column != row).nonzero()[0]
    return Stack(
        size,
        stored.searchsorted(np.arange(0, len(row) + 1, size)),
        row[stored].astype(np.int32, copy=False),
        np.arange(len(stored) + 1),
        column[stored].astype(np.int32, copy=False),
        np.ones(len(stored)),
    )


def _checked_cells(entries: Entries, names: Names, tolerance: float) -> _Cells:
    size = len(names.states)
    letter, row, column = (
        np.asarray(index, dtype=np.int64) for index in (entries.letter, entries.row, entries.column)
    )
    weight = np.ones(len(row)) if entries.weight is None else entries.weight.astype(np.float64)
    outside = (row < 0) | (row >= size) | (column < 0) | (column >= size)
    if outside.any():
        e = outside.argmax()
        raise InputError(
            f'matrix "{names.letters[letter[e]]}": entry ({row[e]}, {column[e]}) is out of range; '
            f"indices run from 0 to {size - 1}"
        )
    if (invalid := ~np.isfinite(weight) | (weight < -tolerance)).any():
        e = invalid.argmax()
        cause = "is not a finite number"
        if np.isfinite(weight[e]):
            cause = "is negative; if it is rounding noise, use --tolerance"
        raise InputError(
            f'matrix "{names.letters[letter[e]]}", row {names.states[row[e]]}, '
            f"column {names.states[column[e]]}: {weight[e]:g} {cause}"
        )
    return _Cells(letter * size + row, column, weight)


def _run_starts(ordered: Ints) -> Ints:
    return np.flatnonzero(np.diff(ordered, prepend=-1))


def _transposed(cells: _Cells, size: int, identity_rest: Bools) -> _Cells:
    """Swap rows and columns, so that the rows still unlisted are those of the identity."""
    letter, row = np.divmod(cells.line, size)
    swapped = letter * size + cells.column
    implicit = identity_rest[letter]
    # A column that gains entries needs its implicit 1; a listed row must not get one back.
    ones = np.setdiff1d(swapped[implicit], cells.line[implicit])
    zeros = np.unique(cells.line[implicit])
    return _Cells(
        np.concatenate((swapped, ones, zeros)),
        np.concatenate((row, ones % size, zeros % size)),
        np.concatenate((cells.weight, np.ones(len(ones)), np.zeros(len(zeros)))),
    )


def _merged(cells: _Cells, add: bool) -> _Cells:
    """Sorted cells, each place once."""
    step = np.diff(cells.line)
    if ((step > 0) | ((step == 0) & (np.diff(cells.column) > 0))).all():
        return cells
    cells = cells.where(np.lexsort((cells.column, cells.line)))
    first = np.union1d(_run_starts(cells.line), _run_starts(cells.column))
    with np.errstate(over="ignore"):
        weight = (np.add if add else np.maximum).reduceat(cells.weight, first)
    if not np.isfinite(weight).all():
        raise InputError("repeated entries add up to more than a float holds; scale them down")
    return _Cells(cells.line[first], cells.column[first], weight)


def _zero_lines(cells: _Cells, listed: Ints, size: int, identity_rest: Bools) -> Ints:
    explicit = np.flatnonzero(~identity_rest)
    require_at_most(len(explicit) * size, MAX_ENTRIES, "rows")
    every = (explicit[:, None] * size + np.arange(size)).ravel()
    lines = np.sort(np.concatenate((every, listed[identity_rest[listed // size]])))
    return lines[~np.isin(lines, cells.line)]


def _refuse_zero_rows(
    cells: _Cells, listed: Ints, names: Names, identity_rest: Bools, transpose: bool, way_out: str
) -> None:
    size, count = len(names.states), len(names.letters)
    filled = cells.line[_run_starts(cells.line)]
    needed = np.where(identity_rest, np.bincount(listed // size, minlength=count), size)
    if (short := np.bincount(filled // size, minlength=count) < needed).any():
        letter = short.argmax()
        rows = listed[listed // size == letter] % size if identity_rest[letter] else np.arange(size)
        row = rows[~np.isin(rows, filled[filled // size == letter] % size)][0]
        raise ZeroRowError(
            f'state {names.states[row]} has no transition on "{names.letters[letter]}" '
            f"(a zero {'column' if transpose else 'row'}); {way_out}; "
            f"the letters that were read are {_listed(names.letters)}"
        )


def _listed(letters: Sequence[str]) -> str:
    shown = ", ".join(f'"{letter}"' for letter in letters[:LETTERS_IN_A_MESSAGE])
    rest = len(letters) - LETTERS_IN_A_MESSAGE
    return f"{shown} and {rest:,} more" if rest > 0 else shown


def _transpose_hint(
    cells: _Cells, size: int, count: int, identity_rest: Bools, transpose: bool
) -> str:
    """A remark if the matrices are stochastic only when read the other way."""

    def rows_sum_to_one(cells: _Cells) -> bool:
        first = _run_starts(cells.line)
        rows = np.bincount(cells.line[first] // size, minlength=count)
        if not len(first) or (rows < size)[~identity_rest].any():
            return False
        with np.errstate(over="ignore"):
            return bool((abs(np.add.reduceat(cells.weight, first) - 1) <= SUM_SLACK).all())

    if cells.weight.max(initial=0) > 1 + SUM_SLACK or rows_sum_to_one(cells):
        return ""
    totals = np.bincount(cells.line // size, cells.weight, minlength=count)
    if (abs(totals / size - 1) > SUM_SLACK)[~identity_rest].any():  # spares most sets the sort
        return ""
    flipped = _transposed(cells, size, identity_rest)
    if not rows_sum_to_one(flipped.where(np.argsort(flipped.line, kind="stable"))):
        return ""
    if transpose:
        return "the rows sum to one and the columns do not, so you may not want --transpose"
    return "the columns sum to one and the rows do not, so you may want --transpose"


def _packed(cells: _Cells, zero: Ints, size: int, count: int) -> Stack:
    first = _run_starts(cells.line)
    start = np.append(first, len(cells.line))
    lines, lengths = cells.line[first], np.diff(start)
    identity = (lengths == 1) & (cells.column[first] == lines % size) & (cells.weight[first] == 1)
    cells = cells.where(spans(start, np.flatnonzero(~identity)))
    lines, lengths = lines[~identity], lengths[~identity]
    places = np.searchsorted(lines, zero)
    lines, lengths = np.insert(lines, places, zero), np.insert(lengths, places, 0)
    return Stack(
        size,
        offsets(np.bincount(lines // size, minlength=count)),
        (lines % size).astype(np.int32),
        offsets(lengths),
        cells.column.astype(np.int32),
        cells.weight,
    )
