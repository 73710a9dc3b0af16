"""The table of synchrowords and TESTAS: `letters states`, then each state's targets."""

import re
from collections.abc import Iterator

import numpy as np

from colprim.core.entries import Entries, entries_of_table
from colprim.core.errors import InputError
from colprim.core.matrixset import MatrixSet
from colprim.core.sizes import MAX_ENTRIES, MAX_LETTERS, MAX_STATES, require_at_most
from colprim.formats.layouts import Misfit
from colprim.formats.losses import warn_of_losses
from colprim.formats.text.numerals import integers, position_of_word

ROWS_AT_ONCE = 1 << 16

_TITLE = re.compile(r"\A(?:\s*+[^\W\d_]{2}.*+)++")


def without_remarks(text: str) -> str:
    """The text without its comments and the lines of a title, but with all its line ends."""
    text = re.sub("#.*", "", text) if "#" in text else text
    return _TITLE.sub(lambda title: "\n" * title[0].count("\n"), text)


def read(text: str) -> list[Entries]:
    text = without_remarks(text)
    numbers = integers(text)
    if not len(numbers):
        raise InputError("there is no table; it starts with the numbers of letters and states")

    def error(index: int, cause: str) -> InputError:
        return Misfit(text.count("\n", 0, position_of_word(text, index)) + 1, cause)

    automata, at = [], 0
    while at < len(numbers):
        if at + 2 > len(numbers):
            raise error(at, "a number is left over; a table starts with `letters states`")
        letters, states = numbers[at : at + 2].tolist()
        if not (0 < letters <= MAX_LETTERS and 0 < states <= MAX_STATES):
            raise error(
                at,
                f"the header gives {letters:,} letters and {states:,} states; the limits are "
                f"1 to {MAX_LETTERS:,} and 1 to {MAX_STATES:,}",
            )
        targets = numbers[at + 2 : at + 2 + letters * states]
        if len(targets) < letters * states:
            raise error(
                at,
                f"{letters} letters and {states} states need {letters * states} targets but "
                f"{len(targets)} follow; the file is cut short or the header is wrong",
            )
        if np.count_nonzero(outside := targets.view(np.uint64) >= states):  # Negatives wrap round.
            place = int(outside.argmax())
            raise error(
                at + 2 + place,
                f"target {targets[place]} of state {place // letters} is out of range; "
                f"states run from 0 to {states - 1}",
            )
        automata.append(entries_of_table(targets.reshape(states, letters).T))
        at += 2 + len(targets)
    return automata


def write(matrices: MatrixSet, comment: str | None) -> Iterator[str]:
    """The table alone: the programs that read it know no comments."""
    stack = matrices.stack
    lengths = np.diff(stack.row_start)
    if (lengths != 1).any():
        stored = int((lengths != 1).argmax())
        letter = int(np.searchsorted(stack.letter_start, stored, side="right")) - 1
        raise InputError(
            f"a table holds one target for each state and letter, but state "
            f"{matrices.states[stack.rows[stored]]} has {lengths[stored]} on "
            f'"{matrices.letters[letter]}"; use JSON, DOT or CSV'
        )
    require_at_most(stack.count * stack.size, MAX_ENTRIES, "targets")
    warn_of_losses(matrices, "a table", states=True, letters=True, weights=True)
    targets = stack.expanded()[1].reshape(stack.count, stack.size).T
    yield f"{stack.count} {stack.size}\n"
    line = " ".join(["%d"] * stack.count) + "\n"
    for first in range(0, stack.size, ROWS_AT_ONCE):
        block = targets[first : first + ROWS_AT_ONCE]
        yield line * len(block) % tuple(block.ravel().tolist())
