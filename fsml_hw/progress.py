"""How long jobs report progress, without knowing who is watching."""

from collections.abc import Callable

Progress = Callable[[float, float], None]
"""Called with the work done so far and the total."""


def no_progress(done: float, total: float) -> None:
    """The default for callers that do not watch."""
