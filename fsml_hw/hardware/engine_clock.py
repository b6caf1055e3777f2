"""When layer_control issues each step: the engine's timing, without its data."""

from collections import deque
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from fsml_hw.hardware.pipeline import ISSUE_TO_REPLY, REPLY_TO_ISSUE

_REMEMBERED_STEPS = 32


class Access(NamedTuple):
    """What a step reads and writes in the posterior RAM."""

    source: Hashable
    target: Hashable | None
    slot: int


class EngineClock:
    def __init__(self) -> None:
        self.clock = 0
        """The earliest at which the next step is issued."""
        self.issued: deque[int] = deque(maxlen=_REMEMBERED_STEPS)
        """When the last steps were."""
        self.replies_end = 0
        """The clock after stage 6 of the last reply so far."""
        self._first_replies = -1, -1
        self._readable: dict[Hashable, int] = {}

    def readable(self, word: Hashable) -> int:
        return self._readable.get(word, 0)

    def run(self, layer: Sequence[Access], earliest: int = 0) -> None:
        clock = max(self.clock, earliest)
        for source, _, _ in layer:
            clock = max(clock, self._readable.get(source, 0))
            self.issued.append(clock)
            clock += 1
        # A layer ends only if the queue register will be free for its minima.
        before_last, last = self._first_replies
        end = max(clock - 1, before_last + 1, last - ISSUE_TO_REPLY + 1)
        first_reply = max(end + ISSUE_TO_REPLY, self.replies_end)
        self.clock, self.replies_end = end + 1, first_reply
        self.issued[-1] = end
        self._first_replies = last, first_reply
        for _, target, slot in layer:
            if target is not None:
                self._readable[target] = first_reply + slot + REPLY_TO_ISSUE
                self.replies_end += 1

    def load(self, start: int, words: int) -> None:
        """The words of a new frame take the write port, and reads wait for as long."""
        if self.replies_end > start:
            self.replies_end += words
            self.clock = max(self.clock, start) + words
        else:
            self.clock = max(self.clock, start + words)
