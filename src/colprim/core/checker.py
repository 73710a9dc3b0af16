"""The word checker. It works on zero patterns and shares no code with the engines."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple, Unpack

import numpy as np

from colprim.core.arrays import Bits, Ints, distinct, spans
from colprim.core.matrixset import MatrixSet, word_numbers
from colprim.core.products import high_power, product
from colprim.core.question import (
    PLAIN,
    Asking,
    Goal,
    Question,
    question_of,
    takes_question,
)
from colprim.core.stack import Stack
from colprim.core.validation import State

MERGE_EVERY = 32  # letters between two removals of repeated states from an automaton's image
FEW_ROWS = 255  # The states of such an automaton, and one more for a run that dies, fit in a byte.
_IDENTITY = bytes(range(256))
COMPARED_COLUMNS = 256  # Each 64 of them take one pass through the word.


class _Factor(NamedTuple):
    """One matrix: the rows that differ from the identity's, and the places of their entries."""

    stored: Ints
    rows: Ints
    columns: Ints


@takes_question
def check(
    matrices: MatrixSet,
    word: Iterable[str],
    **asking: Unpack[Asking],
) -> tuple[State, ...]:
    """The columns without a zero in the product of a word's matrices, taken left to right.

    For a transposed set these are the positive rows of the product of the given matrices.
    With the options of `shortest`, they are the columns in which that goal is met: all of them for
    ``"positive"``. The word meets its goal and keeps the rules exactly when
    the result is not empty.
    """
    question = question_of(matrices, **asking)
    columns = witnesses(matrices.stack, word_numbers(matrices, word), question)
    return tuple(matrices.states[j] for j in columns)


def witnesses(stack: Stack, word: Sequence[int], question: Question = PLAIN) -> Iterator[int]:
    """The columns in which the word meets the question's goal, in increasing order."""
    if question.without and not set(question.without).isdisjoint(word):
        return iter(())
    if question.has_rules and broken_rule(word, question):
        return iter(())
    states = range(stack.size)
    if question.goal is Goal.POSITIVE:
        found = list(states) if product(stack, word).all() else []
    elif question.goal is Goal.CONVERGING:
        found = _limit_columns(stack, word).tolist()
    elif stack.is_deterministic and stack.count * stack.size <= FEW_ROWS:
        found = _only_end_of_few(stack, word, question.sources or states)
    elif question.goal is Goal.CERTAIN or stack.is_deterministic:
        found = _only_end(stack, word, question.rows(stack.size)).tolist()
    else:
        rows, columns = question.rows(stack.size), question.columns(stack.size)
        return _positive_columns(stack, word, rows, columns)
    return (j for j in found if j in (question.targets or states))


def broken_rule(word: Sequence[int], question: Question) -> tuple[str, tuple[int, ...]] | None:
    """The keyword of the first rule that a word breaks, with the factor, run or letter at fault."""
    letters = tuple(word)
    for factor in question.avoid or ():
        if any(letters[i : i + len(factor)] == factor for i in range(len(letters))):
            return "avoid", factor
    for _, same in groupby(letters):
        if len(run := tuple(same)) < (question.dwell or 1):
            return "dwell", run
    for letter, most in question.at_most or ():
        if letters.count(letter) > most:
            return "at_most", (letter,)
    return None


def cost_of(word: Sequence[int], question: Question) -> int:
    costs = dict(question.costs or ())
    return sum(costs.get(letter, 1) for letter in word) if costs else len(word)


def nearest_column(stack: Stack, word: Sequence[int], question: Question) -> tuple[int, Ints]:
    """A target in which the product has few zeros, and the sources whose rows have them.

    Among more than `COMPARED_COLUMNS` targets, a sample of the rows chooses those to compare.
    """
    sources, columns = question.rows(stack.size), question.columns(stack.size)
    if question.goal is Goal.CONVERGING and not stack.is_deterministic:
        positive = high_power(product(stack, word))[:, columns]
        best = positive.sum(axis=0).argmax()
        return int(columns[best]), np.flatnonzero(~positive[:, best])
    if stack.is_deterministic:
        ends = (
            _limits(stack, word)
            if question.goal is Goal.CONVERGING
            else _ends(stack, word, sources)
        )
        column = int(columns[np.bincount(ends, minlength=stack.size)[columns].argmax()])
        return column, sources[ends != column]
    factors = _factors(stack, word)
    if len(columns) > COMPARED_COLUMNS:
        sample = _rows_of_product(stack.size, factors, sources[:: -(-len(sources) // 64)])
        columns = columns[np.argsort(np.bitwise_count(sample[columns]))[-COMPARED_COLUMNS:]]
    filled = []
    for first in range(0, len(columns), 64):
        part = _times_columns(factors, _marked(stack.size, columns[first : first + 64]))[sources]
        filled += [np.count_nonzero(part >> np.uint64(b) & np.uint64(1)) for b in range(64)]
    chosen = columns[[np.argmax(filled)]]
    return int(chosen[0]), np.intersect1d(missed_rows(stack, word, chosen), sources)


def runs_of(stack: Stack, word: Sequence[int], sources: Ints) -> tuple[Ints, bool]:
    """The states in which the runs from the sources end, and whether one meets a zero row."""
    if stack.is_deterministic:
        states = distinct(_ends(stack, word, sources))
        return states[states < stack.size], bool(states[-1] == stack.size)
    letters = {k: stack.select(np.array([k])).expanded()[:2] for k in set(word)}
    states, dies = sources, False
    for start, columns in map(letters.__getitem__, word):
        dies |= bool((start[states] == start[states + 1]).any())
        states = distinct(columns[spans(start, states)])
    return states, dies


def missed_rows(stack: Stack, word: Sequence[int], columns: Ints) -> Ints:
    """The rows of the word's product that have no entry in any of these columns."""
    part = np.zeros(stack.size, dtype=np.uint64)
    part[columns] = 1
    if not stack.is_deterministic:
        return np.flatnonzero(_times_columns(_factors(stack, word), part) == 0)
    return np.flatnonzero(~np.isin(_ends(stack, word, np.arange(stack.size)), columns))


def _ends(stack: Stack, word: Sequence[int], states: Ints) -> Ints:
    """Where a deterministic word takes each of these states, or `stack.size` if the run dies."""
    functions = _functions(stack, word)
    place = np.arange(len(states))
    for first in range(0, len(word), MERGE_EVERY):
        for k in word[first : first + MERGE_EVERY]:
            states = functions[k][states]
        if len(states) > MERGE_EVERY and 2 * len(merged := distinct(states)) <= len(states):
            states, place = merged, np.searchsorted(merged, states)[place]
    return states[place]


def _limits(stack: Stack, word: Sequence[int]) -> Ints:
    """The same for a high power of the word, and for all states."""
    ends = np.append(_ends(stack, word, np.arange(stack.size)), stack.size)
    for _ in range(stack.size.bit_length()):
        ends = ends[ends]
    return ends[:-1]


def _positive_columns(
    stack: Stack, word: Sequence[int], sources: Ints, candidates: Ints
) -> Iterator[int]:
    factors = _factors(stack, word)
    while len(candidates):
        columns, candidates = candidates[:64], candidates[64:]
        part = _times_columns(factors, _marked(stack.size, columns))[sources]
        everywhere = int(np.bitwise_and.reduce(part))
        yield from (int(j) for b, j in enumerate(columns) if everywhere >> b & 1)
        if len(candidates):  # the emptiest rows so far rule out most other columns
            rows = sources[np.argsort(np.bitwise_count(part), kind="stable")[:64]]
            part = _rows_of_product(stack.size, factors, rows)
            candidates = candidates[np.bitwise_count(part[candidates]) == len(rows)]


def _only_end(stack: Stack, word: Sequence[int], states: Ints) -> Ints:
    """The state in which all runs from `states` end, if there is one and no run dies."""
    ends, dies = runs_of(stack, word, states)
    return ends if len(ends) == 1 and not dies else ends[:0]


def _only_end_of_few(stack: Stack, word: Sequence[int], states: Sequence[int]) -> list[int]:
    """The same with a byte for each state, which takes less time than a few calls of NumPy."""
    rows, start, columns = stack.rows.tolist(), stack.row_start.tolist(), stack.columns.tolist()
    letters, dead = [], stack.size
    for first, last in pairwise(stack.letter_start.tolist()):
        targets = bytearray(_IDENTITY)
        for at in range(first, last):
            targets[rows[at]] = columns[start[at]] if start[at] < start[at + 1] else dead
        letters.append(targets)
    runs = bytes(states)
    for letter in word:
        runs = runs.translate(letters[letter])
    ends = set(runs)
    return list(ends) if len(ends) == 1 and dead not in ends else []


def _functions(stack: Stack, word: Sequence[int]) -> dict[int, Ints]:
    """Each deterministic letter's targets. A run that dies goes to one more state."""
    functions = {k: np.arange(stack.size + 1) for k in set(word)}
    for k, targets in functions.items():
        stored, start, columns = stack.stored(k)
        if stack.has_zero_row:
            targets[stored], stored = stack.size, stored[start[:-1] < start[1:]]
        targets[stored] = columns
    return functions


def _limit_columns(stack: Stack, word: Sequence[int]) -> Ints:
    """The positive columns of a high power of the product."""
    if not stack.is_deterministic:
        return np.flatnonzero(high_power(product(stack, word)).all(axis=0))
    ends = _limits(stack, word)
    return ends[:1] if (ends == ends[0]).all() else ends[:0]


def _factors(stack: Stack, word: Sequence[int]) -> list[_Factor]:
    stored, columns = stack.rows.astype(np.intp), stack.columns.astype(np.intp)
    rows = np.repeat(stored, np.diff(stack.row_start))
    first_row, first = stack.letter_start.tolist(), stack.row_start[stack.letter_start].tolist()
    letters = {}
    for k in set(word):
        entries = slice(first[k], first[k + 1])
        letters[k] = _Factor(
            stored[first_row[k] : first_row[k + 1]], rows[entries], columns[entries]
        )
    return [letters[k] for k in word]


def _times_columns(factors: list[_Factor], part: Bits) -> Bits:
    """Multiply 64 columns by the product, in place. Bit b of item i is row i of column b."""
    for factor in reversed(factors):
        heard = part[factor.columns]
        part[factor.stored] = 0
        np.bitwise_or.at(part, factor.rows, heard)
    return part


def _rows_of_product(size: int, factors: list[_Factor], rows: Ints) -> Bits:
    """Bit b of item j: whether the product is positive at (rows[b], j)."""
    part = _marked(size, rows)
    for factor in factors:
        sent = part[factor.rows]
        part[factor.stored] = 0
        np.bitwise_or.at(part, factor.columns, sent)
    return part


def _marked(size: int, states: Ints) -> Bits:
    marks = np.zeros(size, dtype=np.uint64)
    marks[states] = np.uint64(1) << np.arange(len(states), dtype=np.uint64)
    return marks
