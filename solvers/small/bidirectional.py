"""Bidirectional breadth-first search over sets of at most 128 states.

The forward side holds images of the set of all states, and the backward side preimages of single
states. A word is found when a set in the last forward layer lies within one in the last backward
layer. The smaller layer grows, and keeps only sets that are new to its side. If the automaton is
not deterministic, only the backward side grows. A long search stops once for the pair criterion.
"""

from typing import NamedTuple

import numpy as np

from colprim.runtime.kernel import I32, I64, U64, Kernel, subroutine
from colprim.runtime.vectors import (
    LANES,
    Vector,
    aligned_words,
    any_bit,
    load,
    lowest_bit,
    prefetch,
    repeat,
    store,
)
from colprim.solvers.small.layout import (
    IMAGES_IN_A_CALL,
    MOST_STATES,
    NO_WORD,
    ONE,
    UNDEFINED,
    UNSETTLED,
    Batch,
    fill_unions,
    most_images,
)
from colprim.solvers.small.members import (
    ZERO,
    Members,
    common,
    difference,
    get,
    has_any,
    put,
    single,
    take_lowest,
    union,
)

FORWARD, BACKWARD = 0, 1
_FIRST_SLOTS = 1 << 10  # A hash table is kept at most a quarter full, until it has the most slots.
_MIX, _HIGH_MIX = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xC2B2AE3D27D4EB4F)
_TABLE = 8 * 256  # So many entries give one word of the images of each byte of one word.
# The last backward layer is bit-sliced in blocks. Row q of a block has a bit for each of its sets
# that holds q. One more row is all ones, and stands for the lowest state of the empty set.
_BLOCK, _BLOCK_WORDS = 64 * LANES, (MOST_STATES + 1) * LANES
_PAIRS = 1 << 14  # Comparing so many pairs of sets counts as one image.
_AHEAD = 12  # A slot is fetched so many sets before it is needed.


class Workspace(NamedTuple):
    """`rows`, `tables`, `sets`, `origins` and `slots` have the forward side's part first."""

    rows: U64  # for each letter and each word of a set, that word of each state's image or preimage
    undefined: U64  # for each letter, the states that have no transition
    tables: U64
    sets: U64  # layer after layer
    origins: I32  # for each set, its parent's place in `sets` times the letters, plus its letter
    slots: U64  # a hash table of the sets, in which the empty set is a free slot
    slot_counts: I64
    slices: U64
    partners: U64  # for each state, those that some word merges it with


@subroutine
def _most_sets(width: int) -> int:
    """Either side has room for so many sets."""
    return most_images(64 * width) + MOST_STATES + 1


@subroutine
def _most_slots(width: int) -> int:
    return 2 * most_images(64 * width)


def workspace(letters: int, states: int) -> Workspace:
    width = 1 if states <= 64 else 2
    return Workspace(
        rows=np.zeros(2 * letters * 64 * width**2, dtype=np.uint64),
        undefined=np.empty(letters * width, dtype=np.uint64),
        tables=aligned_words(2 * letters * _TABLE * width**2),
        sets=np.empty(2 * _most_sets(width) * width, dtype=np.uint64),
        origins=np.empty(2 * _most_sets(width), dtype=np.int32),
        slots=aligned_words(2 * _most_slots(width) * width),
        slot_counts=np.empty(2, dtype=np.int64),
        slices=aligned_words((_most_sets(width) // _BLOCK + 1) * _BLOCK_WORDS),
        partners=np.empty(states * width, dtype=np.uint64),
    )


def images_before_pairs(letters: int, states: int) -> int:
    """Most searches end sooner than this, and so never pay for the pair criterion."""
    return min(2 * letters * states * states, most_images(states))


@subroutine
def images_in_step(letters: int, forward: int, backward: int, goes_forward: bool) -> int:
    """The work of growing one of two layers of these sizes, and of comparing them afterwards."""
    return letters * ((forward if goes_forward else backward) + forward * backward // _PAIRS)


@Kernel
def search(batch: Batch, space: Workspace, first: int) -> int:
    """Answer the automata from number `first` on. Return the first one that is still to do."""
    images = written = 0
    for number in range(first, len(batch.lengths)):
        if batch.states <= 64:
            length, spent = _meet(batch, space, number, written, 1)
        else:
            length, spent = _meet(batch, space, number, written, 2)
        batch.lengths[number] = length
        written += max(length, 0)
        images += spent
        if images > IMAGES_IN_A_CALL:
            return number + 1
    return len(batch.lengths)


@subroutine
def _row(table: int, word: int, state: int, width: int) -> np.uint64:
    """The place in `rows` of one word of a state's image."""
    return np.uint64((table * width + word) * 64 * width + state)


@subroutine
def _tabulate(batch: Batch, space: Workspace, number: int, width: int) -> None:
    letters, states, rows = batch.letters, batch.states, space.rows
    for place in range(0, len(rows), LANES):
        store(rows, place, repeat(ZERO))
    for line in range(batch.targets.shape[1] // states):
        letter = line % letters
        undefined = ZERO, ZERO
        for state in range(states):
            target = int(np.int64(batch.targets[number, np.uint64(line * states + state)]))
            if target == UNDEFINED:
                undefined = union(undefined, single(state, width))
            else:
                rows[_row(letter, target >> 6, state, width)] |= ONE << np.uint64(target & 63)
                backward = _row(letters + letter, state >> 6, target, width)
                rows[backward] |= ONE << np.uint64(state & 63)
        put(space.undefined, letter, width, undefined)
    for plane in range(2 * letters * width):
        for low in range(0, 64 * width, 8):
            first = plane * 64 * width + low
            space.tables[32 * first] = 0
            if low < states:
                fill_unions(space.tables, 32 * first, rows, first, min(8, states - low))


@subroutine
def _image(tables: U64, table: int, members: Members, states: int, width: int) -> Members:
    low = high = ZERO
    for w in range(width):
        for byte in range(8):
            if width == 1 and byte == 4 and states <= 32:
                break
            value = members[w] >> np.uint64(8 * byte) & np.uint64(255)
            place = np.uint64((table * width * width + w) * _TABLE + byte * 256) + value
            low |= tables[place]
            if width == 2:
                high |= tables[place + np.uint64(2 * _TABLE)]
    return low, high


@subroutine
def _meet(batch: Batch, space: Workspace, number: int, written: int, width: int) -> tuple[int, int]:
    """Return the length and the images spent on it. A word goes to place `written`."""
    letters, states, sets = batch.letters, batch.states, space.sets
    is_deterministic = batch.targets.shape[1] == letters * states
    _tabulate(batch, space, number, width)
    everything = ZERO, ZERO
    for state in range(states):
        everything = union(everything, single(state, width))
        put(sets, _most_sets(width) + state, width, single(state, width))
    put(sets, 0, width, everything)
    space.slot_counts[FORWARD] = space.slot_counts[BACKWARD] = 0
    # Each side's last layer runs from the first of its two places to before the second.
    forward, backward = (0, 1), (_most_sets(width), _most_sets(width) + states)
    _slice(space, backward, width)
    prefix = suffix = images = 0
    patience = images_before_pairs(letters, states)
    while True:
        forward_size, backward_size = forward[1] - forward[0], backward[1] - backward[0]
        goes_forward = is_deterministic and forward_size <= backward_size
        images += images_in_step(letters, forward_size, backward_size, goes_forward)
        if images > patience:
            if not _pairs_merge(space, letters, states, width):
                return NO_WORD, images
            patience = 1 << 62
        if images > most_images(states):
            return UNSETTLED, images
        if goes_forward:
            forward = _grow(batch, space, FORWARD, forward, width)
            prefix += 1
        else:
            backward = _grow(batch, space, BACKWARD, backward, width)
            _slice(space, backward, width)
            suffix += 1
        if forward[0] == forward[1] or backward[0] == backward[1]:
            return NO_WORD, images
        inner = _first_covered(space, forward, backward[1] - backward[0], width)
        if inner >= 0:
            break
    if len(batch.words):
        outer = backward[0]
        while has_any(difference(get(sets, inner, width), get(sets, outer, width))):
            outer += 1
        for place in range(written + prefix - 1, written - 1, -1):
            inner, batch.words[place] = divmod(space.origins[inner], letters)
        for place in range(written + prefix, written + prefix + suffix):
            outer, batch.words[place] = divmod(space.origins[outer], letters)
    return prefix + suffix, images


@subroutine
def _grow(
    batch: Batch, space: Workspace, side: int, layer: tuple[int, int], width: int
) -> tuple[int, int]:
    """Append the layer that follows this one, and return it."""
    letters, sets = batch.letters, space.sets
    slots = space.slots[side * _most_slots(width) * width :]
    start, end = layer
    needed = min(4 * (end - side * _most_sets(width) + letters * (end - start)), _most_slots(width))
    if space.slot_counts[side] < needed:
        count = _FIRST_SLOTS
        while count < min(2 * needed, _most_slots(width)):
            count *= 2
        space.slot_counts[side] = count
        for slot in range(0, count * width, LANES):
            store(slots, slot, repeat(ZERO))
        for place in range(side * _most_sets(width), end):
            _insert(slots, count, get(sets, place, width), width)
    count, tail = space.slot_counts[side], end
    for letter in range(letters):
        forbidden = get(space.undefined, letter, width) if side == FORWARD else (ZERO, ZERO)
        for place in range(start, end):
            members = get(sets, place, width)
            if not has_any(common(members, forbidden)):
                image = _image(space.tables, side * letters + letter, members, batch.states, width)
                # Whether a set is new cannot be predicted, so it is appended without a branch.
                put(sets, tail, width, image)
                space.origins[np.uint64(tail)] = place * letters + letter
                tail += _insert(slots, count, image, width) if width == 1 else 1
    return end, tail if width == 1 else _keep_new(space, slots, count, end, tail)


@subroutine
def _keep_new(space: Workspace, slots: U64, count: int, first: int, last: int) -> int:
    """Drop the known sets from a layer of width 2, whose table is too large for the cache."""
    tail = first
    for place in range(first, last):
        prefetch(slots, 2 * _slot(get(space.sets, min(place + _AHEAD, last - 1), 2), count))
        members = get(space.sets, place, 2)
        put(space.sets, tail, 2, members)
        space.origins[np.uint64(tail)] = space.origins[np.uint64(place)]
        tail += _insert(slots, count, members, 2)
    return tail


@subroutine
def _slot(members: Members, count: int) -> int:
    mixed = members[0] * _MIX + members[1] * _HIGH_MIX
    return int(np.int64(mixed >> np.uint64(64 - lowest_bit(np.uint64(count)))))


@subroutine
def _insert(slots: U64, count: int, members: Members, width: int) -> bool:
    """Enter a set in a hash table, and tell whether it is new. The empty set never is."""
    slot = _slot(members, count)
    while True:
        low, high = get(slots, slot, width)
        differs = low ^ members[0] | high ^ members[1]
        if not min(low | high, differs):  # The slot is free, or holds this set.
            put(slots, slot, width, members)
            return bool(differs)
        slot = (slot + 1) & (count - 1)


@subroutine
def _slice(space: Workspace, layer: tuple[int, int], width: int) -> None:
    slices = space.slices
    for number in range(layer[1] - layer[0]):
        block, within = (number // _BLOCK) * _BLOCK_WORDS, number % _BLOCK
        if not within:
            for row in range(64 * width):
                store(slices, block + row * LANES, repeat(ZERO))
            store(slices, block + 64 * width * LANES, repeat(~ZERO))
        members = get(space.sets, layer[0] + number, width)
        word, bit = block + within // 64, ONE << np.uint64(within % 64)
        while has_any(members):
            state, members = take_lowest(members, width)
            slices[np.uint64(word + state * LANES)] |= bit


@subroutine
def _first_covered(space: Workspace, layer: tuple[int, int], sliced: int, width: int) -> int:
    """The place of a layer's first set that lies within one of the `sliced` sets, or else −1."""
    for place in range(layer[0], layer[1]):
        # The first rows are the same for every block, and mostly rule it out.
        first, rest = _take_rows(get(space.sets, place, width), width)
        for block in range(0, (sliced + _BLOCK - 1) // _BLOCK * _BLOCK_WORDS, _BLOCK_WORDS):
            supersets, left = _holders(space.slices, block, first), rest
            while any_bit(supersets):
                if not has_any(left):
                    return place
                rows, left = _take_rows(left, width)
                supersets = supersets & _holders(space.slices, block, rows)
    return -1


@subroutine
def _take_rows(members: Members, width: int) -> tuple[tuple[int, ...], Members]:
    """The eight lowest states, and the others. So many rows are combined between two branches."""
    a, members = take_lowest(members, width)
    b, members = take_lowest(members, width)
    c, members = take_lowest(members, width)
    d, members = take_lowest(members, width)
    e, members = take_lowest(members, width)
    f, members = take_lowest(members, width)
    g, members = take_lowest(members, width)
    h, members = take_lowest(members, width)
    return (a, b, c, d, e, f, g, h), members


@subroutine
def _holders(slices: U64, block: int, states: tuple[int, ...]) -> Vector:
    """The sets of a block that hold all these states."""
    holders = repeat(~ZERO)
    for state in states:
        holders = holders & load(slices, block + state * LANES)
    return holders


@subroutine
def _pairs_merge(space: Workspace, letters: int, states: int, width: int) -> bool:
    """Whether for any two states some word leads from both to one state, as it must for all."""
    partners = space.partners
    for state in range(states):
        put(partners, state, width, single(state, width))
    everything = changed = get(space.sets, 0, width)
    while has_any(changed):
        recent, changed = changed, (ZERO, ZERO)
        for state in range(states):
            for letter in range(letters):
                targets = _image(space.tables, letter, single(state, width), states, width)
                targets = common(targets, recent)
                while has_any(targets):
                    target, targets = take_lowest(targets, width)
                    theirs, own = get(partners, target, width), get(partners, state, width)
                    found = _image(space.tables, letters + letter, theirs, states, width)
                    if has_any(difference(found, own)):
                        put(partners, state, width, union(own, found))
                        changed = union(changed, single(state, width))
    for state in range(states):
        if has_any(difference(everything, get(partners, state, width))):
            return False
    return True
