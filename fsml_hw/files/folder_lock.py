"""One run at a time in an output folder, with no lock file left behind.

Each run locks a file in a staging folder of its own, and then looks for other locked ones. The
system frees the lock of a run that was killed.
"""

import random
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from fsml_hw.errors import warn

_PREFIX, _LOCK = ".fsml-hw-", "lock"
_MOST_PAUSE_SECONDS, _SILENT_TRIES = 0.2, 10


def staging_folders(directory: Path) -> list[Path]:
    return [path for path in directory.glob(f"{_PREFIX}*") if path.is_dir()]


def _is_in_use(staging: Path) -> bool:
    from filelock import FileLock, Timeout

    if not (staging / _LOCK).exists():
        return False
    try:
        with suppress(FileNotFoundError), FileLock(staging / _LOCK, timeout=0):
            pass
    except Timeout:
        return True
    return False


@contextmanager
def exclusive_staging(directory: Path) -> Iterator[tuple[Path, list[Path]]]:
    """A staging folder while no other run has one, and those that dead runs left."""
    from filelock import FileLock

    for tries in count(1):
        directory.mkdir(parents=True, exist_ok=True)
        own = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=directory))
        try:
            with FileLock(own / _LOCK):
                others = [path for path in staging_folders(directory) if path.name != own.name]
                if not any(map(_is_in_use, others)) and (own / _LOCK).exists():
                    yield own, others
                    return
        finally:
            shutil.rmtree(own, ignore_errors=True)
        if tries == _SILENT_TRIES:
            warn(f"{directory}: another run is writing here; waiting for it")
        time.sleep(random.uniform(0, _MOST_PAUSE_SECONDS))
