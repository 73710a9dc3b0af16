"""What the kernels for small automata share: their input, their output and their limits.

A set of states is one or two 64-bit words, in which bit q stands for state q.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from colprim.runtime.kernel import I32, U8, U64, U8Grid, subroutine
from colprim.runtime.vectors import LANE_NUMBERS, LANES, load, repeat, store

NO_WORD = -1
UNSETTLED = -2
Verdict: TypeAlias = tuple[int, tuple[int, ...] | None]  # One of those, or a length and its word.
UNDEFINED = 255  # This is the target −1, as an unsigned byte.

MOST_STATES = 128
MOST_LETTERS = 64  # Each letter has tables of up to 128 KB, filled anew for each automaton.
MOST_IMAGES = 1 << 16  # See `most_images`.
IMAGES_IN_A_CALL = 1 << 22  # After so many, a kernel returns, and the limits can be checked.

ONE = np.uint64(1)
# Lane j of row i is all ones if the number j has bit i.
_LANE_MASKS = np.concatenate([-(LANE_NUMBERS >> np.uint64(bit) & ONE) for bit in range(3)])


class Batch(NamedTuple):
    """Automata, and the place for their answers.

    A row of `targets` is one automaton: the targets of all states under the first letter, then
    under the second, and so on. If the automata are not deterministic, the row goes on with more
    targets in the same order. There are at least two states. Each call writes its words one after
    the other, unless `words` is empty.
    """

    targets: U8Grid
    letters: int
    states: int
    lengths: I32
    words: U8


def fits(letters: int, states: int) -> bool:
    """Whether the kernels look at automata of this shape at all."""
    return letters <= MOST_LETTERS and states <= MOST_STATES


@subroutine
def most_images(states: int) -> int:
    """A search that takes more work than so many images of sets is left unsettled.

    The portfolio's pruning then pays for its set-up. This also bounds the memory and a word's
    length. Above 64 states the limit is higher, since even common automata need more.
    """
    return MOST_IMAGES if states <= 64 else 4 * MOST_IMAGES


@subroutine
def fill_unions(table: U64, start: int, sets: U64, first: int, count: int) -> None:
    """Tabulate the unions of the `count` sets from `sets[first]` on.

    Entry `start` + x becomes the union of those whose bits x has. At least three sets are read, and
    at least eight entries are written.
    """
    unions = repeat(sets[np.uint64(first)]) & load(_LANE_MASKS, 0)
    unions = unions | (repeat(sets[np.uint64(first + 1)]) & load(_LANE_MASKS, LANES))
    unions = unions | (repeat(sets[np.uint64(first + 2)]) & load(_LANE_MASKS, 2 * LANES))
    store(table, start, unions)
    for bit in range(3, count):
        added = repeat(sets[np.uint64(first + bit)])
        for entry in range(start, start + (1 << bit), LANES):
            store(table, entry + (1 << bit), load(table, entry) | added)
