"""The passes of the signature filter, from bit-sliced sets to the few signatures that matter.

Bit r of a signature says whether a set, once a word is applied to it, holds the state of rank r. A
pass first chooses among the sets of a block, and makes whole signatures only for those. Images are
chosen by a table. Informed sets are chosen by the size of their signatures, which is counted
without leaving the bit-sliced form: most are too small to hold any image. The others are sparse,
so their table tells more of them apart if signatures are *folded*: of a table's b bits, bit r then
stands for the ranks r and b + r together.
"""

from typing import NamedTuple

import numpy as np

from colprim.runtime.kernel import I32, I64, U32, U64, I32Grid, Kernel, U64Grid, subroutine
from colprim.runtime.vectors import (
    LANE_NUMBERS,
    LANES,
    WIDE_LANES,
    Vector,
    any_bit,
    count_bits,
    load,
    load_wide,
    lowest_bit,
    prefetch,
    repeat,
    repeat_wide,
    store,
)
from colprim.solvers.search.bitsets.layout import BATCH, BLOCK, set_at
from colprim.solvers.search.subset_join.signature_tables import keep_marked, list_likely, mark

# What a scan does: mark the informed sets in the table, or keep the images that it marks, or keep
# the informed sets whose folded complements it marks, and a few more.
MARK, IMAGES, INFORMED = range(3)
# The cursor: the next pair of a block and a word, the stride between pairs, and the sets kept.
NEXT, STRIDE, KEPT = range(3)
BLOCKS_A_CALL = 4096
UNRANKED = 56  # A state of this rank is in no signature. The higher bits are for `confirmation`.
SHORT_BITS = 32  # Transposing a block makes this many bits of each signature.
# Rows of a block start this many words apart. A power of two would crowd them into few cache sets.
ROW = WIDE_LANES + LANES
MANY_CHOSEN = 64  # So many sets of a block repay transposing it, instead of picking out each.
MOST_COUNTED = 16  # Sizes are counted in four bits.
# `Tile.chains` has a place for each set of a block. From HEADS on it has the first entry of each
# bit. From LINKS on it has, for each entry, the next one of the same bit.
HEADS = BLOCK
LINKS = HEADS + 2 * SHORT_BITS


class Sliced(NamedTuple):
    """So many bit-sliced sets. The blocks may come in several groups, each for its own words."""

    blocks: U64Grid
    sets: int
    in_last: U64  # This wide vector marks the sets that the last block of a group has.


class Projection(NamedTuple):
    """Under word w, row `rows[w, e]` of a block counts for the bit `rank[states[w, e]]`.

    A table with a single row holds for all words.
    """

    rows: I32Grid
    states: I32Grid
    rank: I32


class Tile(NamedTuple):
    """Room for one block. An *entry* is a row of the block that counts for some bit."""

    words: U64
    signatures: U32  # This is `words`, seen in halves. It has room for two transposed blocks.
    chains: I32
    starts: I64  # For each entry, this is where its row starts,
    bits: U64  # and this is its bit.
    chosen: U64  # This wide vector marks the chosen sets.


class Candidates(NamedTuple):
    """The sets that passed, by their long signatures and by their numbers.

    A long signature has a bit for every ranked state. A number is word·2³² + set.
    """

    signatures: U64
    numbers: U64


@Kernel
def scan(
    side: Sliced,
    projection: Projection,
    mode: int,
    least: int,
    table: U64,
    room: Tile,
    kept: Candidates,
    cursor: I64,
) -> None:
    """Go on for a while, or until `kept` is nearly full.

    Informed sets with fewer than `least` bits may be passed over. To be marked they need so many
    among the table's bits, and to be kept among those of a long signature.
    """
    blocks, sets, in_last = side
    mask = 64 * len(table) - 1
    width = count_bits(mask) if mode == MARK else UNRANKED
    blocks_a_group = (sets + BLOCK - 1) // BLOCK
    pairs = blocks_a_group * max(len(projection.rows), len(projection.states))
    words_a_group = pairs // len(blocks)
    last = min(pairs, cursor[NEXT] + BLOCKS_A_CALL * cursor[STRIDE])
    while cursor[NEXT] < last and cursor[KEPT] + BLOCK <= len(kept.numbers):
        number, word = divmod(cursor[NEXT], words_a_group)
        group, place = divmod(number, blocks_a_group)
        word += group * words_a_group
        cursor[NEXT] += cursor[STRIDE]
        block = blocks[number]
        entries = _list_entries(projection, word, width, room)
        signatures, numbers = kept.signatures[cursor[KEPT] :], kept.numbers[cursor[KEPT] :]
        first = word << 32 | place * BLOCK
        if mode == IMAGES:
            count = _list_images(block, entries, table, room)
            if count >= MANY_CHOSEN:
                _short_signatures(block, SHORT_BITS, SHORT_BITS, room)
                end = (word << 32) + sets
                cursor[KEPT] += _gather(count, first, end, room, signatures, numbers)
                continue
            _choose_listed(count, room)
        else:
            _choose_large(block, entries, min(least, MOST_COUNTED), room)
        if mode == INFORMED and _count(room.chosen) >= MANY_CHOSEN:
            _choose_listed(_list_informed(block, entries, table, room), room)
        if place == blocks_a_group - 1:
            store(room.chosen, 0, load_wide(room.chosen, 0) & load_wide(in_last, 0))
        count = _extract(block, entries, first, room, signatures, numbers)
        if mode == MARK:
            for signature in signatures[:count]:
                mark(table, signature)
        else:
            cursor[KEPT] += count


@subroutine
def _count(words: U64) -> int:
    count = 0
    for word in words:
        count += count_bits(word)
    return count


@subroutine
def _list_entries(projection: Projection, word: int, width: int, room: Tile) -> int:
    """List the entries for the lowest `width` bits under a word, and count them."""
    rows = projection.rows[word % len(projection.rows)]
    states = projection.states[word % len(projection.states)]
    count = np.uint64(0)
    for e in range(len(states)):
        bit = projection.rank[np.uint32(states[e])]
        room.starts[count], room.bits[count] = rows[e] * ROW, bit
        count += np.uint64(bit < width)
    return int(np.int64(count))


@subroutine
def _choose_large(block: U64, entries: int, least: int, room: Tile) -> None:
    """Choose the sets that have at least so many entries, by a counter that then overflows.

    The counter is bit-sliced like the sets. A full adder takes in two entries at a time.
    """
    start = MOST_COUNTED - least
    for at in range(0, WIDE_LANES, LANES):
        ones, twos, fours = _digit(start, 0), _digit(start, 1), _digit(start, 2)
        eights, overflow = _digit(start, 3), _digit(start, 4)
        for e in range(-(entries & 1), entries, 2):
            a = load(block, room.starts[np.uint64(e)] + at) if e >= 0 else repeat(0)
            b = load(block, room.starts[np.uint64(e + 1)] + at)
            prefetch(block, room.starts[np.uint64(max(e, 0))] + at + LANES)
            prefetch(block, room.starts[np.uint64(e + 1)] + at + LANES)
            ones, carry = ones ^ (a ^ b), a & b | ones & (a ^ b)
            twos, carry = twos ^ carry, twos & carry
            fours, carry = fours ^ carry, fours & carry
            eights, carry = eights ^ carry, eights & carry
            overflow = overflow | carry
        store(room.chosen, at, overflow)


@subroutine
def _digit(number: int, place: int) -> Vector:
    """One binary digit of a number, for every set of a batch."""
    return repeat(-(number >> place & 1))


@subroutine
def _list_images(block: U64, entries: int, table: U64, room: Tile) -> int:
    """List the places of the images that the table marks, and count them."""
    _chain_entries(entries, 0, room)
    _short_signatures(block, 0, SHORT_BITS, room)
    likely = list_likely(room.signatures, table, room.chains)
    return keep_marked(room.signatures, 0, table, room.chains[:likely])


@subroutine
def _list_informed(block: U64, entries: int, table: U64, room: Tile) -> int:
    """List the places of the chosen sets whose complements the table marks, and count them."""
    bits = count_bits(64 * len(table) - 1)
    _chain_entries(entries, bits, room)
    _short_signatures(block, 0, bits, room)
    count = 0
    for lane in range(WIDE_LANES):
        left = room.chosen[lane]
        while left:
            bit = lowest_bit(left)
            room.chains[np.uint64(count)] = (bit & 31) << 7 | lane << 1 | bit >> 5
            count += 1
            left &= left - np.uint64(1)
    return keep_marked(room.signatures, -1, table, room.chains[:count])


@subroutine
def _choose_listed(count: int, room: Tile) -> None:
    store(room.chosen, 0, repeat_wide(0))
    for place in room.chains[:count]:
        lane, bit = _position(place)
        room.chosen[lane] |= np.uint64(1) << np.uint64(bit)


@subroutine
def _gather(listed: int, first: int, end: int, room: Tile, signatures: U64, numbers: U64) -> int:
    """Do what `_extract` does for the listed sets with numbers below `end`, from both halves."""
    count = np.uint64(0)
    for place in room.chains[:listed]:
        high = np.uint64(room.signatures[np.uint32(BLOCK + place)]) << np.uint64(SHORT_BITS)
        signatures[count] = high | room.signatures[np.uint32(place)]
        numbers[count] = number = first + set_at(*_position(place))
        count += np.uint64(number < end)
    return int(np.int64(count))


@subroutine
def _position(place: int) -> tuple[int, int]:
    """The word and the bit of a wide vector that belong to a place."""
    return place >> 1 & 63, place >> 7 | (place & 1) << 5


@subroutine
def _chain_entries(entries: int, fold: int, room: Tile) -> None:
    """Chain the entries of each bit. The `fold` bits above the lowest `fold` count for those."""
    heads, following = room.chains[HEADS:LINKS], room.chains[LINKS:]
    for r in range(LINKS - HEADS):
        heads[r] = -1
    for e in range(entries):
        bit = np.int64(room.bits[e])
        folded = np.uint64(bit - fold * (bit >= fold))
        following[e] = heads[folded]
        heads[folded] = e


@subroutine
def _short_signatures(block: U64, first_bit: int, bits: int, room: Tile) -> None:
    """Write so many bits of all signatures of a block, from the first half or the second.

    A set's *place* is where its bits go: half h of word w of wide vector v is for the set at bit
    32h + v of word w.
    """
    heads, following = room.chains[HEADS + first_bit :], room.chains[LINKS:]
    tile = room.words[first_bit * WIDE_LANES :]
    for r in range(SHORT_BITS):
        union = repeat_wide(0)
        e = heads[r] if r < bits else -1
        while e >= 0:
            union = union | load_wide(block, room.starts[np.uint32(e)])
            e = following[np.uint32(e)]
        store(tile, r * WIDE_LANES, union)
    half, mask = 16, np.uint64(0x0000FFFF0000FFFF)
    while half:
        shift, masks = repeat(half), repeat(mask)
        for pair in range(16):
            first = (pair + (pair & -half)) * WIDE_LANES
            for low in range(first, first + WIDE_LANES, LANES):
                high = low + half * WIDE_LANES
                a, b = load(tile, low), load(tile, high)
                swap = ((a >> shift) ^ b) & masks
                store(tile, low, a ^ (swap << shift))
                store(tile, high, b ^ swap)
        half >>= 1
        mask ^= mask << np.uint64(half)


@subroutine
def _extract(
    block: U64, entries: int, first: int, room: Tile, signatures: U64, numbers: U64
) -> int:
    """Write the chosen sets' signatures, and their numbers from `first` on, and count them.

    Each round takes the lowest set that is left in every lane of a batch. A lane with none left
    writes too, which saves a branch, but is not counted.
    """
    lanes, starts, bits = room.words, room.starts, room.bits
    count = np.uint64(0)
    for at in range(0, WIDE_LANES, LANES):
        left = load(room.chosen, at)
        base = repeat(first + at // LANES * BATCH) + load(LANE_NUMBERS, 0)
        while any_bit(left):
            store(lanes, 0, left)
            shifts, found = lowest_bit(left) & repeat(63), repeat(0)
            for e in range(entries):
                held = load(block, starts[e] + at) >> shifts & repeat(1)
                found = found | held << repeat(bits[e])
            store(lanes, LANES, found)
            store(lanes, 2 * LANES, base + (shifts << repeat(count_bits(LANES - 1))))
            for lane in range(LANES):
                is_set = np.uint64(lanes[lane] != 0)
                signatures[count], numbers[count] = lanes[LANES + lane], lanes[2 * LANES + lane]
                count += is_set
            left = left & left + repeat(-1)
    return int(np.int64(count))
