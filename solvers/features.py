"""The features of a task by which the plans choose strategies, and the weights that they give them.

Each is a pure function of the input, the options, the bounds and the ticks spent.
"""

import math
from collections.abc import Callable

from colprim.core.question import PLAIN, Goal
from colprim.solvers.portfolio.trace import Trace
from colprim.solvers.small.layout import fits
from colprim.solvers.strategies import (
    ANNEALING,
    ANTICHAIN,
    BIDIRECTIONAL_PRESOLVE,
    IMAGE_BEAM,
    LABEL_BOUND,
    MEETING,
    SAT,
    SMALL,
)
from colprim.solvers.task import Task


def has_word(task: Task) -> bool:
    return task.bounds.word is not None


def has_costs(task: Task) -> bool:
    return task.bounds.costs is not None


def unless_costs(condition: Callable[[Task], bool]) -> Callable[[Task], bool]:
    return lambda task: not has_costs(task) and condition(task)


def is_untested(task: Task) -> bool:
    """Whether the decider has yet to run."""
    return task.established.existence is None


def is_known_to_exist(task: Task) -> bool:
    verdict = task.established.existence
    return bool(verdict and verdict.exists)


def is_positive(task: Task) -> bool:
    return task.question.goal is Goal.POSITIVE


def is_converging(task: Task) -> bool:
    return task.question.goal is Goal.CONVERGING


def is_cover(task: Task) -> bool:
    return task.cover is not None


def is_large_cover(task: Task) -> bool:
    """Whether it is a cover with a word and many letters, which needs none of the first phases."""
    cover = task.cover if task.stack.count > task.parameters.cover_letters else None
    return bool(cover and cover.rows and all(cover.rows))


def is_loose_cover(task: Task) -> bool:
    """Whether it is a cover whose greedy word is far above its packing bound."""
    tight = (1 + task.parameters.tight_cover) * task.bounds.lower + 2
    return is_cover(task) and task.bounds.longest_useful > tight


def fits_bfs(task: Task) -> bool:
    """Whether the table of bidirectional BFS is small enough."""
    stack = task.problem.stack
    return stack.count * max(64, stack.size) * stack.size <= task.parameters.bfs_table_bits


def is_small(task: Task) -> bool:
    """Whether a presolve is cheap to set up."""
    return task.problem.entries <= task.parameters.presolve_entries and fits_bfs(task)


def is_small_automaton(task: Task) -> bool:
    """Whether it is small and deterministic, so that a presolve often beats the decider."""
    is_direct = not is_positive(task) and not is_converging(task)
    return is_direct and task.stack.is_deterministic and is_small(task)


def suits_small_kernel(task: Task) -> bool:
    """Whether it is the plain question on an automaton whose sets fit in two machine words."""
    stack = task.stack
    is_tiny = stack.size <= task.parameters.small_kernel_states and stack.is_deterministic
    return is_tiny and fits(stack.count, stack.size) and task.question == PLAIN


def repays_beam(task: Task) -> bool:
    return task.problem.stack.size > task.parameters.beam_states


def needs_paths(task: Task) -> bool:
    """Whether distances to the targets may tell more than the distances of pairs."""
    is_narrow = task.question.sources is not None or task.question.targets is not None
    return not is_positive(task) and (is_narrow or not task.problem.has_distances)


def suits_image_beam(task: Task) -> bool:
    """Where a word outnumbers the states, breadth-first search does better."""
    problem = task.problem
    has_ratings = problem.has_images and problem.has_distances and not problem.rule_states
    return has_ratings and has_word(task) and not may_be_long(task)


def may_be_long(task: Task) -> bool:
    """Whether a word may outnumber the states, as in the slowly synchronizing families."""
    word = task.bounds.word
    return not task.problem.monotone and (word is None or len(word) > task.problem.stack.size)


def is_too_long_to_encode(task: Task) -> bool:
    return not has_word(task) and task.bounds.longest_useful > task.parameters.longest_encoded


def can_anneal(task: Task) -> bool:
    return task.problem.monotone and not is_positive(task) and has_word(task)


def has_label_bound(task: Task) -> bool:
    """Whether the minimum-label spanning tree bounds the length, and might raise the bound."""
    applies = task.problem.monotone and task.question.sources is None and not is_positive(task)
    return (
        applies and task.bounds.lower < task.stack.count and task.bounds.longest_useful < math.inf
    )


def has_many_labels(task: Task) -> bool:
    """Whether a converging word is a subset of more letters than can be enumerated."""
    return task.problem.monotone and task.stack.count > task.parameters.enumerated_letters


def presolve_work(task: Task) -> float:
    """A set with images is searched from both ends, which goes much further."""
    return task.parameters.presolve_work if task.problem.has_images else one_sided_work(task)


def one_sided_work(task: Task) -> float:
    """A presolve from one end seldom settles a large set that branches, so there it is brief."""
    problem, parameters = task.problem, task.parameters
    mixes = not problem.has_images and not problem.monotone
    is_large = mixes and problem.stack.size > parameters.one_sided_states
    usual, brief = parameters.one_sided_presolve_work
    return brief if is_large else usual


def antichain_presolve_delay(task: Task) -> float:
    """On an automaton of some size the search from both ends goes first."""
    is_large = task.problem.has_images and task.stack.size > task.parameters.one_sided_states
    return task.parameters.presolve_work if is_large else 0.0


def presolve_weight(task: Task, trace: Trace) -> float:
    """The presolves stop once the sides widen, if the automaton is large or has proved hard."""
    problem, parameters = task.problem, task.parameters
    is_hard = problem.stack.size > parameters.wide_presolve_states or SMALL.name in trace
    if not problem.has_images or not is_hard:
        return 1.0
    spent = trace.of(BIDIRECTIONAL_PRESOLVE.name).ticks
    return float(spent <= parameters.presolve_work_per_letter * task.bounds.lower)


def meeting_weight(task: Task, trace: Trace) -> float:
    """Meeting in the middle uses all threads, and pays only where words are short."""
    parameters, weight = task.parameters, 1.0
    if task.bounds.lower > task.problem.stack.size:
        is_hopeful = trace.of(MEETING.name).remaining < parameters.hopeful_work
        hopeless, hopeful = parameters.long_word_weights
        weight = hopeful if is_hopeful else hopeless
    return task.budget.threads * weight


def antichain_weight(task: Task, trace: Trace) -> float:
    """Antichain BFS steps back as its estimate outgrows its work, which means a wide antichain."""
    account = trace.of(ANTICHAIN.name)
    share = account.ticks / account.remaining if account.ticks else 1.0
    return max(share, task.parameters.least_antichain_weight)


def image_beam_weight(task: Task, trace: Trace) -> float:
    """The beam waits while the search may soon end, and steps back if it has gained nothing."""
    parameters, own = task.parameters, trace.of(IMAGE_BEAM.name)
    search = trace.of(MEETING.name)
    if not search.ticks or search.remaining < parameters.distant_work:
        return 0.0
    if own.upper:
        return task.budget.threads * parameters.gaining_image_beam_weight
    return (
        1.0 if own.ticks < parameters.image_beam_first_work else parameters.late_image_beam_weight
    )


def annealing_weight(task: Task, trace: Trace) -> float:
    """Annealing leads while the gap is wide, and steps back if the search may come to an end."""
    parameters = task.parameters
    if task.bounds.upper > task.bounds.lower + parameters.wide_gap:
        return parameters.wide_gap_annealing_weight
    has_begun = trace.of(ANNEALING.name).ticks > parameters.annealing_first_work
    is_hopeful = trace.of(MEETING.name).remaining < parameters.hopeful_work
    return parameters.late_annealing_weight if has_begun and is_hopeful else 1.0


def network_solver_weight(task: Task, trace: Trace) -> float:
    """On networks a solver gets as much as the search and the annealing together.

    It can keep only one core busy, so further threads go to the search.
    """
    annealing = annealing_weight(task, trace) if ANNEALING.name in trace else 0.0
    return min(2, task.budget.threads) + min(1.0, annealing)


def sat_weight(task: Task, trace: Trace) -> float:
    """SAT gets a small share of the time that the search expects, and never more than it has had.

    That estimate suits sets that mix well. It says little on networks, or where a word is very
    short for so many states, which shows structure. There SAT gets equal work, after the label
    bound, and more once it has raised the lower bound while the search is far from its end.
    """
    longest, size = task.bounds.longest_useful, task.problem.stack.size
    search, labels = trace.of(MEETING.name), trace.get(LABEL_BOUND.name)
    if longest == math.inf or (
        labels and not labels.ended and labels.ticks < task.parameters.label_work
    ):
        return 0.0
    if task.problem.monotone:
        leads = trace.of(SAT.name).lower and search.remaining > task.parameters.distant_work
        return network_solver_weight(task, trace) * (task.parameters.sat_lead if leads else 1.0)
    if size > longest**2:
        return 1.0
    if longest > size or search.remaining == math.inf or not search.ticks:
        return 0.0
    return min(1.0, task.parameters.sat_share * search.remaining / search.ticks)


def ruled_sat_weight(task: Task, trace: Trace) -> float:
    """Under costs or rules the search cannot prune a network by distances, so SAT gets as much."""
    if task.stack.has_positive_diagonal and task.bounds.longest_useful < math.inf:
        return 1.0
    return 0.0 if has_costs(task) else sat_weight(task, trace)
