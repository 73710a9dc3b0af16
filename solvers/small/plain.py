"""The searches of `forward` and `bidirectional` on Python's integers, for small inputs.

They give the kernels' words, and leave the same automata unsettled, unless they are told to
stop after fewer images.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeAlias

from colprim.solvers.small.bidirectional import images_before_pairs, images_in_step
from colprim.solvers.small.layout import NO_WORD, UNDEFINED, UNSETTLED, Verdict

Origins: TypeAlias = dict[int, tuple[int, int] | None]  # for each set, its parent and its letter


def search_forward(targets: Sequence[int], letters: int, states: int, most: int) -> Verdict:
    """Answer for one row of a `Batch`, as `forward.search` does."""
    images, _ = _rows(targets, letters, states)
    undefined = [_undefined(rows) for rows in images]
    queue = [(1 << states) - 1]
    origins: Origins = {queue[0]: None}
    for expanded, members in enumerate(queue):
        if expanded * letters > most:
            return UNSETTLED, None
        for letter, rows in enumerate(images):
            if not members & undefined[letter] and (image := _union(rows, members)) not in origins:
                origins[image] = members, letter
                if image.bit_count() == 1:
                    word = _letters_back(origins, image)[::-1]
                    return len(word), word
                queue.append(image)
    return NO_WORD, None


def search_bidirectional(targets: Sequence[int], letters: int, states: int, most: int) -> Verdict:
    """Answer for one row of a `Batch`, as `bidirectional.search` does."""
    images, preimages = _rows(targets, letters, states)
    undefined = [_undefined(rows) for rows in images]
    is_deterministic = len(targets) == letters * states
    forward, backward = [(1 << states) - 1], [1 << state for state in range(states)]
    prefixes: Origins = dict.fromkeys(forward)
    suffixes: Origins = dict.fromkeys([0, *backward])
    holders = list(backward)
    spent, pairs_are_tested = 0, False
    while forward and backward:
        goes_forward = is_deterministic and len(forward) <= len(backward)
        spent += images_in_step(letters, len(forward), len(backward), goes_forward)
        if spent > images_before_pairs(letters, states) and not pairs_are_tested:
            if not _pairs_merge(preimages, states):
                break
            pairs_are_tested = True
        if spent > most:
            return UNSETTLED, None
        if goes_forward:
            forward = _grown(forward, prefixes, images, undefined)
        else:
            backward = _grown(backward, suffixes, preimages, [0] * letters)
            holders = _holders(backward, states)
        for inner in forward:
            supersets = -1
            for state in _members(inner):
                supersets &= holders[state]
                if not supersets:
                    break
            else:
                outer = backward[next(_members(supersets))]
                word = _letters_back(prefixes, inner)[::-1] + _letters_back(suffixes, outer)
                return len(word), word
    return NO_WORD, None


def _rows(
    targets: Sequence[int], letters: int, states: int
) -> tuple[list[list[int]], list[list[int]]]:
    """For each letter, the image of each state, and its preimage."""
    images = [[0] * states for _ in range(letters)]
    preimages = [[0] * states for _ in range(letters)]
    for place, target in enumerate(targets):
        if target != UNDEFINED:
            letter, state = place // states % letters, place % states
            images[letter][state] |= 1 << target
            preimages[letter][target] |= 1 << state
    return images, preimages


def _undefined(rows: list[int]) -> int:
    return sum(1 << state for state, row in enumerate(rows) if not row)


def _members(members: int) -> Iterator[int]:
    while members:
        lowest = members & -members
        yield lowest.bit_length() - 1
        members ^= lowest


def _union(rows: list[int], members: int) -> int:
    union = 0
    for state in _members(members):
        union |= rows[state]
    return union


def _grown(
    layer: list[int], origins: Origins, moves: list[list[int]], forbidden: list[int]
) -> list[int]:
    known = len(origins)
    for letter, rows in enumerate(moves):
        for members in layer:
            if not members & forbidden[letter]:
                origins.setdefault(_union(rows, members), (members, letter))
    return list(islice(reversed(origins), len(origins) - known))[::-1]


def _holders(layer: list[int], states: int) -> list[int]:
    """For each state, a bit for each of the layer's sets that holds it."""
    holders = [0] * states
    for number, members in enumerate(layer):
        for state in _members(members):
            holders[state] |= 1 << number
    return holders


def _letters_back(origins: Origins, members: int) -> tuple[int, ...]:
    letters = []
    while origin := origins[members]:
        members, letter = origin
        letters.append(letter)
    return tuple(letters)


def _pairs_merge(preimages: list[list[int]], states: int) -> bool:
    """Search the digraph of pairs backward from the single states."""
    queue = [(state, state) for state in range(states)]
    partners = [1 << state for state in range(states)]
    for one, other in queue:
        for rows in preimages:
            for state in _members(rows[one]):
                queue += ((state, new) for new in _members(rows[other] & ~partners[state]))
                partners[state] |= rows[other]
    return len(queue) == states * states
