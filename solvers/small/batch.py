"""From an array of transition tables to their lengths and words, by a kernel or its plain form."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from colprim.core.arrays import Ints
from colprim.core.limits import Budget
from colprim.runtime.kernel import Kernel, plain_work
from colprim.runtime.threads import chunks, run_all
from colprim.solvers.small import bidirectional, forward, plain
from colprim.solvers.small.layout import (
    IMAGES_IN_A_CALL,
    MOST_STATES,
    UNSETTLED,
    Batch,
    Verdict,
    fits,
    most_images,
)

Word: TypeAlias = tuple[int, ...]

# For n states and two letters, a plain search takes about n³ times this long, and a thread's task
# of this number over n³ automata takes some tens of milliseconds.
PLAIN_SECONDS = 6e-8
TASK_SIZE = 1 << 25
# A slowly synchronizing automaton shows after so few images. Each takes a plain search this long.
FEW_IMAGES, IMAGE_SECONDS = 3000, 3e-6
# Each letter of a word takes an image.
LETTERS_IN_A_CALL = IMAGES_IN_A_CALL + most_images(MOST_STATES)


class Answers(NamedTuple):
    """A length may be `NO_WORD` or `UNSETTLED`. `words` is empty unless they were asked for."""

    lengths: Ints
    words: list[Word | None]


class _Method(NamedTuple):
    kernel: Kernel[Any, int]
    workspace: Callable[[int, int], Any]
    plain: Callable[[list[int], int, int, int], Verdict]


_FORWARD = _Method(forward.search, forward.workspace, plain.search_forward)
_BIDIRECTIONAL = _Method(bidirectional.search, bidirectional.workspace, plain.search_bidirectional)


def settle(tables: Ints, budget: Budget, *, words: bool = False) -> Answers:
    """The length of a shortest word for each automaton, and on request that word.

    `tables[i, k, q]` is the target of state q under letter k in automaton i, or −1 if that letter
    may not be used there. The caller has checked the entries. A word lists its letters in the order
    in which they act. An answer depends only on its own table, whatever the batch and the threads.

    With four axes, `tables[i, :, k, q]` are all the targets of a nondeterministic automaton.
    """
    count, (letters, states) = len(tables), tables.shape[-2:]
    if states == 1:
        return Answers(np.zeros(count, dtype=np.int32), [()] * count if words else [])
    lengths = np.full(count, UNSETTLED, dtype=np.int32)
    found: list[Word | None] = [None] * count if words else []
    if not count or not fits(letters, states):
        return Answers(lengths, found)
    targets = np.require(tables, np.int8, ["C", "W"]).view(np.uint8).reshape(count, -1)
    is_deterministic = targets.shape[1] == letters * states
    method = _FORWARD if is_deterministic and forward.suits(letters, states) else _BIDIRECTIONAL

    done = 0
    while done < count and not method.kernel.pays((count - done) * states**3 * PLAIN_SECONDS):
        budget.check()
        with plain_work():
            row = targets[done].tolist()
            length, word = method.plain(row, letters, states, FEW_IMAGES)
            if length == UNSETTLED:
                if method.kernel.pays(most_images(states) * IMAGE_SECONDS):
                    break
                length, word = method.plain(row, letters, states, most_images(states))
        lengths[done] = length
        if words:
            found[done] = word
        done += 1

    def run_kernel(part: slice) -> None:
        first, last = done + part.start, done + part.stop
        spelled = np.empty(LETTERS_IN_A_CALL if words else 0, dtype=np.uint8)
        batch = Batch(targets[first:last], letters, states, lengths[first:last], spelled)
        space = method.workspace(letters, states)
        start = 0
        while start < last - first:
            budget.check()
            end = method.kernel(batch, space, start)
            if words:
                found[first + start : first + end] = _words(batch.lengths[start:end], spelled)
            start = end

    if done < count:
        method.kernel.load()  # Only this thread hears Ctrl-C, so it must do any compiling.
        run_all(run_kernel, chunks(count - done, TASK_SIZE // max(8, states) ** 3), budget)
    return Answers(lengths, found)


def _words(lengths: Ints, spelled: Any) -> list[Word | None]:
    """Cut the letters that a kernel wrote into words."""
    ends = np.cumsum(np.maximum(lengths, 0)).tolist()
    letters = spelled[: ends[-1]].tolist()
    return [
        tuple(letters[end - length : end]) if length >= 0 else None
        for length, end in zip(lengths.tolist(), ends, strict=True)
    ]
