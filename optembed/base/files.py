"""Output files appear whole or not at all."""

import csv
import io
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from optembed.base.errors import InputError
from optembed.base.text import csv_text

FilePath = str | os.PathLike[str]


def check_writable(path: FilePath) -> None:
    """Refuse an output path now, so that no long computation is lost to it later."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(target) or os.fspath(path).endswith(os.sep):
        raise InputError(f"cannot write {path}: it is a folder. Name a file in it.")
    if _is_stream(path):
        return
    if not os.path.isdir(target.parent):
        raise InputError(f"cannot write {path}: its folder does not exist. Create it first.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only. Choose another.")


def _is_stream(path: FilePath) -> bool:
    """A device or pipe, such as /dev/stdout, must be written to and not replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def atomic_write(path: FilePath) -> Iterator[BinaryIO]:
    """Yield a binary file that replaces `path` only if the block ends without an error."""
    check_writable(path)
    try:
        with open(path, "wb") if _is_stream(path) else _replacing(path) as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Choose another place.") from error


@contextmanager
def _replacing(path: FilePath) -> Iterator[BinaryIO]:
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            yield file
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: FilePath, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_write(path) as file:
        file.write(text.encode())


def write_csv(path: FilePath, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a CSV file atomically, with every string kept as text."""
    with atomic_write(path) as file, io.TextIOWrapper(file, "utf-8", newline="") as text:
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(csv_text, header))
        for row in rows:
            writer.writerow(csv_text(cell) if isinstance(cell, str) else cell for cell in row)
