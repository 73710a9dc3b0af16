"""The sparse storage behind a set: matrices without names, identity rows left out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from colprim.core.arrays import Bools, Floats, Ints, offsets, owners, spans


@dataclass(frozen=True, eq=False)
class Stack:
    """`count` matrices of `size` rows, as two levels of compressed rows.

    Letter k stores the rows `rows[letter_start[k]:letter_start[k + 1]]`, in increasing order. The
    r-th stored row holds the positive `weights` at `columns[row_start[r]:row_start[r + 1]]`, also
    in increasing order. A row is left out exactly when it is a row of the identity; a zero row is
    stored with no entries. Equal matrices therefore have equal arrays.
    """

    size: int
    letter_start: Ints
    rows: Ints
    row_start: Ints
    columns: Ints
    weights: Floats

    def __post_init__(self) -> None:
        for array in self.arrays:
            array.setflags(write=False)

    @property
    def arrays(self) -> tuple[Ints, Ints, Ints, Ints, Floats]:
        return self.letter_start, self.rows, self.row_start, self.columns, self.weights

    @property
    def count(self) -> int:
        return len(self.letter_start) - 1

    @property
    def lengths(self) -> Ints:
        """The number of entries in each stored row."""
        return self.row_start[1:] - self.row_start[:-1]

    @cached_property
    def total_letters(self) -> Bools:
        """For each letter, whether it has no zero row. Only these may pad a word."""
        total = np.ones(self.count, dtype=bool)
        empty = np.flatnonzero(self.lengths == 0)
        total[np.searchsorted(self.letter_start, empty, side="right") - 1] = False
        return total

    @cached_property
    def _nonzero_rows(self) -> int:
        return int(np.count_nonzero(self.lengths))

    @property
    def has_zero_row(self) -> bool:
        return self._nonzero_rows < len(self.rows)

    @property
    def is_automaton(self) -> bool:
        """Whether every row has exactly one positive entry."""
        return len(self.columns) == len(self.rows) and not self.has_zero_row

    @property
    def is_deterministic(self) -> bool:
        """Whether no row has more than one positive entry."""
        return self._nonzero_rows == len(self.columns)

    @cached_property
    def has_positive_diagonal(self) -> bool:
        on_diagonal = self.rows[owners(self.row_start)] == self.columns
        return bool(np.count_nonzero(on_diagonal) == len(self.rows))

    def stored(self, letter: int) -> tuple[Ints, Ints, Ints]:
        """One letter's stored rows, their offsets from 0, and their columns."""
        first, last = self.letter_start[letter], self.letter_start[letter + 1]
        start = self.row_start[first : last + 1]
        return self.rows[first:last], start - start[0], self.columns[start[0] : start[-1]]

    def stored_rows(self, letter: int) -> dict[int, list[int]]:
        """One letter's stored rows, each with its positive columns."""
        rows, start, columns = (array.tolist() for array in self.stored(letter))
        return {row: columns[start[r] : start[r + 1]] for r, row in enumerate(rows)}

    def all_rows(self, letter: int) -> list[list[int]]:
        """The positive columns of each of one letter's rows, identity rows included."""
        stored = self.stored_rows(letter)
        return [stored.get(row, [row]) for row in range(self.size)]

    def stored_entries(self) -> tuple[Ints, Ints, Ints, Floats]:
        """The letter, row, column and weight of each stored entry."""
        row_of = owners(self.row_start)
        return owners(self.letter_start)[row_of], self.rows[row_of], self.columns, self.weights

    def expanded(self) -> tuple[Ints, Ints, Floats]:
        """Offsets, columns and weights of all rows: row i of letter k is number k·size + i."""
        if len(self.rows) == self.count * self.size:
            return self.row_start, self.columns, self.weights
        stored = owners(self.letter_start) * self.size + self.rows
        if self.is_automaton:
            start = np.arange(self.count * self.size + 1)
            columns, weights = (start[:-1] % self.size).astype(np.int32), np.ones(len(start) - 1)
            columns[stored], weights[stored] = self.columns, self.weights
            return start, columns, weights
        counts = np.ones(self.count * self.size, dtype=np.int64)
        counts[stored] = self.lengths
        start = offsets(counts)
        columns = (owners(start) % self.size).astype(np.int32)
        weights = np.ones(len(columns))
        places = spans(start, stored)
        columns[places], weights[places] = self.columns, self.weights
        return start, columns, weights

    def entries(self, letter: int) -> tuple[Ints, Ints, Floats]:
        """The row, column and weight of each entry of one letter, identity rows included."""
        start, columns, weights = self.select(np.array([letter])).expanded()
        return owners(start), columns, weights

    def select(self, letters: Ints) -> "Stack":
        """The stack of these letters, in this order."""
        rows = spans(self.letter_start, letters)
        places = spans(self.row_start, rows)
        return Stack(
            self.size,
            offsets(self.letter_start[letters + 1] - self.letter_start[letters]),
            self.rows[rows],
            offsets(self.row_start[rows + 1] - self.row_start[rows]),
            self.columns[places],
            self.weights[places],
        )

    def transposed(self) -> "Stack":
        """The transposes' zero patterns, with every row stored. For engines, not for a set."""
        start, columns, _ = self.expanded()
        letter, row = np.divmod(owners(start), self.size)
        lines = letter * self.size + columns
        return Stack(
            self.size,
            np.arange(self.count + 1) * self.size,
            np.tile(np.arange(self.size), self.count),
            offsets(np.bincount(lines, minlength=self.count * self.size)),
            row[np.argsort(lines, kind="stable")],
            np.ones(len(row)),
        )

    def beside(self, table: Ints) -> "Stack":
        """With further states: letter k takes the i-th to `table[k, i]`, or nowhere if −1."""
        letter, state = np.nonzero(table != np.arange(table.shape[1]))
        target = table[letter, state]
        letters = np.concatenate((owners(self.letter_start), letter))
        lengths = np.concatenate((self.lengths, np.where(target >= 0, 1, 0)))
        columns = np.concatenate((self.columns, self.size + target[target >= 0]))
        order = np.argsort(letters, kind="stable")
        return Stack(
            self.size + table.shape[1],
            offsets(np.bincount(letters, minlength=self.count)),
            np.concatenate((self.rows, self.size + state))[order],
            offsets(lengths[order]),
            columns[spans(offsets(lengths), order)],
            np.ones(len(columns)),
        )

    def copies(self, count: int) -> "Stack":
        """Each letter acting on `count` copies of the states: state i of copy c is c·size + i."""
        many = self.select(np.repeat(np.arange(self.count), count))
        shift = owners(many.letter_start) % count * self.size
        return Stack(
            count * self.size,
            many.letter_start[::count].copy(),
            many.rows + shift,
            many.row_start,
            many.columns + shift[owners(many.row_start)],
            many.weights,
        )
