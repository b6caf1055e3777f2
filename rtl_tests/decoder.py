"""The decoder's driver, for `verify` and for a team's own cocotb bench."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np

from fsml_hw.bench.frames import Frame, request
from fsml_hw.design.design import Design
from fsml_hw.hardware.timing import patience
from fsml_hw.streams.beats import most_reply_beats
from fsml_hw.streams.packets import Packet
from fsml_hw.streams.words import STATUS

from .scoreboard import Scoreboard
from .streams import BenchFailure, Streams


class DecoderDriver:
    """Sends frames to a decoder whose clock is running, and checks each reply."""

    def __init__(
        self,
        dut: Any,
        design: Design,
        *,
        clock: Any = None,
        reset: Any = None,
        input_prefix: str = "s_axis",
        output_prefix: str = "m_axis",
        seed: int = 0,
    ) -> None:
        self._design, self._rng = design, np.random.default_rng(seed)
        self._waiting: deque[tuple[Frame, Packet]] = deque()
        self.scoreboard = Scoreboard(design)
        self.streams = Streams(
            dut,
            dut.clk if clock is None else clock,
            dut.rst if reset is None else reset,
            most_reply_beats(design),
            input_prefix,
            output_prefix,
            seed,
        )

    async def reset(self) -> None:
        await self.streams.reset()

    def stall(self, idle: float = 0.0, back_pressure: float = 0.0) -> None:
        """Set the share of clocks in which the input idles and the output is held off."""
        self.streams.stall(idle, back_pressure)

    def send(self, frames: Sequence[Frame]) -> None:
        """Queue frames back to back."""
        self._waiting.extend(zip(frames, self.scoreboard.expect(frames), strict=True))
        for frame in frames:
            self.streams.send(request(self._design, frame, self._rng))

    async def receive(self) -> Packet:
        """Wait for the next reply and check it."""
        frame, expected = self._waiting.popleft()
        iterations = STATUS["iterations"].get(expected.word)
        try:
            reply = await self.streams.receive(patience(self._design, frame.mode, iterations))
        except BenchFailure as failure:
            raise BenchFailure(f"frame {self.scoreboard.checked}, {frame}: {failure}") from None
        self.scoreboard.check(reply)
        return reply

    async def run(self, frames: Sequence[Frame]) -> list[Packet]:
        """Send frames, and check every reply that is still to come."""
        self.send(frames)
        return [await self.receive() for _ in range(len(self._waiting))]
