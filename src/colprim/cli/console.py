"""What the commands print, and the exit statuses."""

import json
import re
import sys
import threading
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from enum import IntEnum
from typing import Any

import click

from colprim.core.errors import CheckError
from colprim.core.limits import Stopped
from colprim.core.results import INTERRUPTED

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_JSON = json.JSONEncoder(allow_nan=False, check_circular=False)

TERMINAL = threading.RLock()  # The thread that shows progress holds this while it loads tqdm.


class Exit(IntEnum):
    ANSWERED = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    LIMIT = 3
    INTERRUPTED = 130  # After SIGTERM, the program makes this 143.
    CLOSED_PIPE = 141


def worst(*statuses: Exit) -> Exit:
    """The status of a run over several files: a failed check outranks bad input, then a limit."""
    order = (Exit.INTERRUPTED, Exit.CHECK_FAILED, Exit.BAD_INPUT, Exit.LIMIT)
    return next((status for status in order if status in statuses), Exit.ANSWERED)


def status_of(error: BaseException) -> Exit:
    if isinstance(error, KeyboardInterrupt):
        return Exit.INTERRUPTED
    if isinstance(error, Stopped | MemoryError):
        return Exit.LIMIT
    return Exit.CHECK_FAILED if isinstance(error, CheckError) else Exit.BAD_INPUT


def status_after(stopped: str | None) -> Exit:
    """The status of an answer with this `stopped` field."""
    if stopped is None:
        return Exit.ANSWERED
    return Exit.INTERRUPTED if stopped == INTERRUPTED else Exit.LIMIT


def reason_of(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "interrupted"
    if isinstance(error, MemoryError):
        return "stopped: out of memory"
    return f"stopped: {error}" if isinstance(error, Stopped) else str(error)


def printable(text: object) -> str:
    """One line in which a name from a file cannot act as a terminal command."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], str(text))


def _past_progress() -> AbstractContextManager[Any]:
    """Take any line of progress off the terminal while something else is printed.

    The caller must hold `TERMINAL`.
    """
    tqdm = sys.modules.get("tqdm")
    return tqdm.tqdm.external_write_mode() if tqdm else nullcontext()


def say(*lines: str) -> None:
    """Print lines of an answer."""
    with TERMINAL, _past_progress():
        click.echo("".join(printable(line) + "\n" for line in lines), nl=False)


def say_json(record: Mapping[str, Any], flush: bool = True) -> None:
    """Print one object on one line. Without `flush` the line may wait for later ones."""
    most_digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)  # A count of words can have more digits than Python allows.
    try:
        line = _JSON.encode(record)
    finally:
        sys.set_int_max_str_digits(most_digits)
    with TERMINAL, _past_progress():
        sys.stdout.write(line + "\n")
        if flush:
            sys.stdout.flush()


def complain(message: object) -> None:
    """Print an error, a warning or a notice. Having nowhere to print it must not end the run."""
    with suppress(OSError), TERMINAL, _past_progress():
        click.echo(printable(message), file=sys.stderr)
