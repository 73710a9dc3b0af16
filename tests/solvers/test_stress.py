"""The differential tester agrees with the solvers as they are, and notices planted faults."""

import numpy as np
import pytest
import stress
from bare import HEURISTICS, PRESOLVES, names, solve_with

import colprim.instances
from colprim.core.bounds import Bounds
from colprim.core.question import PLAIN, Goal
from colprim.solvers import rules, strategies
from colprim.solvers.encoding import delegate, steps
from colprim.solvers.encoding.model import Model
from colprim.solvers.heuristics import letters, start
from colprim.solvers.portfolio.strategy import Single
from colprim.solvers.portfolio.ticks import Meter
from colprim.solvers.problem import Problem
from colprim.solvers.search import periods
from colprim.solvers.search.bitsets import prefixes
from colprim.solvers.search.bitsets.frontier import Frontier
from colprim.solvers.search.cheapest import ByCost
from colprim.solvers.search.meet_in_middle import frontiers
from colprim.solvers.search.meet_in_middle.distance_pruning import DistancePruning
from colprim.solvers.search.subset_join import signatures
from colprim.solvers.search.subset_join.signature_sides import ImageSide, InformedSide

SEEDS = range(20_000)
# Where a fault was last caught. That seed is tried first; the others take over if it stops working.
CAUGHT_AT = [1583, 163, 1, 90, 472, 9, 2, 2, 28, 0, 8, 845, 1, 7063, 25, 415, 21, 443, 30, 3, 2]


def test_no_engine_disagrees_with_brute_force():
    assert stress.first_failure(range(150)) is None


def test_a_bounded_search_with_no_word_yet_goes_on_when_memory_is_full(monkeypatch):
    matrices = colprim.instances.family("cerny", 4)
    skipped = HEURISTICS | PRESOLVES | names(strategies.ANTICHAIN, strategies.BIDIRECTIONAL)
    monkeypatch.setattr(Frontier, "bytes_to_step", lambda frontier: np.inf)
    assert solve_with(matrices, "search", bounds=Bounds(9), skipped=skipped).length == 9


def wrap(monkeypatch, owner, name, change):
    original = getattr(owner, name)
    if isinstance(original, property):
        monkeypatch.setattr(owner, name, property(lambda self: change(original.fget, self)))
    else:
        monkeypatch.setattr(owner, name, lambda *args: change(original, *args))


def keep_half(original, sets, *args):
    return original(sets, *args)[0] & (np.arange(len(sets)) <= len(sets) // 2), 0


def forget_wide_rows(original, level, budget):
    original(level, budget)
    level.rows = level.rows[:0]


FAULTS = {
    "subsumption drops maximal sets": (frontiers, "unsubsumed", keep_half),
    "distance pruning is one letter short": (
        DistancePruning,
        "prune",
        lambda original, self, level, letters: original(self, level, letters - 1),
    ),
    "a live state is left out": (prefixes.Images, "support", lambda f, level: f(level)[:-1]),
    "only the first inner word is tried": (
        InformedSide,
        "projection",
        lambda f, *args: f(*args)._replace(rows=f(*args).rows[:1]),
    ),
    "the early letters merge the wrong rows": (
        ImageSide,
        "_apply_early_words",
        lambda f, *args: np.roll(f(*args), 1, axis=0),
    ),
    "a core is taken for its first member": (
        signatures,
        "cores_of",
        lambda f, level, *rest: (cores := f(level, *rest))._replace(
            sets=level.sets[cores.members[cores.start[:-1]]]
        ),
    ),
    "wide rows are forgotten": (prefixes.Products, "step", forget_wide_rows),
    "an undominated letter is dropped": (
        letters,
        "_undominated",
        lambda f, *args: f(*args)[:-1] or f(*args),
    ),
    "the counting bound is one too high": (start, "counting_bound", lambda f, *args: f(*args) + 1),
    "pair distances are one too high": (
        Problem,
        "distances",
        lambda f, *args: f(*args) + (f(*args) > 0),
    ),
    "both orders of commuting letters are forbidden": (
        steps,
        "needless_pairs",
        lambda f, *args: f(*args) + [(b, a) for a, b in f(*args)],
    ),
    "dominated letters are dropped where every run counts": (
        strategies,
        "useful_letters",
        lambda f, stack, goal, *rest: f(stack, Goal.COLUMN, *rest),
    ),
    "dominated factors are forbidden where every run counts": (
        steps,
        "needless_pairs",
        lambda f, stack, parameters, universal: f(stack, parameters),
    ),
    "words are padded whatever the question": (
        Problem,
        "extendable",
        lambda f, p: not p.converging,
    ),
    "the pair criterion decides every question": (
        strategies,
        "existence",
        lambda f, stack, question, *rest: f(stack, PLAIN, *rest),
    ),
    "all pairs bound a question with sources": (
        start,
        "pair_bound",
        lambda f, problem, *rest: f(Problem(problem.stack), *rest),
    ),
    "order is irrelevant to any period": (Problem, "monotone", lambda f, p: f(p) or p.converging),
    "rotations are equivalent despite zero rows": (
        periods,
        "_kind",
        lambda f, problem: f(problem) or periods._LYNDON,
    ),
    "a word may end within a run": (
        rules,
        "dwelling",
        lambda f, *args: f(*args)._replace(accepting=range(f(*args).table.shape[1])),
    ),
    "the search by cost claims one more than it has seen": (
        ByCost,
        "reach",
        lambda f, search: f(search) + 1,
    ),
    "SAT spends one less than it may": (
        Model,
        "at_most_cost",
        lambda f, model, groups, bound: f(model, groups, max(0, bound - 1)),
    ),
}


def in_this_process(solve, arguments, bounds, budget):
    return Single(lambda: solve(bounds, Meter(), *arguments))


@pytest.mark.parametrize(("fault", "seed"), list(zip(FAULTS, CAUGHT_AT, strict=True)))
def test_a_planted_fault_is_caught(monkeypatch, fault, seed):
    # The SAT and ILP engines work in this process here, so that the fault reaches them.
    monkeypatch.setattr(delegate, "External", in_this_process)
    monkeypatch.setattr(stress, "ILP_STATES", 0)
    with monkeypatch.context() as planted:
        wrap(planted, *FAULTS[fault])
        found = stress.first_failure([seed, *SEEDS])
    assert found is not None
    assert stress.first_failure([found[0]]) is None
