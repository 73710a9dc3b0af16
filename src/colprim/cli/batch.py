"""Asking one question of every instance in some files, and printing the answers as they come."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any, NamedTuple, TypeAlias

from colprim.cli.answers import Answer
from colprim.cli.console import Exit, complain, reason_of, say, say_json, status_of, worst
from colprim.cli.progress import Line, showing
from colprim.core.errors import ColprimError, InputError
from colprim.core.matrixset import MatrixSet, reading
from colprim.formats import load_all


class Instance(NamedTuple):
    file: str
    number: int | None  # its position from 0, in a file that holds several
    matrices: MatrixSet
    answer: Answer | None = None  # It is known already if the file's sets were solved together.

    @property
    def name(self) -> str:
        return self.file if self.number is None else f"{self.file}[{self.number}]"


Question: TypeAlias = Callable[[MatrixSet, Line | None], Answer]
Together: TypeAlias = Callable[[Sequence[MatrixSet]], Iterable[Answer | None]]


@dataclass
class Batch:
    """The instances of one command line, and the exit status that they add up to."""

    files: Sequence[str]
    reading: dict[str, Any]
    as_json: bool
    status: Exit = field(default=Exit.ANSWERED, init=False)
    _done: int = field(default=0, init=False)
    _extra: int = field(default=0, init=False)  # The instances found, less the files read.
    _line: Line | None = field(default=None, init=False)

    def instances(self, together: Together | None = None) -> Iterator[Instance]:
        """Read the files one at a time. A bad one is reported and passed over."""
        for file in self.files:
            try:
                sets = load_all(file, **self.reading)
            except InputError as error:
                complain(error)
                self._extra -= 1
                self.status = worst(self.status, Exit.BAD_INPUT)
                continue
            self._extra += len(sets) - 1
            if len(sets) == 1:
                yield Instance(file, None, sets[0])
                continue
            answers = together(sets) if together else repeat(None)
            for number, (matrices, answer) in enumerate(zip(sets, answers, strict=False)):
                yield Instance(file, number, matrices, answer)
            sys.stdout.flush()  # Known answers must not wait for the next file.

    def ask(self, question: Question, instances: Iterable[Instance] | None = None) -> Exit:
        with showing(self._status):
            for instance in self.instances() if instances is None else instances:
                if instance.answer:
                    self._show(instance, instance.answer)
                    continue
                sys.stdout.flush()  # Known answers are printed together, but wait for no solve.
                self._line = Line(instance.name)
                progress = self._line if sys.stderr.isatty() else None
                try:
                    answer: Answer | Exception = question(instance.matrices, progress)
                except ColprimError as error:
                    answer = error
                self._line = None
                self._show(instance, answer)
                if self.status is Exit.INTERRUPTED:
                    break
        return self.status

    def ask_in_pool(
        self,
        question: Callable[[Instance], Answer],
        instances: Iterable[Instance],
        jobs: int,
        scheduler: str | None,
    ) -> Exit:
        """Like `ask`, in other processes. Answers are printed in the order in which they end."""
        from colprim.runtime.pool import run_all

        ends = run_all(question, instances, jobs=jobs, scheduler=scheduler)
        with showing(self._status), closing(ends):
            for instance, answer in ends:
                self._show(instance, answer)
        return self.status

    def _status(self) -> str:
        """What the line of progress shows. A file not yet read counts as one instance."""
        news = []
        if (total := len(self.files) + self._extra) > 1:
            news.append(f"{self._done:,} of {total:,} done")
        if line := self._line:
            news.append(str(line))
        return "; ".join(news) or "working"

    def _show(self, instance: Instance, answer: Answer | Exception) -> None:
        self._done += 1
        if isinstance(answer, Exception):
            complain(f"{instance.name}: {reason_of(answer)}")
            self.status = worst(self.status, status_of(answer))
            return
        if answer.status:
            self.status = worst(self.status, answer.status)
        if self.as_json:
            number = {} if instance.number is None else {"index": instance.number}
            read = reading(instance.matrices)
            record = {"file": instance.file, **number, **answer.fields, "read": read}
            say_json(record, flush=instance.answer is None)
        else:
            say(f"{instance.name}: {answer.lines[0]}", *answer.lines[1:])
        if answer.complaint:
            complain(f"{instance.name}: {answer.complaint}")
