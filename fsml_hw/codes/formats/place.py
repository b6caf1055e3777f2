"""Saying where in a user's file a message comes from."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from fsml_hw.errors import FsmlError, FsmlWarning

_LONGEST_QUOTE = 40


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before the errors and warnings of a block. An error silences the warnings."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", FsmlWarning)
            yield
    except FsmlError as error:
        raise FsmlError(f"{place}: {error}") from None
    for warning in caught:
        warnings.warn(f"{place}: {warning.message}", warning.category, stacklevel=3)


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."
