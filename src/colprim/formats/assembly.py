"""One set from single matrices: the files of a directory, the sheets of a workbook, or blocks."""

from collections.abc import Collection, Sequence
from itertools import islice

import numpy as np

from colprim.core.arrays import Floats, Ints
from colprim.core.entries import Entries
from colprim.core.errors import InputError
from colprim.core.notices import about
from colprim.formats.messages import quoted

ROUNDING = 0.05  # how far from 1 a sum of rounded probabilities may be
NAMES_IN_A_MESSAGE = 10


def count_of(names: int | Sequence[str]) -> int:
    return names if isinstance(names, int) else len(names)


def listed(names: Collection[str]) -> str:
    more = ", …" if len(names) > NAMES_IN_A_MESSAGE else ""
    return ", ".join(map(quoted, islice(names, NAMES_IN_A_MESSAGE))) + more


def picked(names: Sequence[str], chosen: Sequence[str], kind: str) -> list[str]:
    """The names that --variable chooses, or else all."""
    for name in chosen:
        if name not in names:
            raise InputError(f"there is no {kind} {quoted(name)}; --variable takes {listed(names)}")
    return list(dict.fromkeys(chosen) or names)


def joined(parts: Sequence[Entries], letters: Sequence[str], confirmed: bool) -> Entries:
    """Named states are matched by name. `confirmed` says that the user chose these matrices."""
    states = next((p.states for p in parts if not isinstance(p.states, int)), parts[0].states)
    rows, columns = [], []
    for name, part in zip(letters, parts, strict=True):
        size = count_of(part.states)
        if size != count_of(parts[0].states):
            raise InputError(
                f'matrix "{name}" has {size} rows but "{letters[0]}" has '
                f"{count_of(parts[0].states)}; all must have one size"
            )
        row, column = part.row, part.column
        with about(f'matrix "{name}"'):
            if any(((index < 0) | (index >= size)).any() for index in (row, column)):
                raise InputError(f"an entry is out of range; indices run from 0 to {size - 1}")
            if not isinstance(states, int) and part.states != states:
                place = _places(part, states)
                row, column = place[row], place[column]
        rows.append(row)
        columns.append(column)
    weights = [np.ones(len(p.row)) if p.weight is None else p.weight for p in parts]
    entries = Entries(
        states,
        letters,
        np.repeat(np.arange(len(parts)), [len(row) for row in rows]),
        np.concatenate(rows),
        np.concatenate(columns),
        np.concatenate(weights),
        np.array([p.identity_rest is not None and p.identity_rest[0] for p in parts]),
        passed_over=list(dict.fromkeys(item for part in parts for item in part.passed_over)),
    )
    if not confirmed and (cause := mixture(entries)):
        raise InputError(f"{cause}; name each letter with --variable")
    return entries


def mixture(entries: Entries) -> str | None:
    """Why one of these matrices may be no letter, if some are stochastic and some are not.

    Matrices of only 0 and 1 are zero patterns, and so of one kind.
    """
    letters, weight = entries.letters, entries.weight
    assert not isinstance(letters, int) and weight is not None
    if (weight == 1).all() or not np.isfinite(weight).all():
        return None
    ends = entries.letter.searchsorted(np.arange(1, len(letters)))
    rows, columns = np.split(entries.row, ends), np.split(entries.column, ends)
    stochastic = list(map(_is_stochastic, rows, columns, np.split(weight, ends)))
    if all(stochastic) or not any(stochastic):
        return None
    return (
        f"{quoted(letters[stochastic.index(False)])} is not stochastic but "
        f"{quoted(letters[stochastic.index(True)])} is, so it could be a letter or hold costs"
    )


def _is_stochastic(row: Ints, column: Ints, weight: Floats) -> bool:
    """By rows or by columns. Zero rows pass, since --missing deals with them."""
    with np.errstate(all="ignore"):
        totals = (np.bincount(np.unique(i, return_inverse=True)[1], weight) for i in (row, column))
        return any((abs(sums[sums != 0] - 1) <= ROUNDING).all() for sums in totals)


def _places(part: Entries, states: Sequence[str]) -> Ints:
    """Where each state of one matrix stands among `states`."""
    place = {name: i for i, name in enumerate(states)}
    names = list(map(str, range(part.states))) if isinstance(part.states, int) else part.states
    if set(names) == place.keys():
        return np.array([place[name] for name in names])
    if isinstance(part.states, int):
        return np.arange(part.states)
    odd = min(place.keys() ^ set(names))
    raise InputError(f"state {quoted(odd)} is not in every matrix; all must name the same states")
