"""Bit tables of signatures, which tell at once whether a signature lies within a marked one.

A table has a bit for each value of a signature's lowest bits. Its downward closure is computed by
the fast zeta transform, with OR in place of addition.
"""

import numpy as np

from colprim.runtime.kernel import I32, U32, U64, Kernel, subroutine
from colprim.runtime.vectors import LANES, count_bits, load, lowest_bit, repeat, store
from colprim.solvers.search.bitsets.layout import BLOCK

CACHED_BITS = (1 << 20) - 1  # This part of a table fits the processor's second-level cache.
# Entry k marks the numbers below 64 that have fewer than k bits.
_FEW_BITS = np.array(
    [sum(1 << x for x in range(64) if x.bit_count() < k) for k in range(8)], dtype=np.uint64
)


@Kernel
def mark_small(table: U64, least: int) -> None:
    """Mark only the signatures with fewer than `least` bits."""
    for w in range(len(table)):
        table[w] = _FEW_BITS[np.uint64(min(max(0, least - count_bits(w)), 7))]


@Kernel
def mark_complements(signatures: U64, table: U64) -> None:
    """Mark only the complements of these, folded. Taking complements reverses containment."""
    bits = np.uint64(count_bits(64 * len(table) - 1))
    for w in range(len(table)):
        table[w] = 0
    for signature in signatures:
        mark(table, ~(signature | signature >> bits))


@subroutine
def mark(table: U64, signature: np.uint64) -> None:
    place = signature >> np.uint64(6) & np.uint64(len(table) - 1)
    table[place] |= np.uint64(1) << (signature & np.uint64(63))


@subroutine
def _is_marked(table: U64, signature: np.uint32) -> np.uint64:
    place = np.uint64(signature)
    return np.uint64(table[place >> np.uint64(6)] >> (place & np.uint64(63)) & np.uint64(1))


@subroutine
def list_likely(signatures: U32, table: U64, places: I32) -> int:
    """List the places of a block's signatures that a closed table may mark, and count them.

    By the closure, the table's first part is the table for fewer bits, and that fits the cache.
    The lookups go 64 at a time with no branch among them, so that they overlap.
    """
    mask = min(CACHED_BITS, 64 * len(table) - 1)
    likely = 0
    for first in range(0, BLOCK, 64):
        marked = np.uint64(0)
        for i in range(64):
            signature = signatures[np.uint64(first + 63 - i)] & mask
            marked += marked + _is_marked(table, signature)
        while marked:
            places[likely] = first + lowest_bit(marked)
            likely += 1
            marked &= marked - np.uint64(1)
    return likely


@subroutine
def keep_marked(signatures: U32, complement: int, table: U64, places: I32) -> int:
    """Move the places whose signatures the table marks to the front, and count them."""
    mask = 64 * len(table) - 1
    passed = 0
    for first in range(0, len(places), 64):
        marked = np.uint64(0)
        for i in range(min(first + 64, len(places)) - 1, first - 1, -1):
            signature = (signatures[np.uint32(places[np.uint64(i)])] ^ complement) & mask
            marked += marked + _is_marked(table, signature)
        while marked:
            places[passed] = places[first + lowest_bit(marked)]
            passed += 1
            marked &= marked - np.uint64(1)
    return passed


@Kernel
def close_downwards(table: U64) -> None:
    """Set the bit of every signature that lies within a marked one."""
    for at in range(0, len(table), LANES):
        words = load(table, at)
        half, mask = 32, np.uint64(0xFFFFFFFF)
        while half:
            words = words | words >> repeat(half) & repeat(mask)
            half >>= 1
            mask ^= mask << np.uint64(half)
        store(table, at, words)
        for half in (1, 2, 4):
            for w in range(LANES):
                table[np.uint64(at + (w & ~half))] |= table[np.uint64(at + w)]
        half = LANES  # Each stretch that ends here is closed now, while it is still in the cache.
        while at & half:
            for low in range(at + LANES - 2 * half, at + LANES - half, LANES):
                store(table, low, load(table, low) | load(table, low + half))
            half *= 2
