"""The interface of a join, which is cut into units and tasks that share nothing.

A word is read as prefix, outer word, middle word, inner word and suffix; docs/algorithms.md draws
it. A *unit* is all words with one middle word, and it is done when none of its tasks has found one.
Tasks are taken in a fixed order, so the word found and the work counted do not depend on the number
of threads.
"""

from collections.abc import Generator
from contextlib import closing
from typing import NamedTuple, Protocol

import numpy as np

from colprim.core.arrays import Bools
from colprim.core.limits import Budget
from colprim.runtime.threads import in_order


class Shape(NamedTuple):
    """The lengths of the words between the frontiers."""

    outer: int
    middle: int
    inner: int = 0  # Only a signature join of an automaton takes an inner word.

    @property
    def between(self) -> int:
        return self.outer + self.middle + self.inner


class Outcome(NamedTuple):
    """What one task found. Costs are in wide operations."""

    spent: float
    expected: float
    word: list[int] | None = None
    overran: bool = False  # It was broken off for costing far more than expected.

    @property
    def is_empty(self) -> bool:
        """Whether it has proved that there is no word among its own."""
        return self.word is None and not self.overran


class Join(Protocol):
    """Each unit has `parts` tasks. `run_task` may be called from several threads."""

    parts: int
    is_short: bool  # It ends too soon to repay a thread, or to need one that watches the limits.

    def run_task(self, unit: int, part: int) -> Outcome: ...

    def abandon(self) -> None:
        """Cut the running tasks short. They then report an overrun."""


def outcomes(join: Join, done: Bools, budget: Budget) -> Generator[Outcome, None, None]:
    """Run the open units and mark them `done`, up to the first task that is not empty."""

    def numbered(task: tuple[int, int]) -> tuple[int, int, Outcome]:
        return *task, join.run_task(*task)

    tasks = ((int(unit), part) for unit in np.flatnonzero(~done) for part in range(join.parts))
    if join.is_short:
        results = (numbered(task) for task in tasks)
    else:
        results = in_order(numbered, tasks, budget, join.abandon)
    with closing(results):
        for unit, part, outcome in results:
            if not outcome.is_empty:
                break
            done[unit] = part == join.parts - 1
            yield outcome
        else:
            return
    yield outcome
