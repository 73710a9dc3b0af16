"""Coalescing walks: a token on each state follows a word, along one positive entry for each letter.

Tokens that land on one state merge. Once a single token is left, the word is positive in the column
on which it stands. This needs a set with no zero row.
"""

import numpy as np

from colprim.core.arrays import Ints
from colprim.core.limits import Budget
from colprim.runtime.kernel import I32, Flags, Kernel
from colprim.solvers.moves import Moves
from colprim.solvers.parameters import Parameters


class Tokens:
    """The states that hold a token, and the word that they have followed."""

    def __init__(
        self, moves: Moves, budget: Budget, parameters: Parameters, states: Ints | None = None
    ) -> None:
        self.states: Ints = (np.arange(moves.size) if states is None else states).astype(np.int32)
        self._moves = moves
        self._budget = budget
        self._parameters = parameters
        self._taken = np.zeros(moves.size, dtype=bool)
        self._pieces: list[Ints] = []

    @property
    def word(self) -> list[int]:
        """All the letters followed so far."""
        return [letter for piece in self._pieces for letter in piece.tolist()]

    def follow(self, word: Ints) -> None:
        while len(word):
            self._budget.check()
            letters = 1 + self._parameters.steps_between_checks // (1 + len(self.states))
            piece, word = word[:letters], word[letters:]
            walk = _walk.for_steps(len(piece) * (1 + len(self.states)))
            count = walk(self._moves, piece, self.states, self._taken)
            self.states = self.states[:count]
            self._pieces.append(piece)

    def merge(self, pair: tuple[int, int], word: Ints, meeting: int) -> None:
        """Follow a word along which the tokens on `pair` have paths to `meeting`."""
        self.states = self.states[(self.states != pair[0]) & (self.states != pair[1])]
        self.follow(word)
        others = self.states[self.states != meeting]
        self.states = np.sort(np.append(others, np.int32(meeting)))

    def collapse(self, enough: int) -> None:
        """Follow seeded random letters until `enough` tokens are left, or that stops paying."""
        if len(self.states) <= enough:
            return  # Loading NumPy's generators takes longer than a small solve.
        random = np.random.default_rng(0)
        size = self._moves.size
        most_steps = self._parameters.token_moves_per_state * size
        idle = steps = 0
        while (count := len(self.states)) > enough and steps < most_steps:
            if idle > self._parameters.token_patience * (1 + size // count**2):
                return
            length = 1 + size // (8 * count)
            self.follow(random.integers(self._moves.letters, size=length, dtype=np.int32))
            steps += length * count
            idle = idle + length if len(self.states) == count else 0


@Kernel
def _walk(moves: Moves, word: I32, states: I32, taken: Flags) -> int:
    """Move the tokens in place and return how many are left. A token joins another if it can."""
    size, start, targets, _ = moves
    count = len(states)
    for step in range(len(word)):
        left = 0
        for token in range(count):
            line = np.int64(word[step]) * size + states[token]
            first, last = start[line], start[line + 1]
            target = targets[first]
            if last - first > 1:
                target = targets[first + (step + token) % (last - first)]
                for e in range(first, last):
                    if taken[targets[e]]:
                        target = targets[e]
            if not taken[target]:
                taken[target] = True
                states[left] = target
                left += 1
        count = left
        for token in range(count):
            taken[states[token]] = False
    return count
