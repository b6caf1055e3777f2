"""Drives a core's two AXI4-Stream ports, and holds it to the protocol.

Each side sleeps while its port cannot move. A library's source and sink wake in every clock, and
then take longer than a Verilated core does.
"""

import random
import re
from collections import Counter, deque
from collections.abc import Callable, Coroutine
from typing import Any

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.triggers import Event, First, RisingEdge, Timer
from cocotbext.axi import AxiStreamBus

from fsml_hw.streams.packets import Packet

STALLS = ((0.0, 0.0), (0.3, 0.3), (0.0, 0.8), (0.7, 0.0))
"""Shares of input idles and of back-pressure that the tests take in turn."""

_ACTIVE_LOW_NAME = re.compile(r"(reset|rst)_?n(_?i)?$|^n_?(reset|rst)", re.IGNORECASE)


class BenchFailure(AssertionError):
    """The RTL did something that it must not."""


def known(signal: Any) -> int:
    """A signal's value, which must hold no X or Z."""
    text = str(signal.value)
    if text.strip("01"):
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
        reset_active_level: bool | None = None,
    ) -> None:
        if reset_active_level is None:
            reset_active_level = not _ACTIVE_LOW_NAME.search(reset._name)
        self._edge, self._reset, self._reset_level = RisingEdge(clock), reset, reset_active_level
        self.input = AxiStreamBus.from_prefix(dut, input_prefix)
        self.output = AxiStreamBus.from_prefix(dut, output_prefix)
        self.seen = Counter[str]()
        """Stalls, by their coverage bins."""
        self._longest_reply, self._random = longest_reply, random.Random(seed)
        self._idle = self._back_pressure = 0.0
        self._period = 0
        self._to_send: deque[Packet] = deque()
        self._replies: deque[Packet] = deque()
        self._queued, self._news = Event(), Event()
        self._failure: BenchFailure | None = None
        self._sides: list[Any] = []
        self._start_afresh()

    def _start_afresh(self) -> None:
        for side in self._sides:
            side.cancel()
        self._to_send.clear()
        self._replies.clear()
        self.beats_in = self.beats_out = self.frames_out = 0
        self.arrivals: list[int] = []
        """The clock of each frame's last input beat."""
        self.input.tvalid.value = self.output.tready.value = 0
        if hasattr(self.input, "tkeep"):
            self.input.tkeep.value = (1 << len(self.input.tkeep)) - 1

    async def reset(self) -> None:
        """One clock of reset, from the next edge on. Every frame in flight is forgotten."""
        await self._edge
        self._start_afresh()
        self._reset.value = int(self._reset_level)
        before = get_sim_time()
        await self._edge
        self._period = int(get_sim_time() - before)
        self._reset.value = int(not self._reset_level)
        self._sides = [cocotb.start_soon(self._guard(side)) for side in (self._source, self._sink)]

    @property
    def frames_in(self) -> int:
        return len(self.arrivals)

    @property
    def clocks(self) -> int:
        """Since the simulation began."""
        return int(get_sim_time()) // self._period

    def stall(self, idle: float, back_pressure: float) -> None:
        """Set the share of clocks in which the input idles and the output is held off."""
        self._idle, self._back_pressure = idle, back_pressure
        self.output.tready.value = int(back_pressure < 0.5)

    def send(self, packet: Packet) -> None:
        self._to_send.append(packet)
        self._queued.set()

    async def receive(self, patience: int) -> Packet:
        """The next reply. It is a hang if no beat moves for `patience` clocks."""
        while not self._replies:
            moved = self.beats_in + self.beats_out
            self._news.clear()
            if not self._failure:
                await First(self._news.wait(), Timer(patience * self._period, "step"))
            if self._failure:
                raise self._failure
            if moved == self.beats_in + self.beats_out:
                raise BenchFailure(f"hang: no beat moved for {patience} clocks (watchdog)")
        return self._replies.popleft()

    async def wait(self, clocks: int) -> None:
        """Let this many edges pass, with the protocol checks running."""
        if clocks > 1:
            await Timer((clocks - 1) * self._period + self._period // 4, "step")
        if clocks:
            await self._edge
        if self._failure:
            raise self._failure

    def watch(self, signal: Any, check: Callable[[Any], object]) -> None:
        """From now on, check each value that a clock edge finds on a signal inside the core."""

        async def follow() -> None:
            while True:
                await self._edge
                check(signal)
                await signal.value_change

        cocotb.start_soon(self._guard(follow))

    async def _guard(self, side: Callable[[], Coroutine[Any, Any, None]]) -> None:
        try:
            await side()
        except BenchFailure as failure:
            self._failure = self._failure or failure
            self._news.set()

    async def _source(self) -> None:
        while True:
            if not self._to_send:
                self._offer_nothing()
                self._queued.clear()
                await self._queued.wait()
                await self._edge
            await self._send_packet(self._to_send.popleft())

    def _offer_nothing(self) -> None:
        """The other signals carry junk, which the core must ignore."""
        bus = self.input
        bus.tvalid.value = 0
        for signal in (bus.tdata, bus.tuser, bus.tid, bus.tlast):
            signal.value = self._random.getrandbits(len(signal))

    async def _send_packet(self, packet: Packet) -> None:
        bus, last = self.input, len(packet.beats) - 1
        for index, beat in enumerate(packet.beats):
            idles = self._random.random() < self._idle
            if idles:
                await self._idle_a_while()
            if idles or not index:
                bus.tvalid.value, bus.tid.value = 1, packet.tag
            if idles or index in (0, last):
                bus.tlast.value = int(index == last)
            bus.tdata.value = beat
            bus.tuser.value = self._random.getrandbits(len(bus.tuser)) if index else packet.word
            await self._edge
            while not known(bus.tready):
                self.seen["input held off"] += 1
                await bus.tready.value_change
                await self._edge
            self.beats_in += 1
        self.arrivals.append(self.clocks)

    async def _idle_a_while(self) -> None:
        self._offer_nothing()
        while True:
            await self._edge
            self.seen["input idle"] += known(self.input.tready)
            if self._random.random() >= self._idle:
                return

    async def _sink(self) -> None:
        bus = self.output
        beats: list[tuple[int, ...]] = []
        offered: tuple[int, ...] | None = None
        while True:
            bus.tready.value = int(self._random.random() >= self._back_pressure)
            await self._edge
            beat = self._beat() if known(bus.tvalid) else None
            if offered and beat != offered:
                change = "the payload changed" if beat else "tvalid fell"
                raise BenchFailure(
                    f"AXI4-Stream: {change} on {bus._name} before tready took the beat"
                )
            offered = None
            if not beat:
                await bus.tvalid.value_change
            elif self.frames_out >= self.frames_in:
                raise BenchFailure(f"{bus._name} offers a beat while no frame waits for a reply")
            elif known(bus.tready):
                self._take(beats, beat)
            else:
                offered = beat
                self.seen["output held off"] += 1

    def _beat(self) -> tuple[int, ...]:
        bus = self.output
        data = known(bus.tdata)
        if hasattr(bus, "tkeep"):
            keep = known(bus.tkeep)
            data &= sum(0xFF << 8 * byte for byte in range(len(bus.tkeep)) if keep >> byte & 1)
        return data, known(bus.tlast), known(bus.tid), known(bus.tuser)

    def _take(self, beats: list[tuple[int, ...]], beat: tuple[int, ...]) -> None:
        _, last, tag, word = beat
        beats.append(beat)
        self.beats_out += 1
        if tag != beats[0][2]:
            raise BenchFailure(f"AXI4-Stream: tid went from {beats[0][2]} to {tag} with no tlast")
        if last:
            self._replies.append(Packet([each[0] for each in beats], word, tag))
            self.frames_out += 1
            self._news.set()
            beats.clear()
        elif len(beats) > self._longest_reply:
            raise BenchFailure(f"{self.output._name}: no tlast after {self._longest_reply} beats")
