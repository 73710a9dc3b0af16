"""The trie join, for any set: each bit-sliced block of informed sets goes down a trie of prefixes.

The letters between the two frontiers are applied to the block on the way, so they add length
without taking memory. A branch is left as soon as no set of the block holds all the states on its
path.
"""

import threading

import numpy as np

from colprim.core.limits import Budget
from colprim.runtime.kernel import I64, Kernel, U64Grid
from colprim.runtime.vectors import WIDE_LANES, aligned_words, lowest_bit, repeat_wide, store
from colprim.solvers.moves import Moves
from colprim.solvers.parameters import Parameters
from colprim.solvers.search.bitsets.frontier import Frontier
from colprim.solvers.search.bitsets.layout import BATCH, set_at, slice_block, sliced_preimages
from colprim.solvers.search.bitsets.prefixes import Images
from colprim.solvers.search.subset_join.tasks import Outcome, Shape
from colprim.solvers.search.subset_join.trie import Trie
from colprim.solvers.search.subset_join.trie_descent import (
    FOUND,
    QUEUE_WORDS,
    QUEUES,
    Index,
    Scratch,
    descend,
)

# The cursor of a task: its range of words, and then the word, prefix and set that it found.
_WORD, _LAST_WORD, _PREFIX, _SUFFIX = range(4)


class Scratches:
    """Room for descents, made once for each thread, with one allowance for them all."""

    def __init__(self, blocks: int, width: int, allowance: float, budget: Budget) -> None:
        words = blocks * (64 * width + 1) * WIDE_LANES
        budget.require_memory(8 * words * budget.threads)  # Few pages of the queues are ever used.
        self._words = words + QUEUE_WORDS + BATCH
        self._allowance = np.array([int(min(allowance, 1 << 62))])
        self._local = threading.local()

    def mine(self) -> Scratch:
        if not hasattr(self._local, "scratch"):
            queues = np.empty(QUEUES, dtype=np.int32)
            self._local.scratch = Scratch(aligned_words(self._words), queues, self._allowance)
        scratch: Scratch = self._local.scratch
        return scratch

    def abandon(self) -> None:
        """Make every descent give up."""
        self._allowance.fill(-1)


class TrieJoin:
    """A task takes one block, the largest sets first, and a range of a unit's words.

    `tests` is the expected number of wide operations for one block and one word.
    """

    is_short = False  # A task may far outlast its estimate.

    def __init__(
        self,
        prefixes: Images,
        trie: Trie,
        suffixes: Frontier,
        shape: Shape,
        tests: float,
        budget: Budget,
        parameters: Parameters,
    ) -> None:
        self._prefixes = prefixes
        self._index = Index(trie, prefixes.demands)
        self._suffixes = suffixes
        self._between = shape.between
        self._tests = tests
        self._block_sets = parameters.block_sets
        self._unit_words = suffixes.moves.letters**shape.outer
        self._task_words = 1 + int(parameters.trie_task_tests / tests)
        self._ranges = -(-self._unit_words // self._task_words)
        self.parts = -(-len(suffixes) // self._block_sets) * self._ranges
        allowance = parameters.trie_overrun * max(tests, parameters.trie_task_tests)
        self._scratches = Scratches(shape.between + 1, suffixes.sets.shape[1], allowance, budget)

    def abandon(self) -> None:
        self._scratches.abandon()

    def run_task(self, unit: int, part: int) -> Outcome:
        moves = self._suffixes.moves
        first_set = part // self._ranges * self._block_sets
        block = self._suffixes.sets[first_set : first_set + self._block_sets]
        first_word = unit * self._unit_words + part % self._ranges * self._task_words
        last_word = min(first_word + self._task_words, (unit + 1) * self._unit_words)
        cursor = np.array([first_word, last_word, -1, -1])
        scratch = self._scratches.mine()
        spent = _join(block, moves, self._between, self._index, scratch, cursor)
        expected = self._tests * (last_word - first_word)
        number, _, prefix, suffix = cursor.tolist()
        if prefix < 0:
            return Outcome(spent, expected, overran=spent > scratch.allowance[0])
        word = self._prefixes.letters_of(prefix)[::-1]
        word += [number // moves.letters**place % moves.letters for place in range(self._between)]
        return Outcome(spent, expected, word + self._suffixes.letters_of(first_set + suffix))


@Kernel
def _join(
    sets: U64Grid, moves: Moves, between: int, index: Index, scratch: Scratch, cursor: I64
) -> int:
    """Try one block with a range of words of `between` letters, and return the wide operations.

    A word's letters are the digits of its number, and the highest is applied first, so consecutive
    words share most of their blocks.
    """
    words = scratch.words
    letters = (len(moves.start) - 1) // moves.size
    span = (64 * sets.shape[1] + 1) * WIDE_LANES
    slice_block(sets, words, len(words) - BATCH)
    block, vectors = words[between * span :], words[(between + 1) * span :]
    # Nodes without a state test this last vector, which every set passes.
    store(block, span - WIDE_LANES, repeat_wide(~np.uint64(0)))
    tests = 0
    first_word = cursor[_WORD]
    for word in range(first_word, cursor[_LAST_WORD]):
        place_value = 1
        for _ in range(between):
            place_value *= letters
        for d in range(between):
            place_value //= letters
            if word == first_word or word % place_value == 0:
                letter = word // place_value % letters
                sliced_preimages(moves, letter, words[d * span :], words[(d + 1) * span :])
                tests += moves.start[(letter + 1) * moves.size] - moves.start[letter * moves.size]
        for root in index.trie.roots:
            prefix, tests = descend(index, root, block, vectors, scratch, tests, False)
            if prefix >= 0:
                w = 0
                while not vectors[FOUND + w]:
                    w += 1
                cursor[_WORD], cursor[_PREFIX] = word, prefix
                cursor[_SUFFIX] = set_at(w, lowest_bit(vectors[FOUND + w]))
                return tests
            if tests > scratch.allowance[0]:
                return tests
    return tests
