"""A seeded sample of one of the random kinds of `generate`."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from colprim.core.arrays import Ints
from colprim.core.formula import Formula
from colprim.core.limits import Budget
from colprim.instances import seeded
from colprim.instances.kinds import generate
from colprim.solvers.small.layout import NO_WORD, fits
from colprim.surveys.tables import length_of, lengths_of
from colprim.surveys.tally import Tally

# The work on an instance grows about as its letters times the cube of its states. A piece has so
# much of it: more where the kernel settles nearly all, and less where the portfolio is needed.
KERNEL_WORK, PORTFOLIO_WORK = 1 << 30, 1 << 25
MOST_SOLVES = 64  # A piece has no more instances if each takes a solve of its own.
DRAWS_AT_ONCE = 1 << 18  # More would not stay in the processor's cache.


@dataclass(frozen=True)
class TableSample:
    """Automata or sets, drawn as whole arrays.

    Seeding Python's generator for each, as `generate` does, would take far longer than solving it.
    So they come from one stream of PCG64, which NumPy keeps fixed and which can jump to any place.
    """

    kind: str
    states: int
    parameters: dict[str, Any]
    size: int

    def __post_init__(self) -> None:
        seeded.require_shape(self.states, self.parameters["letters"])
        self._tables(0, 1)  # This checks the other parameters.

    @property
    def piece_size(self) -> int:
        letters = int(self.parameters["letters"])
        work = letters * max(8, self.states) ** 3
        if not fits(letters, self.states):
            return max(1, min(MOST_SOLVES, PORTFOLIO_WORK // work))
        return max(1, (PORTFOLIO_WORK if self.kind == "set" else KERNEL_WORK) // work)

    def tally(self, piece: range, budget: Budget) -> Tally:
        counts = Counter[int]()
        step = max(1, DRAWS_AT_ONCE // (self.parameters["letters"] * self.states))
        for first in piece[::step]:
            tables = self._tables(first, min(step, piece.stop - first))
            found = np.bincount(lengths_of(tables, budget) - NO_WORD)
            counts += Counter(dict(enumerate(found.tolist(), NO_WORD)))
        return Tally(counts)

    def _tables(self, first: int, count: int) -> Ints:
        letters, seed = self.parameters["letters"], self.parameters["seed"]
        name = f"{self.kind} {self.states} {letters} {seed}"
        each = seeded.DRAWS[self.kind] * letters * self.states
        stream = np.random.PCG64(int.from_bytes(name.encode()))
        stream.advance(first * each)
        draws = (stream.random_raw(count * each) >> 11).view(np.int64) * 2.0**-53
        draws = draws.reshape(count, -1, letters, self.states)
        if self.kind == "partial":
            return seeded.partial_tables(draws, self.parameters["holes"])
        if self.kind == "set":
            return seeded.set_tables(draws, self.parameters["extra"])
        return seeded.automaton_tables(draws)


@dataclass(frozen=True)
class FormulaSample:
    """Sets that are made from random formulas, by Eppstein's reduction or else by the paper's."""

    kind: str
    variables: int
    parameters: dict[str, Any]
    size: int

    def __post_init__(self) -> None:
        generate(self.kind, self.variables, **self.parameters)  # This checks the parameters.

    @property
    def piece_size(self) -> int:
        return max(1, MOST_SOLVES // self.variables)

    def tally(self, piece: range, budget: Budget) -> Tally:
        from colprim.reductions import reduce

        counts = Counter[int]()
        for number in piece:
            seed = (self.parameters["seed"] << 64) + number  # Two seeds share no instance.
            instance = generate(self.kind, self.variables, **self.parameters | {"seed": seed})
            matrices = reduce(instance) if isinstance(instance, Formula) else instance
            counts[length_of(matrices, budget)] += 1
        return Tally(counts)
