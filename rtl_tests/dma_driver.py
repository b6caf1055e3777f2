"""Drives a DMA top with cocotbext-axi, checks its replies, and holds it to the protocols."""

import logging
import random
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import cocotb
from cocotb.triggers import RisingEdge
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

_OUTPUT_CHANNELS = {
    "m_axis_t": ("data", "keep", "last"),
    "s_axil_r": ("data", "resp"),
    "s_axil_b": ("resp",),
}


class DmaDriver:
    def __init__(self, dut: Any, design: Design, patience: int, seed: int) -> None:
        """It is a hang if something is due and no beat moves for `patience` clocks."""
        self._dut, self._design, self._patience = dut, design, patience
        self._edge, self._random = RisingEdge(dut.aclk), random.Random(seed)
        self._waiting: deque[Exchange] = deque()
        self._watcher: Any = None
        self._longest_reply = 0
        self.seen, self.counts = Counter[str](), Counter[str]()
        """Coverage bins, and what the registers should hold."""
        self.checked = self.quiet_clocks = self.beats_in = self.packets_in = self.beats_out = 0

    async def reset(self) -> None:
        """For one clock, with the bus models. Every packet in flight is forgotten."""
        dut = self._dut
        await self._edge
        if self._watcher:
            self._watcher.cancel()
            self._source.clear()
        dut.aresetn.value = 0
        await self._edge
        if not self._watcher:
            self._connect()
        dut.aresetn.value = 1
        self._sink.clear()
        self._waiting.clear()
        self.counts.clear()
        self.quiet_clocks = self.beats_in = self.packets_in = self.beats_out = 0
        self._watcher = cocotb.start_soon(self._watch())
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

    def _moves(self, channel: str) -> bool:
        return all(known(getattr(self._dut, channel + signal)) for signal in ("valid", "ready"))

    async def _watch(self) -> None:
        dut, offered = self._dut, dict[str, list[int]]()
        lite, is_in_packet, reply_beats = Counter[str](), False, 0
        while True:
            await self._edge
            self.quiet_clocks += 1
            for channel, payload in _OUTPUT_CHANNELS.items():
                held, beat = offered.pop(channel, None), None
                if known(getattr(dut, f"{channel}valid")):
                    beat = [known(getattr(dut, channel + signal)) for signal in payload]
                    self._check_cause(channel, lite)
                    if not self._moves(channel):
                        offered[channel] = beat
                        self.seen[f"{'output' if 'm_' in channel else 'register'} held off"] += 1
                    elif channel == "m_axis_t":
                        self.beats_out, self.quiet_clocks = self.beats_out + 1, 0
                        reply_beats = 0 if beat[-1] else reply_beats + 1
                        if reply_beats > self._longest_reply:
                            raise BenchFailure(f"m_axis: no tlast after {reply_beats} beats")
                    else:
                        lite[channel[-1]] += 1
                if held and beat != held:
                    raise BenchFailure(f"AXI: {channel}* changed before its ready took it")
            lite.update(
                channel for channel in ("aw", "w", "ar") if self._moves(f"s_axil_{channel}")
            )
            valid, ready = known(dut.s_axis_tvalid), known(dut.s_axis_tready)
            if valid and ready:
                self.beats_in, self.quiet_clocks = self.beats_in + 1, 0
                is_in_packet = not known(dut.s_axis_tlast)
                self.packets_in += not is_in_packet
            elif valid or is_in_packet:
                self.seen["input held off" if valid else "input idle"] += 1
            if self.quiet_clocks > self._patience:
                raise BenchFailure(f"hang: no beat moved for {self._patience} clocks (watchdog)")

    def _check_cause(self, channel: str, lite: Counter[str]) -> None:
        is_due = {
            "m_axis_t": self.packets_in > self.counts["frames"],
            "s_axil_r": lite["ar"] > lite["r"],
            "s_axil_b": min(lite["aw"], lite["w"]) > lite["b"],
        }
        if not is_due[channel]:
            raise BenchFailure(f"{channel}valid is high while nothing waits for an answer")
