"""Replacing a file all at once."""

import os
import shutil
import threading
from pathlib import Path

from fsml_hw.errors import FsmlError


def check_writable(path: Path) -> None:
    """Whether the file could be written, with its folders made if need be."""
    target = path.resolve()
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise FsmlError(f"{path}: cannot be written: it is read-only, or not a plain file")
    folder = next(parent for parent in target.parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise FsmlError(f"{path}: cannot be written: {folder} is read-only, or not a folder")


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
