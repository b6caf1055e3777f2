"""Replacing a file all at once, and never one that is the user's."""

import codecs
import errno
import os
import re
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fsml_hw.errors import FsmlError

_HEAD_BYTES = 4096


def check_writable(path: Path) -> None:
    """Whether the file could be written, with its folders made if need be."""
    target = path.resolve()
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise FsmlError(f"{path}: cannot be written: it is read-only, or not a plain file")
    folder = next(parent for parent in target.parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise FsmlError(f"{path}: cannot be written: {folder} is read-only, or not a folder")


def check_replaceable(path: Path, kind: str, start: bytes) -> None:
    """An output replaces only an empty file or one of its own kind, which matches `start`."""
    check_writable(path)
    if path.exists():
        with path.open("rb") as stream:
            head = stream.read(_HEAD_BYTES).removeprefix(codecs.BOM_UTF8)
        if head.strip() and not re.match(start, head, re.DOTALL):
            raise FsmlError(f"{path} exists, and is no {kind}; choose another name, or remove it")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """The system names no file when a disk is full."""
    try:
        yield
    except OSError as error:
        if error.filename and error.errno != errno.ENOSPC:
            raise
        raise FsmlError(f"{path}: cannot be written: {error.strerror or error}") from None


def write_atomically(path: Path, content: bytes) -> None:
    """A link stays a link, and the file keeps its permissions."""
    check_writable(path)
    target = path.resolve()
    staged = target.with_name(f".fsml-hw-{os.getpid()}-{threading.get_ident()}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            staged.write_bytes(content)
            if target.exists():
                shutil.copymode(target, staged)
            staged.replace(target)
        finally:
            staged.unlink(missing_ok=True)
    except OSError as error:
        raise FsmlError(f"{path}: cannot be written: {error.strerror}") from None
