"""Bit and vector operations for kernels. `intrinsics` has the code for each name.

LLVM lowers a vector of 64-bit words to whatever the processor has: AVX-512, AVX2, NEON or plain
registers. Two vectors combine word by word with `+`, `&`, `|`, `^`, `<<` and `>>`.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from colprim.core.arrays import Bits

LANES = 8  # A narrow vector has this many words, which fill one cache line.
WIDE_LANES = 64  # A wide vector has this many.
LANE_NUMBERS = np.arange(LANES, dtype=np.uint64)

Vector: TypeAlias = Any  # A vector exists only in compiled code.


class Intrinsic(NamedTuple):
    """A placeholder, which the compiler replaces with its namesake in `intrinsics`."""

    name: str

    def __call__(self, *_: Any) -> Any:
        raise TypeError(f"{self.name} exists only in compiled code")


# `load(array, offset)` and `store(array, offset, vector)` count their offsets in words.
load = Intrinsic("load")
load_wide = Intrinsic("load_wide")
store = Intrinsic("store")
# `repeat(word)` is a vector with that word in every lane.
repeat = Intrinsic("repeat")
repeat_wide = Intrinsic("repeat_wide")
# `any_bit(vector)` tells whether a bit is set.
any_bit = Intrinsic("any_bit")
# `prefetch(array, offset)` counts its offset in items, and any offset is safe.
prefetch = Intrinsic("prefetch")
# These take one word. `lowest_bit` gives a position, which is 64 for zero. It also takes a vector.
count_bits = Intrinsic("count_bits")
lowest_bit = Intrinsic("lowest_bit")


def aligned_words(count: int) -> Bits:
    """Return unset words that start on a cache line, so that no vector straddles two."""
    words = np.empty(count + LANES, dtype=np.uint64)
    skip = -words.ctypes.data // 8 % LANES
    return words[skip : skip + count]
