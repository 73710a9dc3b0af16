"""A solve's outcome as JSON fields, as text for people, and as an exit status."""

import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from colprim.cli.console import Exit, status_after
from colprim.cli.words import spelled
from colprim.core.matrixset import MatrixSet, initial_state, reading, stated_timetable
from colprim.core.question import PLAIN, Goal, Question, keywords_of, question_of
from colprim.core.results import Decision, Interrupted, Result, Status, Words, roughly
from colprim.theory.bounds import refutes_cerny

Outcome = TypeVar("Outcome")

CERNY_REMARK = (
    "the proved lower bound exceeds (n−1)²: if it stands, this set refutes Černý's conjecture"
)
NAMES_SHOWN = 6
STATES_SHOWN = 20  # A line that is about nothing else has room for more.

_AIMS = {
    Goal.COLUMN: "a positive {}",
    Goal.CONVERGING: "a power with a positive {}",
    Goal.CERTAIN: "a {} in which every run ends",
    Goal.POSITIVE: "only positive entries",
}


class Answer(NamedTuple):
    fields: dict[str, Any]
    lines: list[str]
    status: Exit
    complaint: str | None = None


def even_if_interrupted(solve: Callable[[], Outcome]) -> Outcome:
    """The outcome, or after Ctrl-C what was known by then."""
    try:
        return solve()
    except Interrupted as interrupt:
        outcome: Outcome = interrupt.result
        return outcome


def answer_of(matrices: MatrixSet, outcome: Result | Decision) -> Answer:
    question, fields = question_of(matrices, **outcome.asking()), outcome.as_dict()
    is_no = fields.get("column_primitive") is False or fields.get("lower_bound", 0) is None
    if is_no:
        lines = [_no_word(matrices, outcome, question)]
    elif isinstance(outcome, Decision):
        lines = [_verdict(matrices, outcome, question)]
    elif isinstance(outcome, Words) and outcome.cost == outcome.lower_bound:
        lines = _list(outcome)
    else:
        lines = _describe(matrices, outcome)
    has_word = fields.get("column_primitive") or fields.get("word") is not None
    may_miss = has_word and question.goal is Goal.COLUMN and _is_branching_machine(matrices)
    if may_miss:
        lines[0] += "; it resets on some run"
    if isinstance(outcome, Result) and question != PLAIN and not is_no:
        lines.append(f"  goal      a product with {aim(matrices, question)}")
    lines.append(read_line(matrices))
    if may_miss:
        lines.append("  see also  --goal certain, if every run must end there")
    elif is_no and _is_total(matrices, question) and not outcome.exists_without_rules:
        lines.append("  see also  colprim rank, for the fewest states that a word can lead to")
    remark = None
    if isinstance(outcome, Result) and question == PLAIN and refutes_cerny(matrices, outcome):
        remark = CERNY_REMARK
    return Answer(fields, lines, status_after(outcome.stopped), remark)


def _is_total(matrices: MatrixSet, question: Question) -> bool:
    return bool(matrices.stack.total_letters[question.letters(matrices.stack.count)].all())


def _is_machine(matrices: MatrixSet) -> bool:
    """Whether it is a state machine, whose inputs are applied from left to right.

    That is an automaton, a set with an initial state, or a set of named states with no weights.
    """
    stack = matrices.stack
    if matrices.transposed or stated_timetable(matrices) is not None:
        return False
    if stack.is_deterministic or initial_state(matrices) is not None:
        return True
    is_named = isinstance(matrices.states[0], str)
    return is_named and not stack.has_positive_diagonal and bool((stack.weights == 1).all())


def _is_branching_machine(matrices: MatrixSet) -> bool:
    """Whether it is a nondeterministic machine, or could be one, as an MDP with names could."""
    stack = matrices.stack
    if stack.is_deterministic or matrices.transposed:
        return False
    could_be = isinstance(matrices.states[0], str) or bool((stack.weights == 1).all())
    return _is_machine(matrices) or (could_be and not stack.has_positive_diagonal)


def read_line(matrices: MatrixSet) -> str:
    return f"  read      {reading(matrices)}"


def axis(matrices: MatrixSet) -> str:
    return "row" if matrices.transposed else "column"


def aim(matrices: MatrixSet, question: Question) -> str:
    """What the question wants a product to have."""
    text = _AIMS[question.goal].format(axis(matrices))
    if question.targets is not None:
        text += f", at {_targets(matrices, question)}"
    return text + _restrictions(matrices, question)


def _targets(matrices: MatrixSet, question: Question) -> str:
    return listed([matrices.states[i] for i in question.targets or ()], " or ")


def _restrictions(matrices: MatrixSet, question: Question) -> str:
    """The sources, the letters ruled out and the rules, each after a comma."""
    asked, text = keywords_of(matrices, question), ""
    if question.sources is not None:
        text += f", from {listed(asked['sources'], ' and ')}"
    if question.without:
        text += f", without {listed(asked['without'])}"
    if question.avoid:
        factors = [f'"{" ".join(factor)}"' for factor in asked["avoid"]]
        text += f", avoiding {listed(factors, ' and ')}"
    if question.dwell:
        text += f", in runs of at least {question.dwell}"
    if question.at_most:
        counts = [f"{most} of {letter}" for letter, most in asked["at_most"].items()]
        text += f", with at most {listed(counts, ' and ')}"
    return text


def listed(names: Sequence[object], between: str = ", ", most: int = NAMES_SHOWN) -> str:
    """The first few names, and the number of the others."""
    shown = list(map(str, names[:most]))
    if len(names) > most:
        shown.append(f"{len(names) - most:,} more")
    return between.join(shown)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _verdict(matrices: MatrixSet, decision: Decision, question: Question) -> str:
    if decision.column_primitive is None:
        return f"undecided ({decision.stopped})"
    return f"some product has {aim(matrices, question)}"


def _describe(matrices: MatrixSet, result: Result) -> list[str]:
    """A headline, then indented details."""
    stopped = f" ({result.stopped})" if result.stopped else ""
    bound = result.lower_bound or 0
    if result.costs:
        best, small, at_least = "cheapest", "cheap", f"costs at least {bound}"
    else:
        best, small, at_least = "shortest", "short", f"has at least {counted(bound, 'letter')}"
    if result.status is Status.INFEASIBLE:
        return [f"no word is that {small}; any word {at_least}"]
    if result.word is None:
        return [f"unknown{stopped}; any word {at_least}"]
    size = counted(len(result.word), "letter")
    if result.costs:
        size += f" and cost {result.cost}"
    else:
        at_least = f"has at least {bound}"
    headline = f"the {best} word has {size}"
    if result.status is Status.FEASIBLE:
        headline = f"a word of {size}{stopped}; the {best} {at_least}"
    short, state = sys.stdout.isatty(), result.row if matrices.transposed else result.column
    lines = [headline, f"  word      {spelled(result.word, short)}"]
    if not _is_machine(matrices):
        lines.append(f"  schedule  {spelled(result.word[::-1], short)}")
    if state is not None:
        lines.append(f"  {axis(matrices):<8}  {state}")
    return [*lines, f"  engine    {result.engine}, {result.seconds:.2f} s"]


def _list(answer: Words) -> list[str]:
    """The count, then the words. If a limit left none, the solver's word stands in."""
    best, size, shown = "shortest", counted(answer.length or 0, "letter"), answer.words
    if answer.costs:
        best, size = "cheapest", f"cost {answer.cost}"
    if answer.count is None:
        headline = f"the {best} words have {size}, and were not counted ({answer.stopped})"
        shown = shown or (answer.word or (),)
    else:
        noun = "word" if answer.count == 1 else "words"
        headline = f"{roughly(answer.count)} {best} {noun} of {size}"
        if 0 < len(shown) < answer.count:
            headline += f"; the first {len(shown):,}"
    return [headline, *(f"  word      {spelled(word, sys.stdout.isatty())}" for word in shown)]


def _no_word(matrices: MatrixSet, outcome: Result | Decision, question: Question) -> str:
    is_reset = _is_machine(matrices) and question.goal in (Goal.COLUMN, Goal.CERTAIN)
    claim = f"no product has {aim(matrices, question)}"
    if is_reset:
        claim = "no reset" if question.goal is Goal.COLUMN else "no certain reset"
        if question.targets:
            claim += f" to {_targets(matrices, question)}"
        claim += _restrictions(matrices, question)
    if outcome.unreachable is not None and is_reset:
        them = "it" if len(question.targets or ()) == 1 else "any of them"
        claim += f": {outcome.unreachable} cannot return to {them}"
    elif outcome.unreachable is not None:
        claim += f": no letters lead from state {outcome.unreachable} to a target"
    elif outcome.pair:
        claim += f": states {outcome.pair[0]} and {outcome.pair[1]} never meet"
    elif question == PLAIN:
        claim += ": the search is exhausted"
    if outcome.exists_without_rules:
        return f"{claim}; without the rules there is one"
    if outcome.exists_without_rules is False:
        return f"{claim}; there is none without the rules either"
    return claim
