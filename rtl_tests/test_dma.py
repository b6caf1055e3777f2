"""A DMA top against the model: good and bad packets, stalls, resets and the registers."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from cocotb.triggers import ClockCycles

from fsml_hw.bench.jobs import Job, Tally
from fsml_hw.bench.messages import random_message
from fsml_hw.bench.packets import Exchange, alias_packets, exchange, packet_faults, spoilt
from fsml_hw.bench.stimulus import Stimulus, any_mode, every_cut
from fsml_hw.design.design import Mode
from fsml_hw.hardware.dma import dma_plan
from fsml_hw.hardware.timing import encoder_patience, patience
from fsml_hw.model.fingerprint import fingerprint_word
from fsml_hw.streams import dma

from .dma_driver import DmaDriver
from .job import bench_test, note_cut
from .steps import QUIET_CLOCKS
from .streams import STALLS

_MOST_ITERATIONS = 2
_MODES_IN_A_ROUND = 2
_MOST_SLOW_PACKETS = 16


class _Bench:
    def __init__(self, dut: Any, job: Job) -> None:
        self.dut, self.job, self.design, self.rng = dut, job, job.design, job.rng()
        self.core: dma.Core = "decoder" if job.unit == "decoder_axi" else "encoder"
        self.stimulus = Stimulus(job.design, job.modes, self.rng)
        small = self.stimulus.smallest
        self.shortest = small.with_rows(small.code.row_counts[0])
        self.driver = DmaDriver(dut, job.design, 2 * self.patience(self.stimulus.largest), job.seed)

    def patience(self, mode: Mode) -> int:
        if self.core == "encoder":
            return encoder_patience(self.design)
        return patience(self.design, mode, _MOST_ITERATIONS)

    def good(self, mode: Mode, iterations: int = 0, whole: bool | None = None) -> Exchange:
        whole = bool(self.rng.integers(2)) if whole is None else whole
        if self.core == "encoder":
            return exchange(self.design, random_message(mode, self.rng, whole), self.rng)
        kind = str(self.rng.choice(["hopeless", "clean"]))
        frame = self.stimulus.frame(kind, mode, iterations=iterations)
        return exchange(self.design, replace(frame, whole_codeword=whole), self.rng)

    async def check_registers(self) -> None:
        constants = {
            "fingerprint": fingerprint_word(self.design),
            "build": dma.build_word(self.design, self.core),
        }
        values = {name: self.driver.counts[name] for name in dma.REGISTERS} | constants
        if self.core == "encoder":
            values["failures"] = 0
        expected = {dma.REGISTERS[name].address: value for name, value in values.items()}
        await self.driver.check_registers(expected | {max(expected) + 4: 0, 0x80: 0})

    async def mixed(self, number: int) -> None:
        """One round: several modes, and each fault between two good packets."""
        modes = [any_mode(self.job.modes, self.rng) for _ in range(_MODES_IN_A_ROUND)]
        modes[0] = modes[0] if number else self.stimulus.largest
        self.driver.stall(*STALLS[number % len(STALLS)])
        self.driver.send([self.good(mode, 1 + number % _MOST_ITERATIONS) for mode in modes])
        for fault in packet_faults(self.job.modes)[number :: self.job.effort.rounds]:
            bad = [spoilt(self.design, self.good(self.shortest), fault, self.rng) for _ in "12"]
            self.driver.send([*bad, self.good(self.shortest)])
        await self.driver.run()
        await self.check_registers()

    async def lengths(self) -> None:
        """The top works out each packet's length itself, from the mode, the rows and a flag."""
        modes, cuts = self.job.modes, every_cut(self.job.modes)
        self.driver.stall()
        for mode in [*([] if self.job.effort.is_cut else modes), *cuts[:1], *cuts[1:][-1:]]:
            good = [self.good(mode, whole=whole) for whole in (False, True)]
            await self.driver.run([*good, spoilt(self.design, good[0], "a byte short", self.rng)])

    async def fill(self) -> None:
        """Hold the output off until the top takes no more."""
        driver, count = self.driver, (1 << dma_plan(self.design).queue_bits[self.core]) + 4
        driver.stall(back_pressure=1)
        before = driver.packets_in
        driver.send([self.good(self.shortest) for _ in range(count)])
        quiet = self.patience(self.shortest) // 4
        await self.until(lambda: driver.quiet_clocks > quiet)
        driver.seen["full"] += driver.packets_in < before + count
        driver.stall(0.3, 0.3)
        await driver.run()

    async def starve(self) -> None:
        """By chance alone, a short packet seldom has a pause in it."""
        self.driver.stall(idle=0.9)
        for _ in range(_MOST_SLOW_PACKETS):
            if not self.driver.seen["input idle"]:
                await self.driver.run([self.good(self.shortest)])

    async def until(self, condition: Callable[[], object]) -> None:
        while not condition():
            await ClockCycles(self.dut.aclk, 1)

    async def resets(self) -> None:
        """The output is held off, so that each phase lasts. The next frame has other lengths."""
        driver = self.driver
        longest = self.shortest if self.job.effort.is_cut else self.stimulus.largest

        def is_offering() -> bool:
            return bool(self.dut.m_axis_tvalid.value == 1)

        trailer_alone = spoilt(self.design, self.good(self.shortest), "header alone", self.rng)
        for phase, packet, is_in_phase in [
            ("loading", self.good(longest), lambda: driver.beats_in and not driver.packets_in),
            ("busy", self.good(longest, 1), lambda: driver.packets_in and not is_offering()),
            ("sending", self.good(longest, whole=True), is_offering),
            ("sending", trailer_alone, is_offering),
        ]:
            await driver.reset()
            driver.stall(back_pressure=1)
            driver.send([packet, self.good(self.shortest)])
            await self.until(is_in_phase)
            driver.seen[f"reset while {phase}"] += 1
            await driver.reset()
            driver.stall()
            await driver.run([self.good(self.shortest, 1)])
            await self.check_registers()


@bench_test
async def packets(dut: Any, job: Job, tally: Tally) -> None:
    bench = _Bench(dut, job)
    note_cut(
        job, tally, "all rounds but one, the lengths of most modes, and resets in long packets"
    )
    try:
        await bench.driver.reset()
        for number in range(job.effort.rounds):
            await bench.mixed(number)
        await bench.lengths()
        await bench.driver.run(alias_packets(job.design, bench.good(bench.shortest)))
        await bench.starve()
        await bench.fill()
        await bench.resets()
        await ClockCycles(dut.aclk, QUIET_CLOCKS)
    finally:
        tally.checked = bench.driver.checked
        tally.coverage = {f"DMA {bench.core}: {k}": n for k, n in bench.driver.seen.items()}
