"""The questions that users ask: decide, find, shortest and within."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any, TypeAlias, Unpack

from colprim.core.bounds import Bounds
from colprim.core.checker import cost_of, witnesses
from colprim.core.errors import CheckError
from colprim.core.limits import Budget, OutOfTime, Stopped
from colprim.core.matrixset import MatrixSet, word_names
from colprim.core.question import (
    PLAIN,
    Asking,
    Goal,
    Question,
    keywords_of,
    narrowed,
    question_of,
    takes_question,
    whole_number,
)
from colprim.core.results import INTERRUPTED, Decision, Interrupted, Result, Status, why_stopped
from colprim.runtime.threads import chunks
from colprim.solvers import plans
from colprim.solvers.choice import resolve
from colprim.solvers.decider.existence import existence
from colprim.solvers.decider.sinks import unreachable_source
from colprim.solvers.parameters import DEFAULTS
from colprim.solvers.run import Run
from colprim.solvers.small.layout import UNSETTLED
from colprim.solvers.task import Options, Task

SMALL_AT_ONCE = 1024  # Answers are printed after each call of the kernel on so many sets.

Progress: TypeAlias = Callable[[int, int | None], None]
Refuting: TypeAlias = Callable[[int, float], None]


@takes_question
def decide(
    matrices: MatrixSet,
    *,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    **asking: Unpack[Asking],
) -> Decision:
    """Whether some product of the matrices has a positive column, or meets another goal.

    For the paper's question this takes polynomial time unless there are zero rows. The parameters
    are those of `shortest`.
    """
    question, budget = question_of(matrices, **asking), Budget(time_limit, memory_limit, threads)
    task = Task(matrices.stack, replace(question, costs=None), Bounds(math.inf), budget)
    stopped = why_stopped(Run(task, plans.DECIDE).go)
    decision = Decision(
        column_primitive=None if stopped else task.bounds.lower < math.inf,
        stopped=stopped,
        **_common_fields(matrices, task) | keywords_of(matrices, question),
    )
    if stopped == INTERRUPTED:
        raise Interrupted(decision)
    return decision


@takes_question
def find(
    matrices: MatrixSet,
    *,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    **asking: Unpack[Asking],
) -> Result:
    """A short positive-column word, found quickly. The parameters are those of `shortest`.

    With positive diagonals and a time limit, both bounds are improved until the time is up.
    """
    question, budget = question_of(matrices, **asking), Budget(time_limit, memory_limit, threads)
    task = Task(matrices.stack, question, _bounds(None, progress), budget)
    plan = plans.FIND if budget.time_limit == math.inf else plans.FIND_IN_TIME
    return answer(matrices, task, plan)


@takes_question
def shortest(
    matrices: MatrixSet,
    *,
    engine: str = "auto",
    solver: str | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    refuting: Refuting | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    **asking: Unpack[Asking],
) -> Result:
    """A shortest word whose product has a positive column, or with `costs` a cheapest one.

    The same matrices, options and version give the same word, unless a limit stops the run or makes
    it do with less memory.

    Parameters
    ----------
    engine
        ``"search"``, ``"sat"``, ``"ilp"``, or ``"auto"`` to choose by the set's structure.
    solver
        The name of a PySAT solver for ``"sat"``, or of a PuLP solver for ``"ilp"``.
    time_limit
        Seconds. When they are spent, the result holds the best word and bound so far.
    memory_limit
        Bytes, or text such as ``"400M"``, for the whole process. Default: 70% of what is free.
    threads
        Default: the cores available.
    progress
        Called with the lower bound and the best length so far whenever either improves.
    refuting
        Called after each piece of a long search with the length that it is ruling out, and the
        share of that work which is done.
    checkpoint
        A file for the bounds and the finished work. If it exists, the solve goes on from there.
    scheduler
        The address of a Dask scheduler, whose workers then share a long search.

    Raises
    ------
    Interrupted
        On Ctrl-C. It is a KeyboardInterrupt whose `result` is the best so far.
    """
    plan, options = plans.PLANS[resolve(engine, solver)], Options(solver)
    question, budget = question_of(matrices, **asking), Budget(time_limit, memory_limit, threads)
    if scheduler is not None:
        from colprim.runtime.cluster import threads_of

        options = Options(solver, cluster=(scheduler, max(1, threads_of(scheduler))))
    task = Task(matrices.stack, question, _bounds(None, progress), budget, options)
    return answer(matrices, task, plan, refuting, checkpoint)


@takes_question
def within(
    matrices: MatrixSet,
    length: int,
    *,
    engine: str = "auto",
    solver: str | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    **asking: Unpack[Asking],
) -> Result:
    """A positive-column word of at most this length, or cost. The rest is as for `shortest`."""
    length = whole_number(length, "the length", 0)
    plan = plans.PLANS[resolve(engine, solver)]
    question, budget = question_of(matrices, **asking), Budget(time_limit, memory_limit, threads)
    task = Task(matrices.stack, question, _bounds(length, progress), budget, Options(solver))
    return answer(matrices, task, plan)


def small_results(sets: Sequence[MatrixSet], budget: Budget) -> Iterator[Result | None]:
    """For each set, what `shortest` gives, or None unless the kernel for small automata settles it.

    The kernel takes many sets in one call, and each result has an equal share of that time.
    """
    from colprim.solvers.small.stacks import verdicts

    for part in chunks(len(sets), SMALL_AT_ONCE):
        started = budget.elapsed
        found = verdicts([matrices.stack for matrices in sets[part]], budget)
        seconds = (budget.elapsed - started) / len(found)
        for matrices, (length, word) in zip(sets[part], found, strict=True):
            yield None if length == UNSETTLED else _small_result(matrices, word, seconds, budget)


def _small_result(
    matrices: MatrixSet, word: Sequence[int] | None, seconds: float, budget: Budget
) -> Result:
    if word is None:
        pair = existence(matrices.stack, PLAIN, budget, DEFAULTS).pair
        return Result(
            status=Status.INFEASIBLE,
            word=None,
            lower_bound=None,
            pair=pair and (matrices.states[pair[0]], matrices.states[pair[1]]),
            engine="search",
            seconds=seconds,
        )
    column = matrices.states[_checked_column(matrices, word, PLAIN, "search")]
    return Result(
        status=Status.OPTIMAL,
        word=word_names(matrices, word),
        lower_bound=len(word),
        column=None if matrices.transposed else column,
        row=column if matrices.transposed else None,
        engine="search",
        seconds=seconds,
    )


def answer(
    matrices: MatrixSet,
    task: Task,
    plan: plans.Plan = plans.AUTO,
    refuting: Refuting | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """Run a plan on a task, and report it. The last two arguments are those of `shortest`."""

    def after_step() -> None:
        if refuting and (now := task.bounds.refutation) and now.length >= task.bounds.lower:
            refuting(now.length, float(now.done.mean()))
        if store:
            store.save_if_due()

    if plan.starts_solver:
        from colprim.runtime import child

        child.prepare()
    run = Run(task, plan, after_step)
    with ExitStack() as files:
        store = None
        if checkpoint is not None:
            from colprim.solvers.checkpoint import checkpoint_of

            store = files.enter_context(checkpoint_of(checkpoint, matrices, task))
        stopped = why_stopped(run.go)
    if run.fills_time and stopped == str(OutOfTime()):
        stopped = None  # Only a word was asked for, and there is one.
    return _result(matrices, task, run.engine, stopped)


def _bounds(limit: int | None, progress: Progress | None) -> Bounds:
    def report(bounds: Bounds) -> None:
        if progress and bounds.lower < math.inf:
            progress(int(bounds.lower), None if bounds.word is None else int(bounds.upper))

    return Bounds(limit, report)


def _common_fields(matrices: MatrixSet, task: Task) -> dict[str, Any]:
    """The question, the witness and the time, as a `Result` and a `Decision` both have them."""
    asked, verdict = task.asked, task.without_rules.established.existence
    unreachable = None
    if asked.targets is not None and task.bounds.settled and task.bounds.word is None:
        allowed, _ = narrowed(matrices, asked)
        unreachable = unreachable_source(allowed.stack, asked)
    return keywords_of(matrices, asked) | {
        "unreachable": None if unreachable is None else matrices.states[unreachable],
        "pair": verdict and verdict.pair and tuple(matrices.states[i] for i in verdict.pair),
        "exists_without_rules": _exists_without_rules(task),
        "seconds": task.budget.elapsed,
    }


def _exists_without_rules(task: Task) -> bool | None:
    """Where no word keeps the rules, whether they are the reason. A limit may leave it open."""
    if not task.asked.has_rules or task.bounds.lower < math.inf:
        return None
    known = task.without_rules.bounds
    if known.word is not None or known.lower == math.inf:
        return known.word is not None
    relaxed = Task(task.stack, task.question.relaxed(), Bounds(math.inf), task.budget)
    with suppress(Stopped):
        Run(relaxed, plans.DECIDE).go()
        return relaxed.bounds.lower < math.inf
    return None


def _checked_column(
    matrices: MatrixSet, word: Sequence[int], question: Question, engine: str, lower: float = 0
) -> int:
    """A column in which the word meets the goal, by the plain checker and on the user's own set."""
    positive = next(witnesses(matrices.stack, word, question), None)
    if positive is None or cost_of(word, question) < lower:
        raise CheckError(f"the {engine} engine's answer failed its check; please report it")
    return positive


def _result(matrices: MatrixSet, task: Task, engine: str, stopped: str | None) -> Result:
    """Check the task's word against the user's own set, and report it in the user's names."""
    bounds = task.bounds
    word = task.word()
    cost = math.inf if word is None else cost_of(word, task.asked)
    column = None
    if word is not None:
        positive = _checked_column(matrices, word, task.asked, engine, bounds.lower)
        column = None if task.question.goal is Goal.POSITIVE else matrices.states[positive]
    if word is None or (bounds.limit is not None and cost > bounds.limit):
        word = column = None
        status = Status.INFEASIBLE if bounds.settled else Status.UNKNOWN
    else:
        status = Status.OPTIMAL if cost == bounds.lower else Status.FEASIBLE
    result = Result(
        status=status,
        word=None if word is None else word_names(matrices, word),
        lower_bound=None if bounds.lower == math.inf else int(bounds.lower),
        column=None if matrices.transposed else column,
        row=column if matrices.transposed else None,
        engine=engine,
        within=None if bounds.limit is None else int(bounds.limit),
        stopped=None if bounds.settled and stopped != INTERRUPTED else stopped,
        **_common_fields(matrices, task),
    )
    if stopped == INTERRUPTED:
        raise Interrupted(result)
    return result
