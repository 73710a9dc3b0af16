"""Each compiled kernel against a plain twin on Python sets."""

import functools
import itertools
import random

import numpy as np
import pytest
from reference import random_patterns

from colprim import MatrixSet
from colprim.core.limits import Budget
from colprim.instances import random_automaton
from colprim.solvers.moves import moves_of
from colprim.solvers.parameters import DEFAULTS
from colprim.solvers.problem import Problem
from colprim.solvers.search.bitsets.expansion import distinct_preimages
from colprim.solvers.search.bitsets.frontier import Frontier
from colprim.solvers.search.bitsets.layout import packed, unpacked
from colprim.solvers.search.bitsets.prefixes import Images, Products
from colprim.solvers.search.meet_in_middle.distance_pruning import DistancePruning
from colprim.solvers.search.meet_in_middle.subsumption import unsubsumed
from colprim.solvers.search.space import space_of
from colprim.solvers.search.subset_join import signature_tables, trie
from colprim.solvers.search.subset_join.cores import cores_of
from colprim.solvers.search.subset_join.signature_costs import SignatureCosts
from colprim.solvers.search.subset_join.signatures import SignatureJoin
from colprim.solvers.search.subset_join.tasks import Shape, outcomes
from colprim.solvers.search.subset_join.trie_join import TrieJoin

SIZES = (5, 63, 64, 65, 130)


def as_sets(bits, size):
    return [frozenset(np.flatnonzero(row).tolist()) for row in unpacked(bits, size)]


def letters_and_moves(kind, size, seed=0):
    letters = random_patterns(random.Random(seed), kind, size, 3) > 0
    return letters, moves_of(MatrixSet(letters, missing="forbid").stack, Budget())


def random_sets(count, size, density):
    return np.random.default_rng(size).random((count, size)) < density


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("chunk", [64, 1 << 17])
def test_distinct_preimages(size, chunk):
    parameters = DEFAULTS._replace(chunk_words=chunk, bucket_sets=8 * chunk)
    letters, moves = letters_and_moves("partial", size)
    members = random_sets(1200, size, 2 / size)
    expected = as_sets(packed(np.array([a @ row for row in members for a in letters])), size)
    sets, origin = distinct_preimages(packed(members), moves, Budget(threads=2), parameters)
    found = as_sets(sets, size)
    assert found == [expected[i] for i in origin] == sorted(found, key=len, reverse=True)
    assert len(found) == len(set(found))
    assert set(found) == set(expected) - {frozenset()}


@pytest.mark.parametrize(("size", "count"), [(9, 200), (65, 700), (24, 5500)])
def test_subsumption(size, count):
    members = np.unique(random_sets(count, size, 4 / size + 0.1 * (count > 4096)), axis=0)
    members = members[np.argsort(-members.sum(axis=1))]
    outside = members.astype(np.float32) @ (~members).astype(np.float32).T
    expected = (outside == 0).sum(axis=1) == 1
    assert (unsubsumed(packed(members), 1e9, Budget(), DEFAULTS)[0] == expected).all()


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("density", [0, 0.2, 0.99])
def test_each_set_lies_in_one_small_leaf_and_holds_its_path(size, density):
    sets = packed(random_sets(2000, size, density))
    roots, nodes, members, probes = trie.build(
        sets, Budget(threads=2), DEFAULTS._replace(trie_part_sets=300)
    )
    states, seen = as_sets(sets, size), []

    def visit(node, path):
        state, first, count = nodes[node].tolist()
        assert abs(count) <= trie.MAX_CHILDREN and len(path) <= trie.MAX_DEPTH
        for child in range(node + first, node + first + count):
            visit(child, [*path, state])
        for i in range(first, first - count):
            seen.append(members[i])
            assert {state, *path, *probes[i]} - {64 * sets.shape[1]} <= states[members[i]]

    for root in roots:
        visit(root, [])
    assert sorted(seen) == list(range(2000))
    assert len(roots) > 1


@pytest.mark.parametrize("size", SIZES)
def test_products_keep_exactly_the_minimal_rows(size):
    letters, moves = letters_and_moves("general", size, seed=5)
    level = Products(moves, np.arange(moves.size), DEFAULTS, remember=False)
    for _ in range(3):
        level.step(Budget())
    for p in range(len(level)):
        a, b, c = (letters[k] for k in reversed(level.letters_of(p)))
        rows = set(as_sets(packed(a @ b @ c), size))
        minimal = {row for row in rows if not any(other < row for other in rows)}
        kept = as_sets(level.rows[level.start[p] : level.start[p + 1]], size)
        assert (set(kept), len(kept)) == (minimal, len(minimal))
        assert as_sets(level.sets, size)[p] == {min(row) for row in minimal if len(row) == 1}


ALWAYS_SPLIT = {"probe_stride": 2, "informed_cost": 0, "signature_unit_cost": -1}
ALWAYS_CORES = {"fewest_cores": 0, "core_share": 0}
SIGNATURE_JOINS = {
    "signatures": ("automaton", Shape(2, 1), {}),
    "split signatures": ("automaton", Shape(2, 1), ALWAYS_SPLIT),
    "signatures with inner words": ("automaton", Shape(1, 1, 1), {"confirmation_leaf": 2}),
    "signatures with early letters": ("automaton", Shape(2, 1), {"late_words": 3} | ALWAYS_SPLIT),
    "signatures with branching runs": ("general", Shape(2, 1), {"late_words": 1}),
    "signatures of cores": ("automaton", Shape(1, 1, 1), ALWAYS_CORES),
    "signatures of cores with branching runs": ("general", Shape(2, 1), ALWAYS_CORES),
}


@pytest.mark.parametrize("size", SIZES[1:])
@pytest.mark.parametrize("kind", [*SIGNATURE_JOINS, "automaton", "general"])
@pytest.mark.parametrize("place", [0, 4095, 4700])
def test_join_finds_the_one_planted_meeting(size, kind, place):
    patterns, shape, changes = SIGNATURE_JOINS.get(kind, (kind, None, {}))
    parameters = DEFAULTS._replace(**changes)
    letters, moves = letters_and_moves(patterns, size)
    prefixes = (
        Images(moves, np.arange(moves.size), DEFAULTS)
        if patterns != "general"
        else Products(moves, np.arange(moves.size), DEFAULTS, remember=False)
    )
    for _ in range(3):
        prefixes.step(Budget())
    members = random_sets(5000, size, 0.02)

    def meet():
        suffixes, budget = Frontier(packed(members), moves, parameters), Budget()
        if shape:
            costs = SignatureCosts(len(prefixes), len(suffixes), 0, 3, size, True, parameters)
            chosen = SignatureJoin(prefixes, suffixes, shape, 1e9, costs, budget)
        else:
            tree = trie.build(prefixes.sets, budget, parameters)
            chosen = TrieJoin(prefixes, tree, suffixes, Shape(2, 1), 1, budget, parameters)
        *_, last = outcomes(chosen, done := np.zeros(3, dtype=bool), budget)
        assert done.all() == (last.word is None)
        return last.word

    assert meet() is None
    product = np.linalg.multi_dot([letters[k] for k in (2, 0, 1, 1, 2, 0)])
    members[place] = False
    members[place, product.argmax(axis=1)] = True
    assert (np.linalg.multi_dot([letters[k] for k in meet()]) @ members[place]).all()


@pytest.mark.parametrize("seed", range(24))
def test_the_signature_join_marks_the_same_units_as_brute_force(seed):
    """The informed sets have all sizes, so that each way of choosing among a block is taken."""
    rng = np.random.default_rng(seed)
    size, count = int(rng.integers(30, 64)), int(rng.integers(1, 12_000))
    parameters = DEFAULTS._replace(
        most_candidates=rng.choice([1, 1 << 20]),
        expected_holders=rng.choice([1e-3, 3, 1e9]),
        core_members=1 << seed % 3,
        **ALWAYS_CORES,
    )
    table = rng.integers(0, size, (2, size))
    moves = moves_of(MatrixSet.from_table(table).stack, Budget())
    prefixes = Images(moves, np.arange(size), parameters)
    for _ in range(2):
        prefixes.step(Budget())
    members = rng.random((count, size)) < rng.random((count, 1)) ** 4 * rng.uniform(0.3, 0.6)
    informed, images = packed(members), unpacked(prefixes.sets, size)
    costs = SignatureCosts(len(images), count, 0, 2, size, True, parameters)
    suffixes = Frontier(informed, moves, parameters)
    join = SignatureJoin(prefixes, suffixes, Shape(1, 4, 1), 1e12, costs, Budget())
    expected = np.zeros(16, dtype=bool)
    for word in itertools.product(range(2), repeat=6):
        after = functools.reduce(lambda states, letter: table[letter][states], word, range(size))
        ends = packed(images @ np.eye(size, dtype=bool)[after])
        expected[np.dot(word[1:5], [1, 2, 4, 8])] |= (ends & ~informed.T == 0).any()
    assert [join.run_task(unit, 0).word is not None for unit in range(16)] == expected.tolist()


@pytest.mark.parametrize("dense", [3, 3000], ids=["few images pass", "many images pass"])
@pytest.mark.parametrize("place", [0, 2077, 4095, 4096, 7000])
def test_a_meeting_is_found_at_any_place_among_full_blocks_of_images(dense, place):
    parameters = DEFAULTS._replace(core_members=1, signature_bits=(22, 22))
    size = 300
    moves = moves_of(random_automaton(size, seed=1).stack, Budget())
    prefixes = Images(moves, np.arange(size), parameters)
    for _ in range(13):
        prefixes.step(Budget())
    members = random_sets(dense, size, 0.5)
    members[-1] = unpacked(prefixes.sets, size)[place]
    suffixes = Frontier(packed(members), moves, parameters)
    costs = SignatureCosts(len(prefixes), dense, 0, 2, size, True, parameters)
    join = SignatureJoin(prefixes, suffixes, Shape(0, 0), 1e12, costs, Budget())
    image = np.arange(size)
    for letter in join.run_task(0, 0).word:
        image = moves.targets[letter * size + image]
    assert members[-1, image].all()


def test_a_core_is_the_intersection_of_the_images_that_share_their_last_letters():
    moves = moves_of(random_automaton(200, seed=0).stack, Budget())
    prefixes = Images(moves, np.arange(200), DEFAULTS)
    for _ in range(6):
        prefixes.step(Budget())
    cores = cores_of(prefixes, DEFAULTS._replace(**ALWAYS_CORES))
    assert sorted(cores.members) == list(range(64))
    assert len(cores.sets) == 16
    for core, members in zip(cores.sets, np.split(cores.members, cores.start[1:-1]), strict=True):
        assert len({tuple(prefixes.letters_of(member)[:4]) for member in members}) == 1
        assert (core == np.bitwise_and.reduce(prefixes.sets[members])).all()
    whole = cores_of(prefixes, DEFAULTS._replace(fewest_cores=0, core_share=1))
    assert (whole.sets == prefixes.sets).all()


def test_a_meeting_in_a_later_bufferful_of_informed_sets_is_found():
    """Every other informed set lacks one state of the image, so most are candidates."""
    parameters = DEFAULTS._replace(most_candidates=1)
    size, count = 60, 20_000
    moves = moves_of(MatrixSet([np.eye(size)] * 2).stack, Budget())
    members = np.ones((count, size), dtype=bool)
    members[np.arange(count - 1), np.arange(count - 1) % size] = False
    prefixes = Images(moves, np.arange(size), parameters)
    suffixes = Frontier(packed(members), moves, parameters)
    costs = SignatureCosts(1, count, 0, 2, size, True, parameters)
    join = SignatureJoin(prefixes, suffixes, Shape(0, 0), 1e12, costs, Budget())
    assert join.run_task(0, 0).word == []


@pytest.mark.parametrize("size", [20, 70])
@pytest.mark.parametrize("depth", [0, 1, 3])
def test_distance_pruning_keeps_the_sets_that_a_prefix_and_unions_complete(size, depth):
    parameters = DEFAULTS._replace(pruning_prefixes=3**depth)
    rng = np.random.default_rng(size)
    letters = (
        np.eye(size, dtype=int) + np.eye(size, dtype=int)[[rng.permutation(size) for _ in range(3)]]
    )
    space = space_of(Problem(MatrixSet(letters).stack, parameters=parameters), Budget())
    members = rng.random((5000, size)) < rng.random((5000, 1)) / 2
    level = Frontier(packed(members), space.moves, parameters)
    level.origins.append(np.arange(5000))
    DistancePruning(space, Budget()).prune(level, 4)
    informed = np.linalg.matrix_power(letters.sum(axis=0), 4 - depth) @ members.T
    kept = np.zeros(5000, dtype=bool)
    for word in itertools.product(letters, repeat=depth):
        kept |= functools.reduce(lambda sets, letter: letter @ sets, word, informed).all(axis=0)
    assert 100 < kept.sum() < 4900
    assert level.origins[0].tolist() == np.flatnonzero(kept).tolist()


@pytest.mark.parametrize("bits", [10, 13])
def test_a_table_is_closed_under_subsets(bits):
    marked = np.random.default_rng(bits).integers(1 << bits, size=9)
    table = np.empty(1 << bits - 6, dtype=np.uint64)
    signature_tables.mark_complements((~marked % (1 << bits)).astype(np.uint64), table)
    signature_tables.close_downwards(table)
    expected = (np.arange(1 << bits)[:, None] & ~marked == 0).any(axis=1)
    assert (unpacked(table[None], 1 << bits)[0] == expected).all()
