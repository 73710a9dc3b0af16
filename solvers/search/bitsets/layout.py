"""The two layouts of a list of sets of states: as rows, and bit-sliced.

As rows, `sets[s, w]` holds states 64w…64w+63 of set s. Bit-sliced, the list is transposed: each
state has a vector with one bit for each set, so one instruction acts on that state in all of them.

A *batch* is 512 sets, with a narrow vector for each state; set s is bit s // LANES of word
s % LANES. A *block* is eight batches side by side, with a wide vector for each state.
"""

import numpy as np

from colprim.core.arrays import Bits, Bools, Ints
from colprim.runtime.kernel import U64, Kernel, U64Grid, subroutine
from colprim.runtime.vectors import (
    LANES,
    WIDE_LANES,
    aligned_words,
    load,
    load_wide,
    repeat,
    repeat_wide,
    store,
)
from colprim.solvers.moves import Moves

BATCH = 64 * LANES  # This is also the number of machine words that 64 sliced states take.
BLOCK = 64 * WIDE_LANES


def width_of(size: int) -> int:
    """The machine words in the row of a set."""
    return (size + 63) // 64


def singletons(states: Ints, size: int) -> Bits:
    sets = np.zeros((len(states), width_of(size)), dtype=np.uint64)
    sets[np.arange(len(states)), states >> 6] = np.uint64(1) << (states & 63).astype(np.uint64)
    return sets


def packed(members: Bools) -> Bits:
    """Make sets from a table of truth values with a column for each state."""
    padded = np.zeros((len(members), 64 * width_of(members.shape[1])), dtype=bool)
    padded[:, : members.shape[1]] = members
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)


def one_set(states: Ints, size: int) -> Bits:
    """The list whose only set is these states."""
    members = np.zeros(64 * width_of(size), dtype=bool)
    members[states] = True
    return np.packbits(members, bitorder="little").view("<u8").astype(np.uint64)[None]


def unpacked(sets: Bits, size: int) -> Bools:
    """The inverse of `packed`."""
    octets = sets.astype("<u8").view(np.uint8)
    return np.unpackbits(octets, axis=1, count=size, bitorder="little").view(bool)


def preimages(sets: Bits, moves: Moves, out: Bits) -> None:
    """Set `out[s·letters + k]` to the preimage of `sets[s]` under letter k."""
    fill_preimages(sets, moves, room_to_slice(sets), out)


def room_to_slice(sets: Bits) -> Bits:
    return aligned_words((sets.shape[1] + 1) * BATCH)


@Kernel
def fill_preimages(sets: U64Grid, moves: Moves, sliced: U64, out: U64Grid) -> None:
    size, start, targets, universal = moves
    width = sets.shape[1]
    letters = (len(start) - 1) // size
    complement = repeat(-universal)
    tile = width * BATCH  # One machine word of each result is made here, after the sliced input.
    for first in range(0, len(sets), BATCH):
        count = min(BATCH, len(sets) - first)
        for w in range(width):
            for s in range(count):
                sliced[np.uint64(w * BATCH + s)] = sets[np.uint64(first + s), w]
            transpose(sliced, w * BATCH)
        for k in range(letters):
            for w in range(width):
                for bit in range(64):
                    union = repeat(0)
                    line = k * size + 64 * w + bit
                    if 64 * w + bit < size:
                        for e in range(start[line], start[line + 1]):
                            union = union | load(sliced, targets[e] * LANES) ^ complement
                        union = union ^ complement
                    store(sliced, tile + bit * LANES, union)
                transpose(sliced, tile)
                for s in range(count):
                    out[np.uint64((first + s) * letters + k), w] = sliced[np.uint64(tile + s)]


@subroutine
def slice_block(sets: U64Grid, block: U64, tile: int) -> None:
    """Slice up to BLOCK sets into the start of `block`, using BATCH words from `tile` on."""
    for batch in range(BLOCK // BATCH):
        count = min(BATCH, len(sets) - batch * BATCH)
        for w in range(sets.shape[1]):
            for bit in range(64):
                store(block, tile + bit * LANES, repeat(0))
            for s in range(count):
                block[np.uint64(tile + s)] = sets[np.uint64(batch * BATCH + s), w]
            if count > 0:
                transpose(block, tile)
            for bit in range(64):
                at = (64 * w + bit) * WIDE_LANES + batch * LANES
                store(block, at, load(block, tile + bit * LANES))


@subroutine
def sliced_preimages(moves: Moves, letter: int, block: U64, out: U64) -> None:
    """Write the block of the preimages of a block's sets under one letter."""
    size, _, targets, universal = moves
    start = moves.start[letter * size :]
    for state in range(size):
        union = repeat_wide(-universal)
        for e in range(start[state], start[state + 1]):
            holders = load_wide(block, targets[e] * WIDE_LANES)
            union = union & holders if universal else union | holders
        store(out, state * WIDE_LANES, union)


@subroutine
def set_at(word: int, bit: int) -> int:
    """The set that a bit of a block's wide vector stands for."""
    return word // LANES * BATCH + bit * LANES + word % LANES


@subroutine
def transpose(words: U64, at: int) -> None:
    """Transpose, in each lane, the 64×64 bits of the 64 vectors that start at word `at`."""
    half, mask = 32, np.uint64(0xFFFFFFFF)
    while half:
        shift, masks = repeat(half), repeat(mask)
        for pair in range(32):
            low = at + (pair + (pair & -half)) * LANES
            high = low + half * LANES
            a, b = load(words, low), load(words, high)
            swap = ((a >> shift) ^ b) & masks
            store(words, low, a ^ (swap << shift))
            store(words, high, b ^ swap)
        half >>= 1
        mask ^= mask << np.uint64(half)
