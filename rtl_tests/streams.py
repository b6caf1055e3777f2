"""Drives a core's two AXI4-Stream ports, and holds it to the protocol."""

import logging
import random
from collections import Counter
from typing import Any

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.triggers import ClockCycles, Event, FallingEdge, First, RisingEdge, Timer
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

from fsml_hw.streams.packets import Packet
from fsml_hw.streams.words import CONTROL_BITS

STALLS = ((0.0, 0.0), (0.3, 0.3), (0.0, 0.8), (0.7, 0.0))
"""Shares of input idles and of back-pressure that the tests take in turn."""


class BenchFailure(AssertionError):
    """The RTL did something that it must not."""


def known(signal: Any) -> int:
    """A signal's value, which must hold no X or Z."""
    text = str(signal.value)
    if not set(text) <= {"0", "1"}:
        raise BenchFailure(f"X or Z on {signal._name}: {text}")
    return int(text, 2)


class Streams:
    def __init__(
        self,
        dut: Any,
        clock: Any,
        reset: Any,
        longest_reply: int,
        input_prefix: str = "s_axis",
        output_prefix: str = "m_axis",
        seed: int = 0,
    ) -> None:
        self.clock, self._reset = clock, reset
        self.input = AxiStreamBus.from_prefix(dut, input_prefix)
        self.output = AxiStreamBus.from_prefix(dut, output_prefix)
        for prefix in (input_prefix, output_prefix):
            logging.getLogger(f"cocotb.{dut._name}.{prefix}").setLevel(logging.ERROR)
        self._source = AxiStreamSource(self.input, clock, reset, byte_lanes=1)
        self._sink = AxiStreamSink(self.output, clock, reset, byte_lanes=1)
        self._hold_endpoints(True)  # the core's outputs are X until its first reset
        self._idle = self._back_pressure = 0.0
        self.stalls = Counter[str]()
        self.beats_in = self.beats_out = self._frames_in = self._frames_out = 0
        self._random = random.Random(seed)
        self._offered: tuple[int, ...] | None = None
        self._failure: BenchFailure | None = None
        self._news = Event()
        self._longest_reply, self._beats_of_reply = longest_reply, 0
        self._period = 0
        self._watcher: Any = None

    async def reset(self, clocks: int = 1) -> None:
        """Reset the core, and forget every frame in flight."""
        if self._watcher:
            self._watcher.cancel()
        self._source.clear()
        await RisingEdge(self.clock)
        self._reset.value = 1
        before = get_sim_time()
        await ClockCycles(self.clock, clocks)
        self._period = int(get_sim_time() - before) // clocks
        self._reset.value = 0
        self._sink.clear()
        self._hold_endpoints(False)
        self.beats_in = self.beats_out = self._frames_in = self._frames_out = 0
        self._offered, self._beats_of_reply = None, 0
        self._watcher = cocotb.start_soon(self._watch())
        await RisingEdge(self.clock)

    def _hold_endpoints(self, held: bool) -> None:
        self._source.assert_reset(held)
        self._sink.assert_reset(held)

    def stall(self, idle: float, back_pressure: float) -> None:
        """Set the share of clocks in which the input idles and the output is held off."""
        self._idle, self._back_pressure = idle, back_pressure
        self._sink.pause = back_pressure >= 0.5

    def send(self, packet: Packet) -> None:
        """Queue a frame. Its later beats carry a random `tuser`, which the core must ignore."""
        words = [packet.word, *(self._random.getrandbits(CONTROL_BITS) for _ in packet.beats[1:])]
        self._source.send_nowait(AxiStreamFrame(list(packet.beats), tid=packet.tag, tuser=words))

    async def receive(self, patience: int) -> Packet:
        """The next reply. It is a hang if no beat moves for `patience` clocks."""
        while self._sink.empty():
            moved = self.beats_in + self.beats_out
            await self._wait(patience)
            if self._sink.empty() and moved == self.beats_in + self.beats_out:
                raise BenchFailure(f"hang: no beat moved for {patience} clocks (watchdog)")
        frame = self._sink.recv_nowait(compact=False)
        if len(set(frame.tid)) > 1:
            raise BenchFailure(f"AXI4-Stream: tid changed within a frame: {frame.tid}")
        return Packet(list(frame.tdata), frame.tuser[-1], frame.tid[-1])

    async def wait(self, clocks: int) -> None:
        """Let time pass, with the protocol checks running."""
        await ClockCycles(self.clock, clocks)
        if self._failure:
            raise self._failure

    async def _wait(self, clocks: int) -> None:
        self._news.clear()
        if not self._failure:
            arrived = self._sink.active_event.wait()
            await First(arrived, self._news.wait(), Timer(clocks * self._period, "step"))
        if self._failure:
            raise self._failure

    async def _watch(self) -> None:
        # Mid-clock, so that an X is named here before the sink trips over it at the edge.
        try:
            while True:
                await FallingEdge(self.clock)
                ready, valid = known(self.input.tready), known(self.output.tvalid)
                self._watch_input(ready)
                self._watch_output(valid)
                if not ready and not valid:
                    await First(self.input.tready.value_change, self.output.tvalid.value_change)
        except BenchFailure as failure:
            self._failure = failure
            self._hold_endpoints(True)
            self._news.set()

    def _watch_input(self, ready: int) -> None:
        valid = self.input.tvalid.value == 1
        if ready and valid:
            self.beats_in += 1
            self._frames_in += int(self.input.tlast.value)
        elif ready or valid:
            self.stalls["input idle" if ready else "input held off"] += 1
        # The core may wait for tvalid before it is ready, so never pause while it is not.
        self._source.pause = bool(ready) and self._random.random() < self._idle

    def _watch_output(self, valid: int) -> None:
        bus = self.output
        beat = tuple(map(known, (bus.tdata, bus.tlast, bus.tid, bus.tuser))) if valid else None
        if self._offered and beat != self._offered:
            change = "the payload changed" if valid else "tvalid fell"
            raise BenchFailure(f"AXI4-Stream: {change} on {bus._name} before tready took the beat")
        self._offered = None
        if beat and self._frames_out >= self._frames_in:
            raise BenchFailure(f"{bus._name} offers a beat while no frame is waiting for a reply")
        if beat and bus.tready.value == 1:
            self.beats_out += 1
            self._frames_out += beat[1]
            self._check_length(last=bool(beat[1]))
        elif beat:
            self._offered = beat
            self.stalls["output held off"] += 1
        self._sink.pause = self._random.random() < self._back_pressure

    def _check_length(self, last: bool) -> None:
        self._beats_of_reply = 0 if last else self._beats_of_reply + 1
        if self._beats_of_reply > self._longest_reply:
            raise BenchFailure(f"{self.output._name}: no tlast after {self._longest_reply} beats")
