"""The strategies that a plan can name, each with the function that starts it on a task.

Modules with kernels or solvers are imported on first use, so that a small input never loads them.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from colprim.core.bounds import Bounds
from colprim.core.question import Goal
from colprim.solvers.decider.existence import Existence, existence
from colprim.solvers.heuristics import positive, start
from colprim.solvers.heuristics.letters import useful_letters
from colprim.solvers.portfolio.strategy import Resumable, Single, Strategy
from colprim.solvers.problem import Problem
from colprim.solvers.search.bfs import antichain, bidirectional
from colprim.solvers.search.bfs import strategy as bfs
from colprim.solvers.search.space import space_of
from colprim.solvers.small.layout import NO_WORD
from colprim.solvers.task import Task


class Algorithm(NamedTuple):
    name: str
    start: Callable[[Task], Strategy]
    engine: str = "search"  # A result names this engine if the strategy settles it.


def _single(name: str, run: Callable[[Task], None], engine: str = "search") -> Algorithm:
    """Wrap a polynomial algorithm, which runs to its end in one step."""
    return Algorithm(name, lambda task: Single(lambda: run(task)), engine)


def _small_automaton(task: Task) -> None:
    from colprim.solvers.small.stacks import verdicts

    [(length, word)] = verdicts([task.stack], task.budget)
    if word is not None:
        task.bounds.adopt(word, length)
    elif length == NO_WORD:
        _decide(task)  # It may have two states to show that never meet.
        task.bounds.refute(math.inf)


def _reduce_letters(task: Task) -> None:
    task.keep_letters(useful_letters(task.stack, task.question.goal, task.budget, task.parameters))


def _decide(task: Task) -> None:
    verdict = existence(task.stack, task.question, task.budget, task.parameters)
    task.established.existence = verdict
    if verdict.exists is False:
        task.bounds.refute(math.inf)


def _estimate_cover(task: Task) -> None:
    assert task.cover
    task.established.existence = Existence(all(task.cover.rows))
    task.cover.estimate(task.bounds)


def _positive_word(task: Task) -> None:
    if task.stack.count == 1:
        positive.settle_by_squaring(task.stack, task.bounds, task.budget)
    else:
        positive.join_column_and_row(task.stack, task.bounds, task.budget, task.parameters)


def _presolve(forms: bfs.Forms) -> Callable[[Task], Strategy]:
    def begin(task: Task) -> Strategy:
        search = bfs.EitherForm(forms, task.problem, task.bounds, task.budget)
        return bfs.BreadthFirst(search, task.problem)

    return begin


def _bidirectional(task: Task) -> Strategy:
    space = space_of(task.problem, task.budget)
    search = bidirectional.Bidirectional(space, task.bounds, task.budget, may_go_alone=True)
    return bfs.BreadthFirst(search, task.problem)


def _antichain(task: Task) -> Strategy:
    search = antichain.Antichain(space_of(task.problem, task.budget), task.bounds, task.budget)
    return bfs.BreadthFirst(search, task.problem)


def _beam(task: Task) -> Strategy:
    from colprim.solvers.search.beam import first_beam

    return Resumable(first_beam(space_of(task.problem, task.budget), task.bounds, task.budget))


def _image_beam(task: Task) -> Strategy:
    from colprim.solvers.search.image_beam import widening_beams

    return Resumable(widening_beams(task.problem, task.bounds, task.budget))


def _annealing(task: Task) -> Strategy:
    from colprim.solvers.heuristics.annealing import anneal

    return Resumable(anneal(task.problem, task.bounds, task.budget))


def _meeting(task: Task) -> Strategy:
    from colprim.solvers.search.meet_in_middle.driver import meet_in_the_middle
    from colprim.solvers.search.meet_in_middle.work_units import Cluster

    cluster = task.options.cluster and Cluster(*task.options.cluster)
    space = space_of(task.problem, task.budget)
    return Resumable(meet_in_the_middle(space, task.bounds, task.budget, cluster))


def _cheapest(task: Task) -> Strategy:
    from colprim.solvers.search.cheapest import cheapest_word

    return Resumable(cheapest_word(task.problem, task.bounds, task.budget))


def _periods(task: Task) -> Strategy:
    from colprim.solvers.search.periods import enumerate_periods

    return Resumable(enumerate_periods(task.problem, task.bounds, task.budget))


def _sat(task: Task) -> Strategy:
    from colprim.solvers.sat.engine import strategy

    return strategy(task.problem, task.bounds, task.budget, task.options.solver)


def _ilp(task: Task) -> Strategy:
    from colprim.solvers.ilp.engine import strategy

    return strategy(task.problem, task.bounds, task.budget, task.options.solver)


def _label_bound(task: Task) -> Strategy:
    """With positive diagonals, no word is shorter than the shortest converging one."""
    from colprim.solvers.sat.engine import strategy

    converging = Problem(task.stack, replace(task.question, goal=Goal.CONVERGING), task.parameters)
    labels = Bounds(task.bounds.longest_useful, lambda found: task.bounds.refute(found.lower - 1))
    labels.lower = task.bounds.lower
    return strategy(converging, labels, task.budget, None)


TRIVIAL = _single("trivial words", lambda t: start.trivial_words(t.stack, t.question, t.bounds))
SMALL = _single("small automaton", _small_automaton)
REDUCTION = _single("letter dominance", _reduce_letters)
DECIDER = _single("pair graph", _decide)
POSITIVE = _single("matrix products", _positive_word)
GREEDY = _single("greedy word", lambda t: start.first_word(t.problem, t.bounds, t.budget))
GREEDY_COVER = _single("greedy cover", _estimate_cover, "sat")
PATH_BOUNDS = _single("shortest paths", lambda t: start.path_bounds(t.problem, t.bounds))
PAIR_BOUND = _single("pair distances", lambda t: start.pair_bound(t.problem, t.bounds, t.budget))
BIDIRECTIONAL_PRESOLVE = Algorithm("bidirectional presolve", _presolve(bfs.BIDIRECTIONAL))
ANTICHAIN_PRESOLVE = Algorithm("antichain presolve", _presolve(bfs.ANTICHAIN))
BIDIRECTIONAL = Algorithm("bidirectional BFS", _bidirectional)
ANTICHAIN = Algorithm("antichain BFS", _antichain)
BEAM = Algorithm("beam search", _beam)
IMAGE_BEAM = Algorithm("beam over images", _image_beam)
ANNEALING = Algorithm("annealing", _annealing)
MEETING = Algorithm("meet in the middle", _meeting)
CHEAPEST = Algorithm("search by cost", _cheapest)
PERIODS = Algorithm("Lyndon words", _periods)
LABEL_BOUND = Algorithm("label bound", _label_bound, "sat")
SAT = Algorithm("SAT", _sat, "sat")
ILP = Algorithm("ILP", _ilp, "ilp")
