"""Expanding a frontier and deduplicating the result, on several threads.

Every letter is applied to every set. A counting sort orders the results by size, and within a size
by hash, so equal sets share a bucket and each bucket is deduplicated by a small hash table. The
result does not depend on the number of threads.
"""

import numpy as np

from colprim.core.arrays import Bits, Ints
from colprim.core.limits import Budget
from colprim.runtime.kernel import I32, I64, U64, Kernel, U64Grid, subroutine
from colprim.runtime.threads import chunks, run_all
from colprim.runtime.vectors import count_bits
from colprim.solvers.moves import Moves
from colprim.solvers.parameters import Parameters
from colprim.solvers.search.bitsets.layout import BATCH, fill_preimages, preimages, room_to_slice

MOST_CHUNKS = 512  # Each task of an expansion needs its own row of counts.
_MIX = np.uint64(0x9E3779B97F4A7C15)


def bytes_to_expand(count: int, width: int) -> int:
    """The memory that `distinct_preimages` takes for `count` results."""
    return count * (16 * width + 12)


def _sets_a_task(sets: Bits, letters: int, parameters: Parameters) -> int:
    count = max(parameters.chunk_words // (letters * sets.shape[1]), len(sets) // MOST_CHUNKS)
    return BATCH * max(1, int(count // BATCH))


def all_preimages(
    sets: Bits, moves: Moves, budget: Budget, parameters: Parameters
) -> tuple[Bits, Ints]:
    """Like `distinct_preimages`, but neither sorted nor deduplicated."""
    letters = moves.letters
    out = np.empty((len(sets) * letters, sets.shape[1]), dtype=np.uint64)

    def expand(part: slice) -> None:
        preimages(sets[part], moves, out[part.start * letters : part.stop * letters])

    run_all(expand, chunks(len(sets), _sets_a_task(sets, letters, parameters)), budget)
    return out, np.arange(len(out), dtype=np.int32)


def distinct_preimages(
    sets: Bits, moves: Moves, budget: Budget, parameters: Parameters
) -> tuple[Bits, Ints]:
    """The distinct, nonempty preimages under all letters, largest first, and where each came from.

    The origin of a result is s·letters + k, for set s and letter k.
    """
    letters, width = moves.letters, sets.shape[1]
    total = len(sets) * letters
    raw = np.empty((total, width), dtype=np.uint64)
    keys = np.empty(total, dtype=np.int32)
    step = _sets_a_task(sets, letters, parameters)
    if len(sets) <= step:
        budget.check()
        out, origin = np.empty_like(raw), np.empty_like(keys)
        places, table = np.zeros(moves.size + 1, dtype=np.int64), _table_for(total)
        kept = _expand_few(sets, moves, room_to_slice(sets), raw, keys, places, table, out, origin)
        return out[:kept], origin[:kept]
    spread = 1 + total // parameters.bucket_sets
    parts = chunks(total, step * letters)
    counts = np.zeros((len(parts), (moves.size + 1) * spread), dtype=np.int64)

    def expand(number: int) -> None:
        part = parts[number]
        preimages(sets[number * step : (number + 1) * step], moves, raw[part])
        _classify(raw[part], moves.size, spread, keys[part], counts[number])

    run_all(expand, range(len(parts)), budget)
    ends = counts.T.cumsum().reshape(-1, len(parts)).T
    places = np.ascontiguousarray(ends - counts)
    ordered, origin = np.empty_like(raw), np.empty_like(keys)

    def scatter(number: int) -> None:
        part = parts[number]
        _scatter(raw[part], keys[part], part.start, places[number], ordered, origin)

    run_all(scatter, range(len(parts)), budget)
    bucket_ends = ends[-1, : moves.size * spread]  # The empty set's buckets come after these.
    runs = _whole_buckets(bucket_ends, parameters.chunk_words // width)
    return _distinct((ordered, origin), runs, (raw, keys), budget)


def _table_for(sets: int) -> Ints:
    return np.zeros(4 << sets.bit_length(), dtype=np.int32)


def _whole_buckets(bucket_ends: Ints, step: int) -> list[slice]:
    """Cut the sorted sets into runs of about `step`, without cutting a bucket."""
    runs = []
    first = 0
    while first < bucket_ends[-1]:
        bucket = min(int(bucket_ends.searchsorted(first + max(1, step))), len(bucket_ends) - 1)
        runs.append(slice(first, int(bucket_ends[bucket])))
        first = runs[-1].stop
    return runs


def _distinct(
    ordered: tuple[Bits, Ints], parts: list[slice], room: tuple[Bits, Ints], budget: Budget
) -> tuple[Bits, Ints]:
    """Deduplicate each part of the sets with their origins, and gather what is left in `room`."""
    sets, origin = ordered
    out, out_origin = room

    def deduplicate(part: slice) -> int:
        return _drop_repeats(sets[part], origin[part], _table_for(part.stop - part.start))

    kept = run_all(deduplicate, parts, budget)
    if len(parts) <= 1:
        return sets[: sum(kept)], origin[: sum(kept)]
    places = np.cumsum([0, *kept])

    def gather(number: int) -> None:
        source = slice(parts[number].start, parts[number].start + kept[number])
        target = slice(places[number], places[number + 1])
        out[target], out_origin[target] = sets[source], origin[source]

    run_all(gather, range(len(parts)), budget)
    return out[: places[-1]], out_origin[: places[-1]]


@subroutine
def hash_of(sets: U64Grid, s: int) -> np.uint64:
    value = np.uint64(0)
    for w in range(sets.shape[1]):
        value = (value ^ sets[s, w] ^ (value >> np.uint64(29))) * _MIX
    return (value ^ (value >> np.uint64(32))) * _MIX


@subroutine
def size_of(sets: U64Grid, s: int) -> int:
    size = w = 0
    while w < sets.shape[1]:
        size += count_bits(sets[s, w])
        w += 1
    return size


@subroutine
def is_within(sets: U64Grid, inner: int, outer: int) -> bool:
    w = 0
    while w < sets.shape[1] and not sets[inner, w] & ~sets[outer, w]:
        w += 1
    return bool(w == sets.shape[1])


@Kernel
def _expand_few(
    sets: U64Grid,
    moves: Moves,
    sliced: U64,
    raw: U64Grid,
    keys: I32,
    places: I64,
    table: I32,
    out: U64Grid,
    origin: I32,
) -> int:
    """Take all steps for a single task. One call for each would cost as much as their work."""
    fill_preimages(sets, moves, sliced, raw)
    _classify(raw, moves.size, 1, keys, places)
    first = 0
    for key in range(len(places)):
        places[key], first = first, first + places[key]
    nonempty = places[moves.size]
    _scatter(raw, keys, 0, places, out, origin)
    return _drop_repeats(out[:nonempty], origin, table)


@Kernel
def _classify(sets: U64Grid, size: int, spread: int, keys: I32, counts: I64) -> None:
    """Give each set its bucket, of which there are `spread` for each size, and count them."""
    for s in range(len(sets)):
        key = (size - size_of(sets, s)) * spread
        if spread > 1:
            key += int(np.int64(hash_of(sets, s) >> np.uint64(48))) * spread >> 16
        keys[s] = key
        counts[key] += 1


@Kernel
def _scatter(sets: U64Grid, keys: I32, first: int, places: I64, out: U64Grid, origin: I32) -> None:
    """Copy each set to the next free place of its bucket."""
    for s in range(len(sets)):
        place = places[keys[s]]
        places[keys[s]] = place + 1
        origin[place] = first + s
        for w in range(sets.shape[1]):
            out[place, w] = sets[s, w]


@Kernel
def _drop_repeats(sets: U64Grid, origin: I32, table: I32) -> int:
    """Keep the first of equal sets, in place. `table` is open addressing on positions plus one."""
    kept = 0
    mask = len(table) - 1
    for s in range(len(sets)):
        slot = np.int64(hash_of(sets, s) >> np.uint64(16)) & mask
        while table[slot]:
            w = 0
            while w < sets.shape[1] and sets[table[slot] - 1, w] == sets[s, w]:
                w += 1
            if w == sets.shape[1]:
                break
            slot = (slot + 1) & mask
        if not table[slot]:
            for w in range(sets.shape[1]):
                sets[kept, w] = sets[s, w]
            origin[kept] = origin[s]
            table[slot] = kept = kept + 1
    return kept
