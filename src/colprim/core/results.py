"""What the solvers answer."""

import math
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, cast

from colprim.core.errors import ColprimError
from colprim.core.limits import OutOfMemory, Stopped
from colprim.core.question import KEYWORDS, Asking, Goal
from colprim.core.validation import State

INTERRUPTED = "interrupted"  # the value of `stopped` after Ctrl-C
LETTERS_SHOWN = 12
_RESULT_FIELDS = (
    *("status", "length", "cost", "lower_bound", "word", "schedule", "column", "row", "pair"),
    *("engine", "seconds", "stopped", *KEYWORDS, "within", "unreachable", "exists_without_rules"),
)


class Status(StrEnum):
    """What is known about the question asked."""

    OPTIMAL = "optimal"  # a word, and none is shorter
    FEASIBLE = "feasible"  # a word; the lower bound says what is proved
    INFEASIBLE = "infeasible"  # proved: no word, or none within the length asked for
    UNKNOWN = "unknown"  # a limit came first


def roughly(count: int) -> str:
    """A count in full, or its first digits and its exponent if it is too long to read."""
    if count < 10**30:
        return f"{count:,}"
    exponent, fraction = divmod(math.log10(count), 1)
    return f"about {10**fraction:.2f}·10^{exponent:.0f}"


class Shown:
    """A short repr, and a table in a notebook, of the fields of `as_dict` that say something."""

    def as_dict(self) -> dict[str, Any]:
        raise NotImplementedError

    def _shown(self) -> dict[str, str]:
        shown = {}
        for name, value in self.as_dict().items():
            if name == "cost" and not getattr(self, "costs", None):
                continue
            if name == "words":
                shown[name] = f"{len(value):,} listed"
            elif name == "count" and value is not None:
                shown[name] = roughly(value)
            elif name in ("costs", "avoid", "at_most") and value:
                shown[name] = reprlib.repr(value)
            elif isinstance(value, tuple):
                cut = [*value[:LETTERS_SHOWN], "…"] if len(value) > LETTERS_SHOWN else value
                shown[name] = f"({' '.join(map(str, cut))})"
            elif value is not None and not isinstance(value, dict):
                shown[name] = f"{value:.3g}" if isinstance(value, float) else str(value)
        return shown

    def __repr__(self) -> str:
        fields = (f"{k}={v}" for k, v in self._shown().items() if k not in ("schedule", "seconds"))
        return f"<{type(self).__name__}: {', '.join(fields)}>"

    def _repr_html_(self) -> str:
        from html import escape

        rows = (f"<tr><th>{k}</th><td>{escape(v)}</td></tr>" for k, v in self._shown().items())
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(rows)}</table>'


@dataclass(frozen=True, kw_only=True, repr=False)
class Asked(Shown):
    """An answer has an attribute for each keyword of its question. None is no restriction."""

    goal: Goal = Goal.COLUMN
    targets: tuple[State, ...] | None = None
    sources: tuple[State, ...] | None = None
    without: tuple[str, ...] | None = None
    costs: Mapping[str, int] | None = field(default=None, hash=False)
    avoid: tuple[tuple[str, ...], ...] | None = None
    dwell: int | None = None
    at_most: Mapping[str, int] | None = field(default=None, hash=False)

    def asking(self) -> Asking:
        """The keywords that ask the same question again."""
        return cast(Asking, {name: getattr(self, name) for name in KEYWORDS})


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Asked):
    """The answer of `shortest`, `within` or `find`, with the keywords of its question.

    It is true if it has a word, and false if there is none. An unknown one has no truth value.

    Attributes
    ----------
    word
        The factors of a positive-column product, left to right, or None.
    lower_bound
        No word has a smaller `cost`. None if it is proved that there is no word at all.
    column, row
        A positive column of the product; for a transposed set, a positive row instead.
        None for the goal ``"positive"``; for ``"converging"``, a column of a high power.
    pair
        Two states that never meet, where that is the reason why there is no word.
    unreachable
        A source from which no letters lead to a target, if there is one.
    exists_without_rules
        If no word keeps the rules, whether there is one that breaks them. Otherwise None.
    engine
        What settled the question, or was at work when it was stopped.
    stopped
        Why the run ended before its answer, or None.
    within
        The most that the word was allowed, or None.
    """

    status: Status
    word: tuple[str, ...] | None
    lower_bound: int | None
    column: State | None = None
    row: State | None = None
    pair: tuple[State, State] | None = None
    engine: str
    seconds: float
    stopped: str | None = None
    within: int | None = None
    unreachable: State | None = None
    exists_without_rules: bool | None = None

    def __post_init__(self) -> None:
        if (self.word is not None) != (self.status in (Status.OPTIMAL, Status.FEASIBLE)):
            raise ValueError(f"status {self.status} does not go with the word {self.word}")
        if self.status is Status.OPTIMAL and self.lower_bound != self.cost:
            raise ValueError("an optimal word's cost must be the lower bound")

    def __bool__(self) -> bool:
        if self.status is Status.UNKNOWN:
            raise ColprimError(f"it is unknown whether there is a word ({self.stopped})")
        return self.word is not None

    @property
    def length(self) -> int | None:
        return None if self.word is None else len(self.word)

    @property
    def cost(self) -> int | None:
        """The sum of the letters' costs, which is the length unless `costs` are given."""
        if self.word is None or not self.costs:
            return self.length
        return sum(self.costs.get(letter, 1) for letter in self.word)

    @property
    def schedule(self) -> tuple[str, ...] | None:
        """The letters in order of time for x(t+1) = A x(t): the word reversed."""
        return None if self.word is None else self.word[::-1]

    def as_dict(self) -> dict[str, Any]:
        """The fields that `--json` prints."""
        return {name: getattr(self, name) for name in _RESULT_FIELDS}


@dataclass(frozen=True, kw_only=True, repr=False)
class Words(Result):
    """The answer of `words`: that of `shortest`, with all the words as short as its `word`.

    A limit that stops the count makes the status ``"feasible"``, even if the length is proved.

    Attributes
    ----------
    count
        The number of shortest words: 0 if there is none, and None if a limit came first.
    words
        The first of them, ordered by the letters' positions in the set. After a limit they are the
        words found so far, which for a transposed set need not be the first.
    """

    count: int | None
    words: tuple[tuple[str, ...], ...]

    def as_dict(self) -> dict[str, Any]:
        """The fields that `--json` prints."""
        head = {"status": self.status, "length": self.length, "count": self.count}
        return head | super().as_dict() | {"words": self.words}


@dataclass(frozen=True, kw_only=True, repr=False)
class Rank(Shown):
    """The answer of `rank`. After a limit, the rank lies between the sizes of the two witnesses.

    Attributes
    ----------
    rank
        The fewest columns of one product that hold an entry of every row. None after a limit.
    word, columns, rows
        Such a product, and its columns; for a transposed set, its rows instead.
    apart
        As many states, of which no two ever meet. So no product does with fewer columns.
    stopped, without
        As in a `Result`.
    """

    rank: int | None
    word: tuple[str, ...]
    columns: tuple[State, ...] | None
    rows: tuple[State, ...] | None
    apart: tuple[State, ...]
    seconds: float
    stopped: str | None = None
    without: tuple[str, ...] | None = None

    def as_dict(self) -> dict[str, Any]:
        """The fields that `--json` prints."""
        return dict(vars(self))


@dataclass(frozen=True, kw_only=True, repr=False)
class Decision(Asked):
    """The answer of `decide`. Its truth value is the answer; an undecided one has none.

    Attributes
    ----------
    column_primitive
        Whether some product has a positive column. None if a limit came first.
    pair
        Two states that never meet. With zero rows there may be no word and no such pair.
    stopped
        Why the run ended before its answer, or None.
    unreachable, exists_without_rules
        As in a `Result`.
    """

    column_primitive: bool | None
    pair: tuple[State, State] | None = None
    seconds: float
    stopped: str | None = None
    unreachable: State | None = None
    exists_without_rules: bool | None = None

    def as_dict(self) -> dict[str, Any]:
        """The fields that `--json` prints."""
        names = (
            "column_primitive",
            "pair",
            "seconds",
            "stopped",
            *KEYWORDS,
            "unreachable",
            "exists_without_rules",
        )
        return {name: getattr(self, name) for name in names}

    def __bool__(self) -> bool:
        if self.column_primitive is None:
            raise ColprimError(f"undecided ({self.stopped}); test `column_primitive` for None")
        return self.column_primitive


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` is the answer as it stood then."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


def why_stopped(work: Callable[[], object]) -> str | None:
    """Do some work, and return why it ended early if it did, as the value of a `stopped` field."""
    try:
        work()
    except Stopped as reason:
        return str(reason)
    except MemoryError:
        return str(OutOfMemory())
    except KeyboardInterrupt:
        return INTERRUPTED
    return None
