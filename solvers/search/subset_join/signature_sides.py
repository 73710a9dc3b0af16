"""The two sides of a signature join, bit-sliced, with tables of where their words lead.

A table has a row for each word of one length, in lexicographic order, and takes each state to its
target. A run that branches or dies on the way ends in one more state, whose number is `moves.size`.
"""

import numpy as np

from colprim.core.arrays import Bits, Floats, Ints
from colprim.core.limits import Budget
from colprim.runtime.kernel import U64, I32Grid, Kernel, U64Grid
from colprim.runtime.threads import chunks, run_all
from colprim.runtime.vectors import WIDE_LANES, aligned_words, load_wide, store
from colprim.solvers.moves import Moves
from colprim.solvers.parameters import Parameters
from colprim.solvers.search.bitsets.layout import (
    BATCH,
    BLOCK,
    packed,
    set_at,
    slice_block,
    unpacked,
)
from colprim.solvers.search.subset_join.signature_kernels import (
    MOST_COUNTED,
    ROW,
    UNRANKED,
    Projection,
    Sliced,
)

SAMPLE = 1024  # The frequency of each state is estimated from at most this many sets.


class ImageSide:
    """The images of some sets under all outer words of at most `longest` letters."""

    def __init__(self, sets: Bits, targets: Ints, longest: int, budget: Budget) -> None:
        letters, size = len(targets), targets.shape[1] - 1
        self.words = _tables(np.arange(size, dtype=np.int32)[None], targets, longest)
        # For each length, this is how many states of an image land on each state.
        self.loads = [np.append(_frequencies(sets, size), 0.0)]
        for _ in range(longest):
            shares = np.tile(self.loads[-1] / letters, letters)
            self.loads.append(np.bincount(targets.ravel(), shares, size + 1).astype(float))
        self.sliced = _sliced(sets, budget)
        self.early = 0  # So many letters have been applied to `sliced`.
        self._targets = targets
        self._states = self.words

    def apply_early_letters(self, tuning: Parameters, budget: Budget, reserved: int) -> None:
        """Apply the first letters once and for all, as far as memory allows beside `reserved`.

        That merges most rows of a block, so each pass over it reads less.
        """
        blocks = len(self.sliced.blocks)
        most = min(tuning.early_blocks / blocks, len(self.words[-1]) / tuning.late_words)
        for length in reversed(range(1, len(self.words))):
            if len(table := self.words[length]) > most:
                continue
            rows = 1 + np.count_nonzero(np.diff(np.sort(table)), axis=1).max()
            if budget.has_memory(reserved + 8 * len(table) * blocks * rows * ROW):
                self.early = length
                late = len(self.words) - 1 - length
                self._states = _tables(self._apply_early_words(), self._targets, late)
                return

    def projection(self, length: int, rank: Ints) -> Projection:
        states = self._states[length - self.early]
        return Projection(np.arange(states.shape[1], dtype=np.int32)[None], states, rank)

    def _apply_early_words(self) -> Ints:
        """Apply the early words, and return for each the states that its rows then stand for."""
        table = self.words[self.early]
        words, size = table.shape
        numbers = np.arange(words)[:, None]
        reached = np.zeros((words, size + 1), dtype=bool)
        reached[numbers, table] = True
        rows = (reached.cumsum(axis=1) - 1)[numbers, table].astype(np.int32)
        states = np.full((words, rows.max() + 1), size, dtype=np.int32)
        states[numbers, rows] = table
        shape = words * len(self.sliced.blocks), states.shape[1] * ROW
        merged = aligned_words(shape[0] * shape[1]).reshape(shape)
        merged.fill(0)
        _merge_rows(self.sliced.blocks, rows, merged)
        self.sliced = self.sliced._replace(blocks=merged)
        return states


class InformedSide:
    """The preimages of the informed sets under all inner words of `length` letters."""

    def __init__(self, sets: Bits, targets: Ints, length: int, budget: Budget) -> None:
        size = targets.shape[1] - 1
        self.words = _tables(np.arange(size, dtype=np.int32)[None], targets, length)[-1]
        self.sliced = _sliced(sets, budget)
        self.shares: Floats = _frequencies(sets, size)[self.words].mean(axis=0)
        self._densities = np.bitwise_count(_sample(sets)).sum(axis=1) / size

    def fewest_rare(self, holders: float) -> int:
        """The fewest random states that fewer than so many sets are expected to hold together."""
        chances = np.vander(self._densities, MOST_COUNTED).mean(axis=0)
        return int(np.count_nonzero(self.sliced.sets * len(self.words) * chances >= holders))

    def projection(self, rank: Ints) -> Projection:
        states = np.flatnonzero(rank < UNRANKED).astype(np.int32)
        return Projection(self.words.take(states, axis=1), states[None], rank)


def unbranched_targets(moves: Moves) -> Ints:
    """Each letter as a function, with an extra state for the rows that have no single entry."""
    targets = np.full((moves.letters, moves.size + 1), moves.size, dtype=np.int32)
    single = np.flatnonzero(np.diff(moves.start) == 1)
    targets[np.divmod(single, moves.size)] = moves.targets[moves.start[single]]
    return targets


def _tables(first: Ints, targets: Ints, letters: int) -> list[Ints]:
    """This table, and its extensions by up to so many letters."""
    tables = [first]
    for _ in range(letters):
        longer = targets[:, tables[-1]].swapaxes(0, 1).reshape(-1, first.shape[1])
        tables.append(np.ascontiguousarray(longer))
    return tables


def bytes_to_slice(sets: Bits) -> int:
    count, span = _sliced_shape(sets)
    return count * span * sets.itemsize


def _sliced_shape(sets: Bits) -> tuple[int, int]:
    """The number of blocks, and the machine words in each."""
    return -(-len(sets) // BLOCK), 64 * sets.shape[1] * ROW


def _sliced(sets: Bits, budget: Budget) -> Sliced:
    count, span = _sliced_shape(sets)
    blocks = aligned_words(count * span).reshape(count, span)

    def fill(part: slice) -> None:
        rows = sets[part.start * BLOCK : part.stop * BLOCK]
        _slice_blocks(rows, blocks[part], aligned_words(span + BATCH))

    run_all(fill, chunks(count, 16), budget)
    numbers = np.array(set_at(*np.indices((WIDE_LANES, 64))))
    return Sliced(blocks, len(sets), packed(numbers < len(sets) - (count - 1) * BLOCK).ravel())


def _frequencies(sets: Bits, size: int) -> Floats:
    """For each state, the share of the sets that hold it."""
    members = unpacked(_sample(sets), size)
    shares: Floats = members.sum(axis=0, dtype=np.uint16) / len(members)
    return shares


def _sample(sets: Bits) -> Bits:
    """Informed sets come largest first, so each stretch is stood for by its middle."""
    stride = 1 + len(sets) // SAMPLE
    return sets[stride // 2 :: stride]


@Kernel
def _slice_blocks(sets: U64Grid, blocks: U64Grid, scratch: U64) -> None:
    for number in range(len(blocks)):
        slice_block(sets[number * BLOCK : (number + 1) * BLOCK], scratch, len(scratch) - BATCH)
        for row in range(blocks.shape[1] // ROW):
            store(blocks[number], row * ROW, load_wide(scratch, row * WIDE_LANES))


@Kernel
def _merge_rows(blocks: U64Grid, rows: I32Grid, merged: U64Grid) -> None:
    """Add each state's vector of each block to row `rows[g, state]` of that block in group g."""
    for group in range(len(rows)):
        for number in range(len(blocks)):
            out = merged[group * len(blocks) + number]
            for state in range(rows.shape[1]):
                at = rows[group, state] * ROW
                store(out, at, load_wide(out, at) | load_wide(blocks[number], state * ROW))
