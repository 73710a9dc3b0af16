"""Sets of at most 128 states as two machine words, for the kernel of `bidirectional`.

`width` is the number of words in use, and of the words that a set takes in an array. The kernel is
compiled for each width, so where that is 1, the high word costs nothing.
"""

from typing import TypeAlias

import numpy as np

from colprim.runtime.kernel import U64, subroutine
from colprim.runtime.vectors import lowest_bit
from colprim.solvers.small.layout import ONE

Members: TypeAlias = tuple[np.uint64, np.uint64]
ZERO = np.uint64(0)


@subroutine
def get(sets: U64, place: int, width: int) -> Members:
    at = np.uint64(place * width)
    return sets[at], sets[at + ONE] if width == 2 else ZERO


@subroutine
def put(sets: U64, place: int, width: int, members: Members) -> None:
    for w in range(width):
        sets[np.uint64(place * width + w)] = members[w]


@subroutine
def single(state: int, width: int) -> Members:
    bit = ONE << np.uint64(state & 63)
    return (ZERO, bit) if width == 2 and state >= 64 else (bit, ZERO)


@subroutine
def union(one: Members, other: Members) -> Members:
    return one[0] | other[0], one[1] | other[1]


@subroutine
def difference(one: Members, other: Members) -> Members:
    return one[0] & ~other[0], one[1] & ~other[1]


@subroutine
def common(one: Members, other: Members) -> Members:
    return one[0] & other[0], one[1] & other[1]


@subroutine
def has_any(members: Members) -> bool:
    return bool(members[0] | members[1])


@subroutine
def take_lowest(members: Members, width: int) -> tuple[int, Members]:
    """The lowest state and the others, without a branch. The empty set gives 64·width."""
    low, high = members
    if width == 1:
        return lowest_bit(low), (low & low - ONE, ZERO)
    is_high = np.uint64(low == 0)
    state = lowest_bit(low) + (lowest_bit(high) & -np.int64(is_high))
    return state, (low & low - ONE, high & high - is_high)
