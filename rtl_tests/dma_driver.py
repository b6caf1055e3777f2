"""Drives a DMA top with cocotbext-axi, checks its replies, and holds it to the protocols."""

import logging
import random
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import cocotb
from cocotb.triggers import First, RisingEdge
from cocotbext.axi import (
    AxiLiteBus,
    AxiLiteMaster,
    AxiResp,
    AxiStreamBus,
    AxiStreamFrame,
    AxiStreamSink,
    AxiStreamSource,
)

from fsml_hw.bench.packets import Exchange
from fsml_hw.design.design import Design
from fsml_hw.streams import dma
from fsml_hw.streams.words import STATUS, STATUS_BYTES

from .streams import BenchFailure, known


class _Output:
    """A channel that the top drives."""

    def __init__(self, dut: Any, prefix: str, *payload: str) -> None:
        self._prefix, self._payload = prefix, [dut[prefix + name] for name in payload]
        self._valid, self._ready = dut[f"{prefix}valid"], dut[f"{prefix}ready"]
        self.held: list[int] | None = None

    def sample(self, is_due: bool) -> list[int] | None:
        """At a clock edge: the beat that moves, if one does."""
        beat = [known(signal) for signal in self._payload] if known(self._valid) else None
        if beat and not is_due:
            raise BenchFailure(f"{self._prefix}valid is high while nothing waits for an answer")
        if self.held and beat != self.held:
            raise BenchFailure(f"AXI: {self._prefix}* changed before its ready took it")
        self.held = beat if beat and not known(self._ready) else None
        return None if self.held else beat


class DmaDriver:
    def __init__(self, dut: Any, design: Design, patience: int, seed: int) -> None:
        """It is a hang if something is due and no beat moves for `patience` clocks."""
        self._dut, self._design, self._patience = dut, design, patience
        self._edge, self._random = RisingEdge(dut.aclk), random.Random(seed)
        self._waiting: deque[Exchange] = deque()
        self._watchers: list[Any] = []
        self._longest_reply = 0
        self.seen, self.counts = Counter[str](), Counter[str]()
        """Coverage bins, and what the registers should hold."""
        self.checked = self.quiet_clocks = self.beats_in = self.packets_in = self.beats_out = 0

    async def reset(self) -> None:
        """For one clock, with the bus models. Every packet in flight is forgotten."""
        dut = self._dut
        await self._edge
        for watcher in self._watchers:
            watcher.cancel()
        if self._watchers:
            self._source.clear()
        dut.aresetn.value = 0
        await self._edge
        if not self._watchers:
            self._connect()
        dut.aresetn.value = 1
        self._sink.clear()
        self._waiting.clear()
        self.counts.clear()
        self.quiet_clocks = self.beats_in = self.packets_in = self.beats_out = 0
        watches = self._watch_streams(), self._watch_registers()
        self._watchers = [cocotb.start_soon(watch) for watch in watches]
        await self._edge

    def _connect(self) -> None:
        dut = self._dut
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
        clocking = dut.aclk, dut.aresetn, False
        self._source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), *clocking)
        self._sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), *clocking)
        self._lite = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), *clocking)

    def _pause(self, channel: Any, share: float) -> None:
        pauses: Iterator[bool] = (self._random.random() < share for _ in count())
        channel.set_pause_generator(pauses if 0 < share < 1 else None)
        channel.pause = share == 1

    def stall(self, idle: float = 0.0, back_pressure: float = 0.0) -> None:
        self._pause(self._source, idle)
        self._pause(self._sink, back_pressure)

    def send(self, exchanges: Sequence[Exchange]) -> None:
        """Junk fills the last beat, where `tkeep` is clear."""
        for each in exchanges:
            junk = self._random.randbytes(-len(each.request) % dma.beat_bytes(self._design))
            keep = [int(index not in each.gaps) for index in range(len(each.request))]
            self._source.send_nowait(AxiStreamFrame(each.request + junk, keep + [0] * len(junk)))
            self._waiting.append(each)
            beats = len(each.reply) // dma.beat_bytes(self._design)
            self._longest_reply = max(self._longest_reply, 2 * beats)

    async def run(self, exchanges: Sequence[Exchange] = ()) -> None:
        """Send packets, and check every reply that is still to come."""
        self.send(exchanges)
        while self._waiting:
            await self.receive()

    async def receive(self) -> int:
        """Wait for the next reply and check it. Gives its status word."""
        self.quiet_clocks = 0
        reply = await self._sink.recv(compact=False)
        return self._check(self._waiting.popleft(), bytes(reply.tdata), all(reply.tkeep))

    def _check(self, exchange: Exchange, reply: bytes, is_kept: bool) -> int:
        place, wanted = f"packet {self.checked}, {exchange.name}", exchange.reply
        if len(reply) != len(wanted):
            raise BenchFailure(f"{place}: the reply has {len(reply)} bytes, expected {len(wanted)}")
        for index, (byte, due) in enumerate(zip(reply, wanted, strict=True)):
            if byte != due:
                raise BenchFailure(f"{place}: byte {index} is {byte:#04x}, expected {due:#04x}")
        if not is_kept:
            raise BenchFailure(f"{place}: m_axis_tkeep is not all ones")
        status = int.from_bytes(reply[-dma.beat_bytes(self._design) :][:STATUS_BYTES], "little")
        run, parity_ok, bad = (field.get(status) for field in STATUS.values())
        self.counts.update(frames=1, bad_frames=bad, iterations=run, failures=1 - bad - parity_ok)
        self.seen[exchange.fault or "good"] += 1
        self.checked += 1
        return status

    async def check_registers(self, expected: dict[int, int]) -> None:
        """By address. Each is written first, which must change nothing."""
        writes, reads = self._lite.write_if, self._lite.read_if
        channels = writes.aw_channel, writes.w_channel, writes.b_channel, reads.r_channel
        for channel in channels:
            self._pause(channel, 0.6)
        self.quiet_clocks = 0
        tasks = [cocotb.start_soon(self._lite.write(at, b"\xa5" * 4)) for at in expected]
        answers = [(await task).resp for task in tasks]
        tasks = [cocotb.start_soon(self._lite.read(at, 4)) for at in expected]
        for (address, due), task in zip(expected.items(), tasks, strict=True):
            answer = await task
            answers.append(answer.resp)
            if (value := int.from_bytes(answer.data, "little")) != due:
                raise BenchFailure(f"register {address:#04x} is {value:#x}, expected {due:#x}")
        if any(answer != AxiResp.OKAY for answer in answers):
            raise BenchFailure("AXI4-Lite: a response is not OKAY")
        for channel in channels:
            self._pause(channel, 0)

    async def _watch_streams(self) -> None:
        dut, output = self._dut, _Output(self._dut, "m_axis_t", "data", "keep", "last")
        valid, ready, last = dut.s_axis_tvalid, dut.s_axis_tready, dut.s_axis_tlast
        is_in_packet, reply_beats = False, 0
        while True:
            await self._edge
            self.quiet_clocks += 1
            if beat := output.sample(is_due=self.packets_in > self.counts["frames"]):
                self.beats_out, self.quiet_clocks = self.beats_out + 1, 0
                reply_beats = 0 if beat[-1] else reply_beats + 1
                if reply_beats > self._longest_reply:
                    raise BenchFailure(f"m_axis: no tlast after {reply_beats} beats")
            elif output.held:
                self.seen["output held off"] += 1
            is_valid, is_ready = known(valid), known(ready)
            if is_valid and is_ready:
                self.beats_in, self.quiet_clocks = self.beats_in + 1, 0
                is_in_packet = not known(last)
                self.packets_in += not is_in_packet
            elif is_valid or is_in_packet:
                self.seen["input held off" if is_valid else "input idle"] += 1
            if self.quiet_clocks > self._patience:
                raise BenchFailure(f"hang: no beat moved for {self._patience} clocks (watchdog)")

    async def _watch_registers(self) -> None:
        """Sleeps while no channel is valid, which is nearly always."""
        dut, moved = self._dut, Counter[str]()
        reads, writes = _Output(dut, "s_axil_r", "data", "resp"), _Output(dut, "s_axil_b", "resp")
        valids = {name: dut[f"s_axil_{name}valid"] for name in ("aw", "w", "ar", "r", "b")}
        while True:
            await self._edge
            moved["r"] += bool(reads.sample(is_due=moved["ar"] > moved["r"]))
            moved["b"] += bool(writes.sample(is_due=min(moved["aw"], moved["w"]) > moved["b"]))
            self.seen["register held off"] += bool(reads.held or writes.held)
            for name in ("aw", "w", "ar"):
                moved[name] += known(valids[name]) and known(dut[f"s_axil_{name}ready"])
            if not any(map(known, valids.values())):
                await First(*(valid.value_change for valid in valids.values()))
