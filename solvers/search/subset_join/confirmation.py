"""Exact confirmation of the candidates that the signature filter leaves, by divide and conquer.

An image that holds a state can only lie within the informed sets that hold it, and a large image
only within the large sets. Each such test is a bit of the long signatures. The candidates are
partitioned by the bit that rules out most pairs in a sample, for as long as that pays. Then the
informed sets are bit-sliced a batch at a time, with a lookup table for each four bits, as in the
method of the Four Russians. A pair whose signatures fit is compared in full, so no pair is missed
or invented.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from colprim.core.arrays import Bits
from colprim.runtime.kernel import I32, I64, U64, I32Grid, Kernel, U64Grid, subroutine
from colprim.runtime.vectors import LANES, any_bit, count_bits, load, lowest_bit, repeat, store
from colprim.solvers.moves import Moves
from colprim.solvers.search.bitsets.layout import BATCH, transpose
from colprim.solvers.search.bitsets.prefixes import PrefixRows
from colprim.solvers.search.subset_join.cores import Cores
from colprim.solvers.search.subset_join.signature_kernels import UNRANKED, Candidates

SCRATCH_WORDS = BATCH + 257 * LANES
RUN_ROWS = 3  # The rows of `Runs.states`.
# Steps are about wide operations.
PAUSE_STEPS = 4_000_000
MOVED_A_STEP = 5  # Partitioning moves this many sets in a step.
TABLE_STEPS = 150  # Transposing a batch takes so many.
COMPARISON_STEPS = 4

_TABLES, _HOLDERS = BATCH, BATCH + 256 * LANES
# The cursor: the number of tasks, the pair found, and a stack with five numbers for each task.
_TASKS, _IMAGE, _INFORMED, _STACK = range(4)


class FullSets(NamedTuple):
    """The sets behind the candidates. An image goes through an outer, the middle and an inner word.

    The tables send a state whose run branches or dies on the way to the extra state `moves.size`.
    """

    cores: Cores
    prefixes: PrefixRows
    outer: I32Grid
    middle: I32
    inner: I32Grid
    informed: U64Grid


class Runs(NamedTuple):
    """What it takes to follow all runs of a row through the letters between the frontiers."""

    moves: Moves
    letters: I32  # The middle word stands at the end, and the outer word is written before it.
    outer_length: int
    states: I32Grid  # It has room for two lists of states, and a row of marks that are all 0.


def confirm(
    front: Candidates, back: Candidates, full: FullSets, runs: Runs, leaf: int, scratch: Bits
) -> Iterator[tuple[int, tuple[int, int] | None]]:
    """Yield the steps spent, with the numbers of an image and a set that holds it once found."""
    cursor = np.zeros(_STACK + 5 * 70, dtype=np.int64)
    cursor[: _STACK + 5] = 1, -1, -1, 0, len(front.numbers), 0, len(back.numbers), 1
    while cursor[_TASKS]:
        steps = _confirm(front, back, full, runs, leaf, scratch, cursor)
        found = cursor[_IMAGE] >= 0
        yield steps, (int(cursor[_IMAGE]), int(cursor[_INFORMED])) if found else None


@Kernel
def add_size_bits(signatures: U64, least: int) -> None:
    """Make the top bits say which sizes a signature reaches, from `least` on.

    This is done once for each candidate, since a second time would count those bits as states.
    """
    for place in range(len(signatures)):
        reached = min(max(0, count_bits(signatures[place]) - least + 1), 64 - UNRANKED)
        signatures[place] |= np.uint64((1 << reached) - 1) << np.uint64(UNRANKED)


@Kernel
def _confirm(
    front: Candidates,
    back: Candidates,
    full: FullSets,
    runs: Runs,
    leaf: int,
    scratch: U64,
    cursor: I64,
) -> int:
    """A task is a range of images, a range of informed sets, and whether it may be partitioned."""
    signatures, numbers = front
    other_signatures, other_numbers = back
    steps = 0
    while cursor[_TASKS] and steps < PAUSE_STEPS:
        cursor[_TASKS] -= 1
        task = cursor[_STACK + 5 * cursor[_TASKS] :]
        first, last, begin, end = task[0], task[1], task[2], task[3]
        if first == last or begin == end:
            continue
        bit = -1
        if task[4] and end - begin > leaf and last - first > leaf // MOVED_A_STEP:
            bit = _best_bit(signatures[first:last], other_signatures[begin:end], leaf, scratch)
            steps += 2 * TABLE_STEPS
        if bit >= 0:
            holding = first + _partition(signatures[first:last], numbers[first:last], bit)
            held = begin + _partition(other_signatures[begin:end], other_numbers[begin:end], bit)
            # The images without this bit wait, as their task would mix the informed sets again.
            task[0] = holding
            task[5], task[6], task[7], task[8], task[9] = first, holding, begin, held, 1
            cursor[_TASKS] += 2
            steps += int(last - first + end - begin) // MOVED_A_STEP
            continue
        end = min(end, begin + BATCH)
        task[2], task[4] = end, 0  # The rest of the informed sets stay on the stack.
        cursor[_TASKS] += 1
        _fill_tables(other_signatures[begin:end], scratch)
        steps += TABLE_STEPS + int(last - first)
        for place in range(first, last):
            signature = signatures[np.uint64(place)]
            holders = repeat(~np.uint64(0))
            for four in range(16):
                entry = 16 * four + np.int64(signature >> np.uint64(4 * four) & np.uint64(15))
                holders = holders & load(scratch, _TABLES + entry * LANES)
            if not any_bit(holders):
                continue
            store(scratch, _HOLDERS, holders)
            core = int(np.int64(numbers[place]))
            for lane in range(LANES):
                left = scratch[_HOLDERS + lane]
                while left:
                    holder = min(begin + lowest_bit(left) * LANES + lane, end - 1)
                    other = int(np.int64(other_numbers[holder]))
                    if _lies_within(full, full.cores.sets, core, other):
                        image, spent = _fitting_member(full, runs, core, other)
                        steps += spent
                        if image >= 0:
                            cursor[_IMAGE], cursor[_INFORMED] = image, other
                            return steps
                    left &= left - np.uint64(1)
                    steps += COMPARISON_STEPS
    return steps


@subroutine
def _best_bit(images: U64, informed: U64, leaf: int, scratch: U64) -> int:
    """The bit that most images have and most informed sets lack, or −1 if none repays a partition.

    After a partition its bit rules out nothing in either part, so at most 64 are nested.
    """
    _count_sample(images, scratch, _TABLES)
    _count_sample(informed, scratch, _TABLES + 64)
    best = -1
    moves = leaf * (len(images) + len(informed)) // MOVED_A_STEP
    most = moves * BATCH * BATCH // (len(images) * len(informed))
    for bit in range(64):
        lacking = BATCH - int(np.int64(scratch[_TABLES + 64 + bit]))
        ruled_out = int(np.int64(scratch[_TABLES + bit])) * lacking
        if ruled_out > most:
            best = bit
            most = ruled_out
    return best


@subroutine
def _count_sample(signatures: U64, scratch: U64, at: int) -> None:
    """For each bit, write from `at` on how many of a batch of evenly spaced signatures have it."""
    for s in range(BATCH):
        scratch[s] = signatures[s * len(signatures) // BATCH]
    transpose(scratch, 0)
    for bit in range(64):
        count = 0
        for lane in range(LANES):
            count += count_bits(scratch[bit * LANES + lane])
        scratch[at + bit] = count


@subroutine
def _partition(signatures: U64, numbers: U64, bit: int) -> int:
    """Move the signatures with this bit to the front, and count them."""
    front = np.uint64(0)
    for place in range(np.uint64(len(signatures))):
        signature, number = signatures[place], numbers[place]
        signatures[place], numbers[place] = signatures[front], numbers[front]
        signatures[front], numbers[front] = signature, number
        front += signature >> np.uint64(bit) & np.uint64(1)
    return int(np.int64(front))


@subroutine
def _fill_tables(signatures: U64, scratch: U64) -> None:
    """Make entry 16f + x mark the signatures whose bits 4f…4f + 3 include those of x."""
    for s in range(BATCH):
        scratch[s] = signatures[s] if s < len(signatures) else np.uint64(0)
    transpose(scratch, 0)
    for four in range(16):
        table = _TABLES + 16 * four * LANES
        store(scratch, table, repeat(~np.uint64(0)))
        for x in range(1, 16):
            column = load(scratch, (4 * four + lowest_bit(x)) * LANES)
            store(scratch, table + x * LANES, load(scratch, table + (x & x - 1) * LANES) & column)


@subroutine
def _fitting_member(full: FullSets, runs: Runs, core: int, other: int) -> tuple[int, int]:
    """The first of a core's images that the informed set completes, or −1, and the steps spent."""
    _, start, members = full.cores
    number = core & 0xFFFFFFFF
    steps = 0
    for prefix in members[start[number] : start[number + 1]]:
        image = core - number + prefix
        steps += COMPARISON_STEPS
        if _lies_within(full, full.prefixes.singles, image, other):
            complete, spent = _meets_all_rows(full, runs, image, other)
            steps += spent
            if complete:
                return image, steps
    return -1, steps


@subroutine
def _lies_within(full: FullSets, sets: U64Grid, image: int, other: int) -> bool:
    """Whether the runs from one of these sets that do not branch all end in the informed set."""
    singles, outer = sets[image & 0xFFFFFFFF], full.outer[image >> 32]
    informed, inner = full.informed[other & 0xFFFFFFFF], full.inner[other >> 32]
    for w in range(len(singles)):
        rest = singles[w]
        while rest:
            state = full.middle[outer[64 * w + lowest_bit(rest)]]
            if state < len(outer) and not _holds(informed, inner[state]):
                return False
            rest &= rest - np.uint64(1)
    return True


@subroutine
def _meets_all_rows(full: FullSets, runs: Runs, image: int, other: int) -> tuple[bool, int]:
    """Whether each row of the prefix has a run into the informed set, and the steps spent."""
    _, row_start, rows = full.prefixes
    size, start, targets, _ = runs.moves
    if not len(rows):  # It is an automaton. Any other set has no inner word.
        return True, 0
    number = image >> 32
    for place in range(runs.outer_length - 1, -1, -1):
        number, runs.letters[place] = divmod(number, (len(start) - 1) // size)
    now, following, marked = runs.states[0], runs.states[1], runs.states[2]
    prefix = image & 0xFFFFFFFF
    steps = 0
    for r in range(row_start[prefix + 1] - 1, row_start[prefix] - 1, -1):
        count = 0
        for w in range(rows.shape[1]):
            rest = rows[r, w]
            while rest:
                now[count] = 64 * w + lowest_bit(rest)
                rest &= rest - np.uint64(1)
                count += 1
        if count == 1 and full.middle[full.outer[image >> 32, now[0]]] < size:
            continue
        for letter in runs.letters:
            reached = 0
            for state in now[:count]:
                line = np.int64(letter) * size + state
                for target in targets[start[line] : start[line + 1]]:
                    following[reached] = target
                    reached += 1 - marked[target]
                    marked[target] = 1
            for target in following[:reached]:
                marked[target] = 0
            now, following = following, now
            count = reached
            steps += count
        met = False
        for state in now[:count]:
            met |= _holds(full.informed[other], state)
        if not met:
            return False, steps
    return True, steps


@subroutine
def _holds(states: U64, state: int) -> bool:
    return bool(states[state >> 6] >> np.uint64(state & 63) & np.uint64(1))
