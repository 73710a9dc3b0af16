"""The kernels for small automata, on the stacks of users' sets."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from colprim.core.arrays import Ints
from colprim.core.limits import Budget
from colprim.core.stack import Stack
from colprim.solvers.small.batch import settle
from colprim.solvers.small.layout import UNSETTLED, Verdict, fits


def verdicts(stacks: Sequence[Stack], budget: Budget) -> list[Verdict]:
    """For each set, what the kernel tells. It settles small automata that are not too hard."""
    by_shape = defaultdict(list)
    for number, stack in enumerate(stacks):
        if fits(stack.count, stack.size) and stack.is_deterministic:
            by_shape[stack.count, stack.size].append(number)
    found: list[Verdict] = [(UNSETTLED, None)] * len(stacks)
    for (letters, states), numbers in by_shape.items():
        tables = _tables([stacks[number] for number in numbers], letters, states)
        lengths, words = settle(tables, budget, words=True)
        for number, length, word in zip(numbers, lengths.tolist(), words, strict=True):
            found[number] = length, word
    return found


def _tables(stacks: list[Stack], letters: int, states: int) -> Ints:
    """A stack leaves out the rows of the identity, and has no entry for an undefined transition."""
    tables = np.empty((len(stacks) * letters, states), dtype=np.int8)
    tables[:] = np.arange(states)
    starts = np.stack([stack.letter_start for stack in stacks])
    stored = (starts[:, 1:] - starts[:, :-1]).ravel()
    lines = np.arange(len(tables)).repeat(stored)
    rows = np.concatenate([stack.rows for stack in stacks])
    targets = np.full(len(rows), -1)
    is_defined = np.concatenate([stack.lengths for stack in stacks]) > 0
    targets[is_defined] = np.concatenate([stack.columns for stack in stacks])
    tables[lines, rows] = targets
    return tables.reshape(len(stacks), letters, states)
