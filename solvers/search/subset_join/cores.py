"""Cores: a relaxation that lets a signature join filter several prefixes as one.

A long word forgets how it began, so prefixes that differ only in their first letters have nearly
the same image. Their *core* is the intersection of those images. An informed set that holds one of
the images holds the core, so a filter loses no word by looking at the core alone. Only where the
whole core fits are the prefixes themselves compared.
"""

from typing import NamedTuple

import numpy as np

from colprim.runtime.kernel import I64, U64Grid
from colprim.solvers.parameters import Parameters
from colprim.solvers.search.bitsets.frontier import Frontier


class Cores(NamedTuple):
    """`sets[c]` is the core of the prefixes `members[start[c] : start[c + 1]]`."""

    sets: U64Grid
    start: I64
    members: I64


def most_members(prefixes: float, letters: int, parameters: Parameters) -> int:
    """How many prefixes may share a core. This is a power of the number of letters."""
    members = 1
    while letters > 1 and members * letters <= parameters.core_members:
        if prefixes <= members * parameters.fewest_cores:
            break
        members *= letters
    return members


def cores_of(prefixes: Frontier, parameters: Parameters) -> Cores:
    """Group as many prefixes as leave their cores nearly whole, or else leave each alone."""
    sets, letters = prefixes.sets, prefixes.moves.letters
    members = most_members(len(sets), letters, parameters)
    if members > 1 and letters**prefixes.depth < 1 << 63:
        words = _numbered_words(prefixes)
        order = np.argsort(words)
        words, ordered = words[order], sets.take(order, axis=0)
        least_size = parameters.core_share * np.bitwise_count(sets).mean()
        while members > 1:
            start = np.flatnonzero(np.diff(words // members, prepend=-1))
            cores = np.bitwise_and.reduceat(ordered, start)
            if np.bitwise_count(cores).mean() >= least_size:
                return Cores(cores, np.append(start, len(sets)), order)
            members //= letters
    alone = np.arange(len(sets) + 1)
    return Cores(sets, alone, alone[:-1])


def _numbered_words(prefixes: Frontier) -> I64:
    """Each prefix as a number whose lowest digit is its first letter."""
    letters = prefixes.moves.letters
    words = np.zeros(1, dtype=np.int64)
    for place, origin in enumerate(prefixes.origins):
        parent, letter = np.divmod(origin.astype(np.int64), letters)
        words = words[parent] + letter * letters**place
    return words
