"""The signature join, for automata and sets near them: one pass rules out nearly all of a side.

A middle word leaves few states, and most images hold the likeliest of them. A set's *signature*
says which of these it holds, and a subset's signature lies within its superset's. A table with a
bit for each signature, closed downwards, tells at once whether an image's signature lies within
that of any informed set. A few images in a hundred pass, and the same is done the other way round,
for the informed sets that are as large as the smallest image. `confirmation` compares the
candidates that are left. Signature filters are known from set containment joins in databases;
choosing the states anew for each middle word is this project's own. The images that are filtered
are those of the prefixes' `cores`.

The outer words are applied to the images on the way, and the inner words to the informed sets, so
both sides may be far larger than what is stored. Middle words differ a hundredfold in how many
images pass. One that lets too many pass is split by the letter before it.

Where a few rows have several entries, a signature counts only the runs that do not branch before
the middle word. Each of those must lead into the informed set, so the filter still loses no word.
"""

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from colprim.core.arrays import Bits, Floats, Ints
from colprim.core.limits import Budget, OutOfMemory
from colprim.runtime.vectors import WIDE_LANES, aligned_words
from colprim.solvers.moves import Moves
from colprim.solvers.search.bitsets.frontier import Frontier
from colprim.solvers.search.bitsets.layout import BLOCK
from colprim.solvers.search.bitsets.prefixes import Images
from colprim.solvers.search.subset_join import confirmation
from colprim.solvers.search.subset_join import signature_kernels as kernels
from colprim.solvers.search.subset_join import signature_tables as tables
from colprim.solvers.search.subset_join.cores import cores_of
from colprim.solvers.search.subset_join.signature_costs import SignatureCosts
from colprim.solvers.search.subset_join.signature_kernels import (
    UNRANKED,
    Candidates,
    Projection,
    Tile,
)
from colprim.solvers.search.subset_join.signature_sides import (
    ImageSide,
    InformedSide,
    bytes_to_slice,
    unbranched_targets,
)
from colprim.solvers.search.subset_join.tasks import Outcome, Shape

# A row that no informed set misses still ranks by how many images hold it, with this small weight.
LEAST_MISSED = 0.01
CANDIDATE_BYTES = 16  # A candidate is a signature and a number.
TABLES = 2  # One marks the informed sets, and one the images.


class _Scratch(NamedTuple):
    """One thread's room."""

    informed_table: Bits
    image_table: Bits
    images: Candidates
    informed: Candidates
    tile: Tile
    states: Ints


class SignatureJoin:
    """Unit number w is the middle word whose digits are w's, the highest next to the suffix.

    A unit is broken off once confirming the candidates of one middle word costs over `allowance`.
    """

    parts = 1

    def __init__(
        self,
        prefixes: Images,
        suffixes: Frontier,
        shape: Shape,
        allowance: float,
        costs: SignatureCosts,
        budget: Budget,
    ) -> None:
        moves = suffixes.moves
        self._prefixes = prefixes
        self._suffixes = suffixes
        self._shape = shape
        self._allowance = allowance
        self._costs = costs
        self._budget = budget
        self._parameters = parameters = costs.parameters
        self._targets = unbranched_targets(moves)
        self._cores = cores_of(prefixes, parameters)
        front, back = bytes_to_slice(self._cores.sets), bytes_to_slice(suffixes.sets)
        scratch = self._size_scratch(front + back, budget)
        self._front = ImageSide(self._cores.sets, self._targets, shape.outer, budget)
        self._front.apply_early_letters(parameters, budget, scratch + back)
        self._back = InformedSide(suffixes.sets, self._targets, shape.inner, budget)
        # Smaller signatures nearly all lie within some informed set, so they pass unasked.
        self._least_marked = self._back.fewest_rare(parameters.expected_holders)
        self._table_cost = costs.informed_cost(shape.inner) + parameters.signature_unit_cost
        most = allowance * costs.letters**shape.middle
        self.is_short = budget.threads * most < parameters.short_join
        self._local = threading.local()
        self._abandoned = False

    def _size_scratch(self, reserved: int, budget: Budget) -> int:
        """Choose the sizes of the tables and buffers, and return their bytes for all threads.

        They are halved until they fit beside the `reserved` bytes, which only costs more passes.
        """
        parameters, letters = self._parameters, len(self._targets)
        images = len(self._cores.sets) * letters**self._shape.outer
        informed = len(self._suffixes) * letters**self._shape.inner
        fewest, most = parameters.signature_bits
        self._bits = min(max(informed.bit_length(), fewest), most)
        kept = min(parameters.most_candidates, max(images, informed))
        while True:
            self._capacities = [min(kept, sets) + BLOCK for sets in (images, informed)]
            marks = TABLES * (1 << self._bits) // 8
            buffers = CANDIDATE_BYTES * sum(self._capacities)
            scratch = (marks + buffers) * budget.threads
            if budget.has_memory(reserved + scratch):
                return scratch
            if kept > BLOCK and buffers > marks:
                kept //= 2
            elif self._bits > fewest:
                self._bits -= 1
            else:
                raise OutOfMemory

    def abandon(self) -> None:
        self._abandoned = True

    def run_task(self, unit: int, part: int) -> Outcome:
        letters = len(self._targets)
        middle = [unit // letters**place % letters for place in range(self._shape.middle)]
        expected = self._costs.total(self._shape) / letters**self._shape.middle
        return self._through(middle)._replace(expected=expected)

    def _outer_length(self, middle: list[int]) -> int:
        """A split moves a letter from the outer words to the middle word."""
        return self._shape.outer + self._shape.middle - len(middle)

    def _through(self, middle: list[int]) -> Outcome:
        """Look for a word with this middle."""
        self._budget.check()
        length = self._outer_length(middle)
        outer = self._front.words[length]
        after = np.arange(self._targets.shape[1], dtype=np.int32)
        for letter in middle:
            after = self._targets[letter][after]
        rank_before, rank_after = self._ranks(middle, after, self._front.loads[length])
        images = self._front.projection(length, rank_before)
        informed = self._back.projection(rank_after)
        scratch = self._scratch()
        tables.mark_small(scratch.informed_table, self._least_marked)
        list(self._scan(informed, kernels.MARK, least=self._least_marked))
        tables.close_downwards(scratch.informed_table)
        if length > self._front.early and self._passes_too_many(images):
            return self._split(middle)
        filtering = self._table_cost + len(outer) * self._costs.pass_cost
        full = confirmation.FullSets(
            self._cores, self._prefixes.demands, outer, after, self._back.words, self._suffixes.sets
        )
        letters = np.array([0] * length + middle, dtype=np.int32)
        runs = confirmation.Runs(self._suffixes.moves, letters, length, scratch.states)
        leaf = self._parameters.confirmation_leaf
        confirming = 0
        for front in self._scan(images, kernels.IMAGES):
            tables.mark_complements(front.signatures, scratch.image_table)
            tables.close_downwards(scratch.image_table)
            least = int(np.bitwise_count(front.signatures).min())
            confirmation.add_size_bits(front.signatures, least)
            for back in self._scan(informed, kernels.INFORMED, least=least):
                confirmation.add_size_bits(back.signatures, least)
                for steps, pair in confirmation.confirm(
                    front, back, full, runs, leaf, scratch.tile.words
                ):
                    confirming += steps
                    if pair:
                        return Outcome(filtering + confirming, 0, self._word(*pair, middle))
                    if confirming > self._allowance or self._abandoned:
                        return Outcome(filtering + confirming, 0, overran=True)
        return Outcome(filtering + confirming, 0, overran=self._abandoned)

    def _passes_too_many(self, images: Projection) -> bool:
        """Whether a sample says that splitting the middle word would repay its new tables."""
        stride = self._parameters.probe_stride
        if len(images.states) < stride:
            return False
        passing = stride * sum(len(c.numbers) for c in self._scan(images, kernels.IMAGES, stride))
        return self._parameters.split_gain * passing > len(self._targets) * self._table_cost

    def _split(self, middle: list[int]) -> Outcome:
        spent = self._table_cost
        for letter in range(len(self._targets)):
            outcome = self._through([letter, *middle])
            spent += outcome.spent
            if not outcome.is_empty:
                break
        return outcome._replace(spent=spent)

    def _ranks(self, middle: list[int], after: Ints, load: Floats) -> tuple[Ints, Ints]:
        """For each state before the middle word, and for each after it, its bit in a signature.

        A bit stands for a row of the middle word's product, which is mostly a single state. Rows
        that images hold and informed sets miss come first. One that overlaps an earlier is left
        out.
        """
        size = len(after) - 1  # Rows below this number are single states, and wide ones follow it.
        row_of = after.copy()
        wide: dict[frozenset[int], int] = {}
        for state in np.flatnonzero(after[:-1] == size).tolist():
            row = _row_after(state, middle, self._suffixes.moves)
            row_of[state] = (
                min(row) if len(row) == 1 else wide.setdefault(row, size + 1 + len(wide))
            )
        missed = 1 - self._back.shares
        missed = np.concatenate((missed, [0], [missed[list(row)].prod() for row in wide]))
        # An image holds a row unless none of its states lands there, which is a Poisson event.
        held = -np.expm1(-np.bincount(row_of, load, len(missed)))
        held[size] = 0
        rows = {number: list(row) for row, number in wide.items()}
        rank_of_row = np.full(len(missed), UNRANKED, dtype=np.int32)
        rank_after = np.full(size + 1, UNRANKED, dtype=np.int32)
        order = np.argsort(-held * (LEAST_MISSED + missed), kind="stable")[:UNRANKED]
        rank = 0
        for number in order[order != size].tolist():
            states = rows.get(number, [number])
            if all(rank_after[state] == UNRANKED for state in states):
                rank_of_row[number] = rank_after[states] = rank
                rank += 1
        return rank_of_row[row_of], rank_after

    def _scratch(self) -> _Scratch:
        if not hasattr(self._local, "scratch"):
            states = self._targets.shape[1]
            informed_table, image_table = np.empty((TABLES, (1 << self._bits) // 64), np.uint64)
            images, informed = (
                Candidates(np.empty(count, np.uint64), np.empty(count, np.uint64))
                for count in self._capacities
            )
            words = aligned_words(max(BLOCK, confirmation.SCRATCH_WORDS))
            chains = np.empty(kernels.LINKS + states, dtype=np.int32)
            self._local.scratch = _Scratch(
                informed_table=informed_table,
                image_table=image_table,
                images=images,
                informed=informed,
                tile=Tile(
                    words=words,
                    signatures=words.view(np.uint32),
                    chains=chains,
                    starts=np.empty(states, dtype=np.int64),
                    bits=np.empty(states, dtype=np.uint64),
                    chosen=aligned_words(WIDE_LANES),
                ),
                states=np.zeros((confirmation.RUN_ROWS, states), dtype=np.int32),
            )
        scratch: _Scratch = self._local.scratch
        return scratch

    def _scan(
        self, projection: Projection, mode: int, stride: int = 1, least: int = 0
    ) -> Iterator[Candidates]:
        """Pass over one side or a sample of it, and yield its candidates a bufferful at a time."""
        scratch = self._scratch()
        side = (self._front if mode == kernels.IMAGES else self._back).sliced
        kept = scratch.images if mode == kernels.IMAGES else scratch.informed
        table = scratch.image_table if mode == kernels.INFORMED else scratch.informed_table
        cursor = np.array([0, stride, 0], dtype=np.int64)
        total = -(-side.sets // BLOCK) * max(len(projection.rows), len(projection.states))
        while cursor[kernels.NEXT] < total and not self._abandoned:
            kernels.scan(side, projection, mode, least, table, scratch.tile, kept, cursor)
            count = int(cursor[kernels.KEPT])
            if count and (cursor[kernels.NEXT] >= total or count + BLOCK > len(kept.numbers)):
                yield Candidates(kept.signatures[:count], kept.numbers[:count])
                cursor[kernels.KEPT] = 0

    def _word(self, image: int, informed: int, middle: list[int]) -> list[int]:
        letters = len(self._targets)

        def digits(number: int, length: int) -> list[int]:
            return [number // letters**place % letters for place in reversed(range(length))]

        outer, prefix = divmod(image, 1 << 32)
        inner, suffix = divmod(informed, 1 << 32)
        return [
            *reversed(self._prefixes.letters_of(prefix)),
            *digits(outer, self._outer_length(middle)),
            *middle,
            *digits(inner, self._shape.inner),
            *self._suffixes.letters_of(suffix),
        ]


def _row_after(state: int, word: list[int], moves: Moves) -> frozenset[int]:
    """The positive columns in one row of a word's product."""
    row = {state}
    for letter in word:
        start = moves.start[letter * moves.size :]
        row = {j for i in row for j in moves.targets[start[i] : start[i + 1]].tolist()}
    return frozenset(row)
