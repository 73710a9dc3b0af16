"""Loading and saving: from a path to the right reader or writer, and on to a validated set."""

import gc
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from colprim.core.entries import Entries
from colprim.core.errors import InputError
from colprim.core.formula import Formula
from colprim.core.matrixset import MatrixSet, stated_timetable
from colprim.core.notices import about, warn
from colprim.core.validation import Missing
from colprim.formats import dimacs, folder, objects, registry
from colprim.formats.guessing import format_of_text
from colprim.formats.layouts import Misfit
from colprim.formats.streams import FilePath, display_name, plain_name, read_bytes, write_bytes
from colprim.formats.text.columns import roles_of
from colprim.formats.text.decoding import decode


def load(
    path: FilePath | Any,
    *,
    format: str | None = None,
    encoding: str | None = None,
    variables: Sequence[str] | None = None,
    columns: str | Sequence[str] | None = None,
    missing: Missing = "refuse",
    transpose: bool = False,
    tolerance: float = 0.0,
) -> MatrixSet:
    """Read one set.

    Parameters
    ----------
    path
        A file, a directory of one-matrix files, ``"-"`` for standard input, or an automaton
        object of automata-lib or AALpy.
    format
        The format's name, such as ``"csv"``. By default the extension or the contents tell it.
    encoding
        The text encoding. By default it is UTF-8, UTF-16, UTF-32 or cp1252.
    variables
        The arrays of a NumPy, MATLAB or Octave file, the sheets of a workbook, the matrices of a
        CSV file or the files of a directory that are the letters. By default all are.
    columns
        What each column of a transition list holds, such as ``"from,letter,_,to"``. The names are
        ``from``, ``letter``, ``to`` and ``weight``, and ``_`` skips a column.
    missing, transpose, tolerance
        As for `MatrixSet`.

    Raises
    ------
    InputError
        If the file cannot be read, is not a valid set, or holds several (see `load_all`).
    """
    with about(_name(path)):
        found = _read(path, format, encoding, variables, columns)
        if len(found) > 1:
            raise InputError(
                f"the file holds {len(found)} sets and only one can be used here; "
                "split it, or in Python use load_all()"
            )
        return MatrixSet(found[0], missing=missing, transpose=transpose, tolerance=tolerance)


def load_all(
    path: FilePath | Any,
    *,
    format: str | None = None,
    encoding: str | None = None,
    variables: Sequence[str] | None = None,
    columns: str | Sequence[str] | None = None,
    missing: Missing = "refuse",
    transpose: bool = False,
    tolerance: float = 0.0,
) -> list[MatrixSet]:
    """Read every set in a file: a table, DOT or GAP file may hold many. Otherwise like `load`."""
    with about(_name(path)), _without_collection():
        found, sets = _read(path, format, encoding, variables, columns), []
        try:
            for entries in found:
                sets.append(
                    MatrixSet(entries, missing=missing, transpose=transpose, tolerance=tolerance)
                )
        except InputError:
            with about(f"set at index {len(sets)}") if len(found) > 1 else nullcontext():
                raise
        return sets


def save(
    matrices: MatrixSet | Iterable[MatrixSet],
    path: FilePath,
    *,
    format: str | None = None,
    comment: str | None = None,
) -> None:
    """Write a set as it is held: transposed, if it was made so, unless it is a timetable in JSON.

    Parameters
    ----------
    matrices
        The set, or a list of sets for one table, DOT or GAP file that `load_all` reads back.
    path
        A file, which appears whole or not at all, or ``"-"`` for standard output. A final
        ``.gz``, ``.bz2``, ``.xz`` or ``.zip`` compresses it.
    format
        The format's name. By default the extension tells it, and without one it is JSON, or the
        table for several sets.
    comment
        A remark to store, where the format has a place for it.

    Raises
    ------
    InputError
        If the format cannot hold the zero pattern. Lost names or weights give a `ColprimWarning`.
    OutputError
        If the file cannot be written.
    """
    sets = list(matrices) if isinstance(matrices, Iterable) else [matrices]
    if not sets or not all(isinstance(one, MatrixSet) for one in sets):
        raise InputError("expected a MatrixSet, or a list of at least one")
    with about(display_name(path, "standard output")):
        usual = "table" if len(sets) > 1 else "json"
        name = registry.format_named(format or plain_name(path).suffix or usual)
        chosen = registry.FORMATS[name]
        if not hasattr(chosen.code(), "write"):
            raise InputError(f"a set cannot be written as {name}; use JSON, DOT or CSV")
        if len(sets) > 1 and name not in ("table", "dot", "gap"):
            raise InputError(f"{name} holds one set, not {len(sets)}; use the table, DOT or GAP")
        pieces = (piece for one in sets for piece in chosen.code().write(one, comment))
        write_bytes(path, pieces if chosen.binary else _encoded(pieces))
        if name != "json" and any(map(stated_timetable, sets)):
            warn(f"{name} cannot hold a timetable's order, model and losses; JSON keeps everything")


def load_formula(path: FilePath, *, encoding: str | None = None) -> Formula:
    """Read a DIMACS CNF file, or standard input for ``"-"``.

    A file that is not DIMACS, or has fewer clauses than its header gives, raises an `InputError`.
    """
    with about(display_name(path)), _without_collection():
        return dimacs.read_formula(decode(read_bytes(path), encoding))


def save_formula(formula: Formula, path: FilePath, *, comment: str | None = None) -> None:
    """Write a DIMACS CNF file. `path` and `comment` are as for `save`."""
    with about(display_name(path, "standard output")):
        if (name := registry.format_of(path)) not in (None, "dimacs", "table"):
            raise InputError(f"a formula cannot be written as {name}; use the extension .cnf")
        write_bytes(path, _encoded(dimacs.write_formula(formula, comment)))


def _name(path: Any) -> str:
    return display_name(path) if isinstance(path, str | os.PathLike) else type(path).__name__


def _read(
    path: Any,
    format: str | None,
    encoding: str | None,
    variables: Sequence[str] | None,
    columns: str | Sequence[str] | None,
) -> list[Entries]:
    chosen = [variables] if isinstance(variables, str) else list(variables or ())
    roles = [] if columns is None else roles_of(columns, ["from [letter] to [weight]"])
    read_file = partial(_read_file, format=format, encoding=encoding, roles=roles)
    with _without_collection():
        if not isinstance(path, str | os.PathLike):
            return [objects.entries_of_object(path)]
        if path not in ("-", "") and os.path.isdir(path):  # noqa: PTH112 (this one never raises)
            return [folder.read(Path(path), chosen, read_file)]
        return read_file(path, chosen)


def _read_file(
    path: FilePath,
    chosen: Sequence[str],
    format: str | None,
    encoding: str | None,
    roles: list[str],
) -> list[Entries]:
    stated = registry.format_named(format) if format else registry.format_of(path)
    data = read_bytes(path)
    name = stated or registry.format_of_bytes(data)
    # Anything gets saved as .txt, and Octave's `save` writes text whatever the file is called.
    if (name == "table" and not format) or (name == "mat" and not registry.is_binary_mat(data)):
        name = None
    contents: bytes | str = data
    if name is None or not registry.FORMATS[name].binary:
        contents = decode(data, encoding)
        name = name or ("csv" if roles else format_of_text(contents, stated != "mat"))
    if name == "dimacs":
        raise InputError("this is a formula, not a set; `colprim reduce` makes a set of it")
    reader = registry.FORMATS[name]
    if chosen and not reader.variables:
        raise InputError(f"a {name} file has no variables to choose from; drop --variable")
    options: dict[str, Any] = {"chosen": chosen} if reader.variables else {}
    if reader.columns:
        options |= {"columns": roles} | ({} if reader.binary else {"guessed": not format})
    elif roles:
        raise InputError(f"a {name} file has no columns to name; drop --columns")
    try:
        found: list[Entries] = reader.code().read(contents, **options)
    except Misfit as misfit:
        if name == "table" and not format:
            raise InputError(f"{misfit}; if it is no table of targets, use --format csv") from None
        if name == "csv" and stated is None:
            raise InputError(
                f"cannot tell the format (as rows of cells, {misfit}); "
                f"--format takes {', '.join(registry.FORMATS)}"
            ) from None
        raise
    return found


def _encoded(pieces: Iterable[str]) -> Iterator[bytes]:
    return (piece.encode("utf-8", "backslashreplace") for piece in pieces)


@contextmanager
def _without_collection() -> Iterator[None]:
    """Parsers make millions of small lists and no cycles; collecting would only rescan them."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
