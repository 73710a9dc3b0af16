"""Breadth-first search from the set of all states to a single one, with a table of all subsets.

It suits deterministic automata that are so small that even the whole table is within the limit.
"""

from typing import Any, NamedTuple

import numpy as np

from colprim.runtime.kernel import U32, U64, Kernel, subroutine
from colprim.runtime.vectors import aligned_words
from colprim.solvers.small.layout import (
    IMAGES_IN_A_CALL,
    MOST_IMAGES,
    NO_WORD,
    ONE,
    UNDEFINED,
    Batch,
    fill_unions,
)

# An entry of the queue holds, from its lowest bit up, a set, the place in the queue of the set that
# it is an image of, its distance from the start, and the letter that led to it.
_FIELD = np.uint64((1 << 18) - 1)
_PARENT, _DISTANCE, _LETTER = np.uint64(18), np.uint64(36), np.uint64(54)
_HALF = 256  # Each letter has a table of so many images for either half of the states.


class Workspace(NamedTuple):
    targets: U64  # each state's target under each letter, as a set
    images: U64
    queue: U64
    seen: U32  # for each set, the number of the last automaton that reached it, counted from 1


def suits(letters: int, states: int) -> bool:
    return letters << states <= MOST_IMAGES


def workspace(letters: int, states: int) -> Workspace:
    return Workspace(
        targets=np.zeros(letters * states + 3, dtype=np.uint64),
        images=aligned_words(2 * _HALF * letters),
        queue=np.empty((letters << states) + letters + 1, dtype=np.uint64),
        seen=np.zeros(1 << states, dtype=np.uint32),
    )


@Kernel
def search(batch: Batch, space: Workspace, first: int) -> int:
    """Answer the automata from number `first` on. Return the first one that is still to do."""
    images = written = 0
    for number in range(first, len(batch.lengths)):
        # With a constant number of letters, the compiler unrolls the loops over them.
        if batch.letters == 2:
            expanded, entry = _explore(batch, space, number, 2)
        else:
            expanded, entry = _explore(batch, space, number, batch.letters)
        length: Any = np.int64(entry >> _DISTANCE & _FIELD)
        batch.lengths[np.uint64(number)] = length if length else NO_WORD
        if len(batch.words):
            for place in range(written + length - 1, written - 1, -1):
                batch.words[place] = entry >> _LETTER
                entry = space.queue[entry >> _PARENT & _FIELD]
            written += length
        images += expanded * batch.letters
        if images > IMAGES_IN_A_CALL:
            return number + 1
    return len(batch.lengths)


@subroutine
def _explore(batch: Batch, space: Workspace, number: int, letters: int) -> tuple[Any, Any]:
    """Return how many sets were expanded, and the entry of the first single state, or else 0."""
    states, (targets, images, queue, seen) = batch.states, space
    everything = (ONE << np.uint64(states)) - ONE
    for place in range(letters * states):
        # An undefined transition leads to all states. That set is the start, so it is dropped.
        target = batch.targets[np.uint64(number), np.uint64(place)]
        targets[np.uint64(place)] = everything if target == UNDEFINED else ONE << np.uint64(target)
    low = states // 2
    for letter in range(letters):
        fill_unions(images, 2 * letter * _HALF, targets, letter * states, low)
        fill_unions(images, (2 * letter + 1) * _HALF, targets, letter * states + low, states - low)

    stamp = np.uint32(number + 1)
    queue[0] = everything
    head, tail = np.uint64(0), ONE
    while head < tail:
        entry = queue[head]
        members = entry & _FIELD
        is_new = seen[members] != stamp
        seen[members] = stamp
        lower = members & ((ONE << np.uint64(low)) - ONE)
        upper = (members >> np.uint64(low)) + np.uint64(_HALF)
        origin = (entry & _FIELD << _DISTANCE) + (ONE << _DISTANCE) + (head << _PARENT)
        head += ONE
        for letter in range(letters):
            table = np.uint64(2 * letter * _HALF)
            image = images[table + lower] | images[table + upper]
            entry = image | origin | np.uint64(letter) << _LETTER
            if not image & (image - ONE):
                return np.int64(head), entry
            queue[tail + np.uint64(letter)] = entry
        # Whether a set is new cannot be predicted, so its images are kept or not without a branch.
        tail += np.uint64(is_new) * np.uint64(letters)
    return np.int64(head), np.uint64(0)
