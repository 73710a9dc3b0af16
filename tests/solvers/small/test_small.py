import numpy as np
import pytest

from colprim import MatrixSet, shortest
from colprim.core.limits import Budget, OutOfTime
from colprim.instances import family
from colprim.runtime.kernel import Kernel
from colprim.solvers.small import batch, layout
from colprim.solvers.small.batch import settle
from colprim.solvers.small.layout import NO_WORD, UNSETTLED

ONE_THREAD = Budget(threads=1)


@pytest.fixture
def settled(monkeypatch):
    """Settle tables with words, by the kernels or by their plain forms."""

    def run(tables, compiled=True, threads=1):
        with monkeypatch.context() as patch:
            patch.setattr(Kernel, "pays", lambda *_: compiled)
            lengths, words = settle(tables, Budget(threads=threads), words=True)
        return lengths.tolist(), words

    return run


def drawn(kind, count, letters, states):
    random = np.random.default_rng([letters, states])
    tables = random.integers(0, states, (count, letters, states))
    if kind == "partial":
        tables[:, -1][random.random((count, states)) < 1.5 / states] = -1
    if kind == "split":  # Most of these have two closed parts, and so no word.
        half = states // 2
        tables[1:, :, :half] %= half
        tables[1:, :, half:] = half + tables[1:, :, half:] % (states - half)
    if kind == "general":
        second = random.integers(0, states, tables.shape)
        tables = np.stack((tables, np.where(random.random(tables.shape) < 0.3, second, tables)), 1)
    return tables


def matrices_of(table):
    return (table.reshape(-1, *table.shape[-2:])[..., None] == np.arange(table.shape[-1])).any(0)


def has_positive_column(table, word):
    choices = table.reshape(-1, *table.shape[-2:])
    product = np.eye(table.shape[-1] + 1, table.shape[-1], dtype=bool)  # Row −1 stays zero.
    for letter in reversed(word):
        product[:-1] = product[choices[:, letter]].any(axis=0)
    return product[:-1].all(axis=0).any()


SHAPES = [(1, 1), (1, 4), (2, 2), (3, 3), (2, 7), (5, 9), (2, 15), (2, 16), (1, 17), (3, 25)]
BOUNDARIES = [(2, 32), (2, 33), (2, 64), (2, 65), (2, 97), (64, 12)]


@pytest.mark.parametrize("kind", ["complete", "partial", "split", "general"])
@pytest.mark.parametrize(("letters", "states"), [*SHAPES, *BOUNDARIES])
def test_kernel_plain_form_and_portfolio_agree(settled, kind, letters, states):
    if (kind, states) == ("split", 1):
        kind = "complete"
    tables = drawn(kind, 12 if letters * states < 40 else 2, letters, states)
    tables = tables[:1] if kind == "general" and states > 64 else tables  # These take seconds.
    lengths, words = settled(tables)
    assert settled(tables, compiled=False) == (lengths, words)
    for table, length, word in zip(tables, lengths, words, strict=True):
        if length != UNSETTLED:
            matrices = MatrixSet(matrices_of(table), missing="forbid")
            expected = shortest(matrices, engine="search", threads=1).length
            assert length == (NO_WORD if expected is None else expected)
            assert word is None or (len(word) == length and has_positive_column(table, word))
        assert (word is None) == (length < 0)
    assert UNSETTLED not in lengths or (kind == "general" and max(letters, states) >= 64)


@pytest.mark.parametrize("states", [7, 30, 70])
def test_an_answer_depends_on_neither_the_batch_nor_the_threads(settled, monkeypatch, states):
    tables = drawn("partial", 200, 2, states)
    together = settled(tables)
    assert [settled(table[None])[1][0] for table in tables] == together[1]
    monkeypatch.setattr(batch, "TASK_SIZE", 30 * max(8, states) ** 3)
    assert settled(tables, threads=3) == together
    assert settle(tables, ONE_THREAD).lengths.tolist() == together[0]


@pytest.mark.parametrize("states", [96, 127, 128])
def test_every_bit_of_two_words_is_used(settled, states):
    cerny = family("cerny", states).stack.expanded()[1].reshape(2, states)
    order = np.random.default_rng(states).permutation(states)
    table = np.argsort(order)[cerny[:, order]]
    lengths, words = settled(np.stack((table, table[[0, 0]], table[[1, 1]])))
    assert lengths == [(states - 1) ** 2, NO_WORD, NO_WORD]
    assert has_positive_column(table, words[0])


def test_long_words_survive_a_kernel_that_returns_early(settled):
    cerny = family("cerny", 64).stack.expanded()[1].reshape(2, 64)
    count = layout.IMAGES_IN_A_CALL // (2 * 63**2) + 5
    lengths, words = settled(np.broadcast_to(cerny, (count, 2, 64)))
    assert lengths == [63**2] * count
    assert len(set(words)) == 1 and has_positive_column(cerny, words[-1])


def test_a_long_search_is_left_unsettled_by_both_forms(settled):
    """Two random permutations and one merge of two states reach almost every set."""
    random = np.random.default_rng(0)
    table = np.array([random.permutation(40), random.permutation(40), [1, *range(1, 40)]])
    assert settled(table[None]) == settled(table[None], compiled=False) == ([UNSETTLED], [None])


@pytest.mark.parametrize("shape", [(2, 2, 129), (2, 65, 3)])
def test_what_does_not_fit_is_left_unsettled(settled, shape):
    assert settled(np.zeros(shape, dtype=int)) == ([UNSETTLED] * 2, [None] * 2)


def test_a_time_limit_stops_a_batch():
    with pytest.raises(OutOfTime):
        settle(drawn("complete", 3, 2, 5), Budget(time_limit=0))
