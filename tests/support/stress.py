"""A seeded differential tester: every engine against brute force, under settings so small that
every path of the search runs. `python tests/support/stress.py --cases N` runs it at length."""

import argparse
import math
import random
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
from bare import HEURISTICS, assert_settles, names, solve_with, task_of
from reference import (
    KINDS,
    TooManyProducts,
    brute_force_length,
    brute_force_rank,
    cheapest_words,
    goal_length,
    random_asking,
    random_patterns,
    random_rules,
    shortest_words,
)

import colprim
from colprim import MatrixSet
from colprim.core.bounds import Bounds
from colprim.core.limits import Budget
from colprim.core.question import PLAIN, question_of
from colprim.solvers import strategies as s
from colprim.solvers.parameters import DEFAULTS
from colprim.solvers.plans import DECIDE
from colprim.solvers.problem import Problem
from colprim.solvers.rank import rank_within
from colprim.solvers.run import Run
from colprim.solvers.search.bitsets.frontier import Frontier
from colprim.solvers.task import Options
from colprim.solvers.words import words_like

ILP_STATES, ILP_LENGTH = 6, 6  # beyond these an ILP solve takes longer than all the rest
SAT_LENGTH = 30

# Each parameter keeps its value or takes one of these.
SETTINGS = {
    "shortest_slice": [1, 1e5],
    "steps_between_checks": [1, 8],
    "presolve_entries": [0, 0, 0, 0],
    "presolve_before_decider": [0, 200],
    "presolve_work": [0, 500],
    "one_sided_presolve_work": [(0, 0), (500, 500)],
    "cover_letters": [0],
    "beam_states": [0, 0],
    "enumerated_letters": [0],
    "find_annealing_work": [1, 1, 1],
    "solver_delay": [3e8] * 60 + [1e5],  # A solver that is cut off costs a new process.
    "pair_search_states": [0, 3],
    "all_pairs_states": [0],
    "small_kernel_states": [0, 0, 0, 0],
    "distant_work": [0],
    "first_image_beam": [1],
    "nearby_pairs_share": [0, 100],
    "heavy_column": [0, 1],
    "few_tokens": [1],
    "beam_words": [0, 0, 40],
    "bfs_pause": [1, 200],
    "bfs_table_bits": [0, 0],
    "bfs_first_sets": [0],
    "bfs_wide": [-100],
    "first_pause": [1, 100],
    "far_words": [1],
    "transient_prefixes": [0, 4],
    "always_deduplicated": [2],
    "sets_per_pruning_prefix": [0.001, 0.001, 0.3],
    "step_cost": [1, 1, 50],
    "first_trie_factor": [0.01],
    "signature_unit_cost": [1],
    "easy_states": [1, 1e9],
    "branching_share": [1, 1],
    "outer_entries": [1, 40],
    "most_candidates": [1],
    "confirmation_leaf": [0, 2],
    "probe_stride": [2, 2],
    "late_words": [1, 2],
    "informed_cost": [1e-3, 1e-3],
    "split_gain": [1e9, 1e9],
    "signature_overrun": [0],
    "leaf_sets": [(1,), (2,), (9,)],
    "greedy_depth": [0, 2],
    "block_sets": [1, 3],
    "trie_overrun": [2],
    "trie_unit_cost": [1],
    "chunk_words": [2],
    "bucket_sets": [3],
    "chunk_rows": [4],
    "subsumption_chunk": [2],
    "trie_part_sets": [2, 5],
    "trie_task_tests": [1],
    "fewest_cores": [0, 0],
    "core_members": [9],
    "core_share": [0, 0],
}


# These are drawn apart from the others, so that a seed keeps its case.
LISTING_SETTINGS = {
    "listing_level_words": [(0, 0), (0, 0), (0, 0), (8, 40)],
    "listing_plain_entries": [0],
    "listing_blind_words": [0, 0, 4],
    "listing_remembered": [8],
    "cost_block_sets": [1, 3],
    "cost_presolve_work": [0, 0],
    "short_join": [0, 0],
    "expected_holders": [1e-9, 1e9],
    "cost_join_growth": [1, 100],
    "rank_pairs_per_state": [0],
    "greedy_tokens": [2],
}


def draw_patterns(rng):
    kind = rng.choice((*KINDS, "degenerate"))
    if kind != "degenerate":
        return random_patterns(rng, kind, rng.randint(1, 10), rng.choice((1, 2, 2, 2, 3, 3, 4)))
    n = rng.randint(1, 5)
    odd = [np.eye(n), np.zeros((n, n)), np.eye(n, k=1), np.eye(n) + np.eye(n, k=-1), np.tri(n)]
    pool = [*odd, *random_patterns(rng, "general", n, 2)]
    return np.array(rng.choices(pool, k=rng.randint(1, 4)))


def as_set(patterns):
    return MatrixSet(patterns, missing="forbid")


def short_of_memory(rng):
    """Levels past a random size do not fit, as under a memory limit, so middle words take over."""
    room = rng.choice((300, 2000))
    return patch.object(
        Frontier, "bytes_to_step", lambda level: np.inf if 40 * len(level) > room else 0
    )


def draw_settings(stack, rng, length, matrices, plain=True):
    """The parameters and the strategies to skip, as keywords."""
    drawn = {name: rng.choice([getattr(DEFAULTS, name), *more]) for name, more in SETTINGS.items()}
    drawn["find_annealing_work"] = min(drawn["find_annealing_work"], 1e7)
    # One search alone, so that another does not answer for it.
    both = [s.ANTICHAIN, s.BIDIRECTIONAL]
    idle = rng.choice(([], both[:1], both, both, both, both[1:]))
    idle = idle if length is not None and length <= 20 else []
    if rng.random() < 0.7:
        idle = [*idle, s.ANNEALING]
    if rng.random() < 0.3 and (length or 9) <= 8 and plain and not matrices.stack.has_zero_row:
        stack.enter_context(short_of_memory(rng))
    return {"parameters": DEFAULTS._replace(**drawn), "skipped": names(*idle)}


def check_questions(matrices, question, length, engines, settings, threads=1):
    """`decide`, `find` and `shortest`. Each checks its word on the set before it answers."""
    decided = task_of(matrices, question, Bounds(math.inf), **settings)
    Run(decided, DECIDE).go()
    assert (decided.bounds.lower < math.inf) == (length is not None)
    found = solve_with(matrices, "find", question, **settings)
    assert found.word is None if length is None else found.lower_bound <= length <= found.length
    for engine in engines:
        result = solve_with(matrices, engine, question, threads=threads, **settings)
        assert (result.length, result.lower_bound) == (length, length)


def check_goal(patterns, seed):
    """Another question than the paper's, against brute force over whole products."""
    rng = random.Random(f"goal {seed}")
    n = min(patterns.shape[1], rng.randint(3, 7))
    if n < patterns.shape[1]:  # fold the states, which keeps rows and diagonals as full as they are
        patterns = np.stack([patterns[:, :n, j::n].sum(axis=2) for j in range(n)], axis=2)
    asking, transpose = random_asking(rng, n), rng.random() < 0.3
    if asking["goal"] == "positive":  # a zero column mostly means no word
        patterns = patterns + [
            np.eye(n)[rng.sample(range(n), n)] * ~a.any(axis=0) for a in patterns
        ]
    given = patterns.transpose(0, 2, 1) if transpose else patterns
    matrices = MatrixSet(given, missing="forbid", transpose=transpose)
    question = question_of(matrices, **asking)
    try:
        length = goal_length(matrices, question)
    except TooManyProducts:
        return
    with ExitStack() as stack:
        settings = draw_settings(stack, rng, length, matrices, plain=False)
        engines = engines_for(matrices, length, rng, question) if length != 0 else []
        check_questions(
            matrices, question, length, ["auto", rng.choice(engines or ["search"])], settings
        )
        for engine in engines:
            assert_settles(engine, matrices, question=question, **settings)


def check_all_words(patterns, seed):
    """`words`, `rank` and `without`, on a set that gets repeated and dominated letters."""
    rng = random.Random(f"words {seed}")
    n = min(patterns.shape[1], rng.randint(4, 8))
    letters = [np.stack([a[:n, j::n].sum(axis=1) for j in range(n)], axis=1) for a in patterns]
    for _ in range(rng.randint(0, 2)):
        twin = rng.choice(letters).copy()
        twin[rng.randrange(n), rng.randrange(n)] += rng.random() < 0.5
        letters.insert(rng.randint(0, len(letters)), twin)
    transpose = rng.random() < 0.3

    def make(letters):
        given = [a.T if transpose else a for a in letters]
        return MatrixSet(given, missing="forbid", transpose=transpose)

    matrices, asking = make(letters), random_asking(rng, n) if rng.random() < 0.6 else {}
    without = rng.sample(matrices.letters, rng.randint(0, min(2, len(letters) - 1)))
    allowed = make(
        [a for a, name in zip(letters, matrices.letters, strict=True) if name not in without]
    )
    question = question_of(matrices, **asking, without=without)
    table = SETTINGS | LISTING_SETTINGS
    drawn = {name: rng.choice([getattr(DEFAULTS, name), *more]) for name, more in table.items()}
    parameters = DEFAULTS._replace(**drawn | {"solver_delay": 3e8, "find_annealing_work": 1})
    if not allowed.stack.has_zero_row:
        assert rank_within(matrices, without, Budget(), parameters).rank == brute_force_rank(
            allowed
        )
    first = rng.choice((0, 3, 100))
    try:
        length = goal_length(allowed, question_of(allowed, **asking))
        count, listed = (
            (0, []) if length is None else shortest_words(matrices, question, length, first)
        )
    except TooManyProducts:
        return
    result = solve_with(matrices, "search", question)
    found = words_like(matrices, result, first, Budget(threads=1), Options(parameters=parameters))
    assert (found.length, found.count) == (length, count)
    assert [tuple(map(matrices.letters.index, word)) for word in found.words] == listed


def check_rules(patterns, seed):
    """Costs and rules in combination, with any goal, through every question and engine."""
    rng = random.Random(f"rules {seed}")
    n = min(patterns.shape[1], rng.randint(3, 6))
    letters = [np.stack([a[:n, j::n].sum(axis=1) for j in range(n)], axis=1) for a in patterns]
    if rng.random() < 0.3:  # Rules tell equal letters apart.
        letters.append(rng.choice(letters))
    transpose = rng.random() < 0.3
    given = [a.T if transpose else a for a in letters]
    matrices = MatrixSet(given, missing="forbid", transpose=transpose)
    asking = random_asking(rng, n) if rng.random() < 0.5 else {}
    if asking.get("goal") == "converging":
        asking["goal"] = "column"
    if len(letters) > 2 and rng.random() < 0.2:
        asking["without"] = [rng.choice(matrices.letters)]
    plain = question_of(matrices, **asking)
    asking |= random_rules(rng, matrices.letters)
    question, first = question_of(matrices, **asking), rng.choice((0, 3, 100))
    try:
        cost, count, listed = cheapest_words(matrices, question, asking, first, most=600)
        exists = cheapest_words(matrices, plain, {}, 0, most=600)[0] is not None
    except TooManyProducts:
        return
    table = SETTINGS | LISTING_SETTINGS
    drawn = {name: rng.choice([getattr(DEFAULTS, name), *more]) for name, more in table.items()}
    parameters = DEFAULTS._replace(**drawn | {"find_annealing_work": 1})
    decision = colprim.decide(matrices, **asking)
    assert decision.column_primitive == (cost is not None)
    if cost is None and question.has_rules:
        assert decision.exists_without_rules == exists
    found = solve_with(matrices, "find", question, parameters=parameters)
    assert found.word is None if cost is None else found.lower_bound <= cost <= found.cost
    steps = (cost or 0) // min(asking.get("costs", {"": 1}).values())
    engines = ["auto", "search"]
    if steps <= SAT_LENGTH:
        engines.append("sat")
    if steps <= ILP_LENGTH and question.goal != "positive" and rng.random() < 0.2:
        engines.append("ilp")
    both = [s.ANTICHAIN, s.BIDIRECTIONAL]
    idle = names(*rng.choice(([], both[:1], both[1:], both))) if 0 < steps <= 12 else names()
    for engine in engines:
        options = {"parameters": parameters, "skipped": idle}
        result = solve_with(matrices, engine, question, **options)
        assert (result.cost, result.lower_bound) == (cost, cost)
        if cost:
            options["skipped"] |= HEURISTICS
            assert not solve_with(matrices, engine, question, Bounds(cost - 1), **options)
            assert solve_with(matrices, engine, question, Bounds(cost), **options).cost == cost
    words = words_like(matrices, result, first, Budget(threads=1), Options(parameters=parameters))
    assert (words.count, list(words.words)) == (count, listed)


def check_case(patterns, seed):
    """Raise AssertionError or a colprim error if anything disagrees on these matrices."""
    check_engines(patterns, seed)
    if seed % 4 < 2:
        check_all_words(patterns, seed)
    else:
        check_rules(patterns, seed)


def check_engines(patterns, seed):
    if seed % 2:
        return check_goal(patterns, seed)
    rng, matrices = random.Random(seed), as_set(patterns)
    length = brute_force_length(matrices)
    with ExitStack() as stack:
        settings = draw_settings(stack, rng, length, matrices)
        check_questions(matrices, PLAIN, length, ["auto"], settings, rng.choice((1, 1, 2)))
        engines = engines_for(matrices, length, rng)
        for engine in engines:
            assert_settles(engine, matrices, **settings)
        check_changes(rng, patterns, length, rng.choice(engines or ["auto"]), settings)


def engines_for(matrices, length, rng, question=PLAIN):
    """The engines that are asked directly, with no heuristic to answer for them."""
    if len(matrices.states) == 1 or not len(Problem(matrices.stack, question).columns):
        return []
    ilp = len(matrices.states) <= ILP_STATES and (length or 0) <= ILP_LENGTH and rng.random() < 0.3
    ilp &= question.goal in ("column", "certain") or len(matrices.states) <= 3
    asked = {"search": True, "sat": (length or 0) <= SAT_LENGTH, "ilp": ilp}
    return [engine for engine in asked if asked[engine]]


def check_changes(rng, patterns, length, engine, settings):
    """Renaming, repeating and scaling change no length; more entries or letters add none."""
    m, n, _ = patterns.shape
    states, letters = rng.sample(range(n), n), [*rng.sample(range(m), m), rng.randrange(m)]
    weights = 10.0 ** np.random.default_rng(rng.randrange(1 << 30)).uniform(-200, 200, (m, n, n))
    same = (patterns * weights)[letters][:, states][:, :, states]
    assert solve_with(as_set(same), engine, **settings).length == length
    more = patterns.copy()
    if rng.random() < 0.5:
        more[rng.randrange(m), rng.randrange(n), rng.randrange(n)] = 1
    else:
        more = np.concatenate((more, random_patterns(rng, "general", n, 1)))
    if length is not None:
        assert solve_with(as_set(more), engine, **settings).length <= length


def failure(patterns, seed):
    try:
        with warnings.catch_warnings(action="ignore", category=colprim.ColprimWarning):
            check_case(patterns, seed)
    except Exception as error:
        return error
    return None


def shrink(patterns, seed):
    """Drop letters and entries for as long as the case keeps failing."""
    smaller = [np.delete(patterns, k, axis=0) for k in range(len(patterns)) if len(patterns) > 1]
    for place in zip(*np.nonzero(patterns), strict=True):
        smaller.append(patterns.copy())
        smaller[-1][place] = 0
    return next((shrink(less, seed) for less in smaller if failure(less, seed)), patterns)


def first_failure(seeds):
    """The first failing seed with its matrices and error, or None."""
    for seed in seeds:
        patterns = draw_patterns(random.Random(f"case {seed}"))
        if error := failure(patterns, seed):
            return seed, patterns, error
    return None


def failing_seed(seeds):
    found = first_failure(seeds)
    return found and (found[0], repr(found[2]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.cases)
    parts = [seeds[first : first + 500] for first in range(0, len(seeds), 500)]
    with ProcessPoolExecutor() as pool:
        for part, found in zip(parts, pool.map(failing_seed, parts), strict=True):
            if found:
                pool.shutdown(cancel_futures=True)
                seed, message = found
                shrunk = shrink(draw_patterns(random.Random(f"case {seed}")), seed)
                print(f"seed {seed} fails with {message}; shrunk: {shrunk.astype(int).tolist()}")
                raise failure(shrunk, seed) or AssertionError("it does not fail a second time")
            print(f"{part.stop - seeds.start} cases agree", flush=True)


if __name__ == "__main__":
    sys.exit(main())
