"""A file of many small automata is solved in one call, with the answers of single calls."""

import json
from contextlib import redirect_stdout

import numpy as np
import pytest

import colprim
from colprim import MatrixSet
from colprim.cli.main import main
from colprim.instances import example1, family, random_automaton
from colprim.solvers import solve
from colprim.solvers.small import stacks


@pytest.fixture
def sets():
    tables = np.random.default_rng(0).integers(-1, 6, (20, 3, 6))
    sizes = [1, 2, 3, 3, 12, 12, 30, 64, 70, 128, 130]
    mixed = [random_automaton(size, seed=seed) for seed, size in enumerate(sizes)]
    return [*mixed, example1(), family("cerny", 9), *map(MatrixSet.from_table, tables)]


@pytest.mark.parametrize("options", [[], ["--transpose"], ["--to", "0"], ["--cost", "A1=3"]])
def test_each_answer_is_that_of_its_set_alone(cli, tmp_path, monkeypatch, sets, options):
    monkeypatch.setattr(solve, "SMALL_AT_ONCE", 7)
    if options:
        sets = [matrices for matrices in sets if len(matrices.states) < 13]
    colprim.save(sets, tmp_path / "all.dot")
    arguments = ["--json", "--missing", "forbid", *options]
    together = cli("shortest", tmp_path / "all.dot", *arguments).records
    assert [record.pop("index") for record in together] == list(range(len(sets)))
    for matrices, record in zip(sets, together, strict=True):
        colprim.save(matrices, tmp_path / "one.dot")
        [alone] = cli("shortest", tmp_path / "one.dot", *arguments).records
        assert record | {"file": "", "seconds": 0} == alone | {"file": "", "seconds": 0}


def test_a_wrong_word_from_the_kernel_is_caught(cli, tmp_path, monkeypatch):
    colprim.save([family("cerny", 4)] * 2, tmp_path / "two.txt")
    monkeypatch.setattr(stacks, "verdicts", lambda given, _: [(2, (0, 1))] * len(given))
    run = cli("shortest", tmp_path / "two.txt")
    assert (run.status, run.out) == (1, "") and "failed its check" in run.err


def test_known_answers_are_printed_before_a_solve_begins(tmp_path, monkeypatch):
    colprim.save([family("cerny", 4), example1()], tmp_path / "two.dot")
    shortest, printed = solve.shortest, []

    def watched(*arguments, **options):
        printed.append((tmp_path / "out").read_text())
        return shortest(*arguments, **options)

    monkeypatch.setattr(solve, "shortest", watched)
    with (tmp_path / "out").open("w") as out, redirect_stdout(out):
        assert main(["shortest", str(tmp_path / "two.dot"), "--json"]) == 0
    assert [json.loads(text)["length"] for text in printed] == [9]
