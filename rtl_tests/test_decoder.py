"""The decoder against the model."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace
from typing import Any

from fsml_hw.bench.coverage import RESET_PHASES
from fsml_hw.bench.frames import Frame, request
from fsml_hw.bench.jobs import Job, Tally
from fsml_hw.bench.stimulus import Stimulus
from fsml_hw.hardware.timing import core_timing, patience
from fsml_hw.model.decoder import MAX_ITERATIONS

from .decoder import DecoderDriver
from .job import bench_test
from .probe import diagnose
from .scoreboard import Mismatch
from .streams import STALLS, BenchFailure

_FRAMES_BETWEEN_CHANGES = 4
_QUIET_CLOCKS = 40


@asynccontextmanager
async def bench(dut: Any, job: Job, tally: Tally) -> AsyncIterator[tuple[DecoderDriver, Stimulus]]:
    rng = job.rng()
    driver = DecoderDriver(dut, job.design, seed=int(rng.integers(2**32)))
    await driver.reset()
    try:
        yield driver, Stimulus(job.design, job.modes, rng)
        await driver.streams.wait(_QUIET_CLOCKS)  # a reply too many would show now
    except Mismatch as mismatch:
        if mismatch.frame.fault:
            raise
        packet = request(job.design, mismatch.frame, rng)
        finding = await diagnose(dut, job.design, driver.streams, mismatch.frame, packet)
        raise BenchFailure(f"{mismatch}; {finding}") from None
    finally:
        tally.checked = driver.scoreboard.checked
        tally.coverage = dict(driver.scoreboard.coverage + driver.streams.stalls)


async def run_with_stalls(driver: DecoderDriver, frames: list[Frame]) -> None:
    driver.send(frames)
    for index in range(len(frames)):
        if index % _FRAMES_BETWEEN_CHANGES == 0:
            driver.stall(*STALLS[index // _FRAMES_BETWEEN_CHANGES % len(STALLS)])
        await driver.receive()


@bench_test
async def stream(dut: Any, job: Job, tally: Tally) -> None:
    async with bench(dut, job, tally) as (driver, stimulus):
        await run_with_stalls(driver, stimulus.mixed(job.frames))


@bench_test
async def corners(dut: Any, job: Job, tally: Tally) -> None:
    async with bench(dut, job, tally) as (driver, stimulus):
        longest = job.scaled(MAX_ITERATIONS, least=4)
        long_run = stimulus.frame("hopeless", iterations=longest, early_stop=False)
        await driver.run([*stimulus.corners(), long_run])


@bench_test
async def bad_frames(dut: Any, job: Job, tally: Tally) -> None:
    async with bench(dut, job, tally) as (driver, stimulus):
        await run_with_stalls(driver, stimulus.bad_frames(job.scaled(8, least=1)))


@bench_test
async def checker(dut: Any, job: Job, tally: Tally) -> None:
    async with bench(dut, job, tally) as (driver, stimulus):
        mode = stimulus.largest
        await driver.run(stimulus.near_codewords(job.scaled(max(mode.matrix.rows, 48), least=3)))


@bench_test
async def back_pressure(dut: Any, job: Job, tally: Tally) -> None:
    """Hold the output off until every queue in the core is full, with several mixes of frames."""
    async with bench(dut, job, tally) as (driver, stimulus):
        streams = driver.streams
        quiet = core_timing(job.design, stimulus.largest, 3).latency
        for limits in [(1, 5, 0), (0,), (6,), (0, 0, 2), (2, 1)][: job.scaled(5, least=1)]:
            driver.stall(back_pressure=1)
            count = job.scaled(12, least=4)
            kinds = [("clean", "weak")[stimulus.rng.integers(2)] for _ in range(count)]
            driver.send(
                [stimulus.frame(k, iterations=limits[i % len(limits)]) for i, k in enumerate(kinds)]
            )
            taken = -1
            while taken != streams.beats_in:
                taken = streams.beats_in
                await streams.wait(quiet)
            if streams.output.tvalid.value != 1:
                raise BenchFailure("AXI4-Stream: m_axis_tvalid waits for m_axis_tready")
            driver.stall(back_pressure=0.2)
            await driver.run([])
            driver.scoreboard.coverage["output held off for long"] += 1


async def enter_phase(driver: DecoderDriver, stimulus: Stimulus, phase: str) -> None:
    """Start frames that the scoreboard never hears of, and return part-way through them."""
    design, streams, rng = stimulus.design, driver.streams, stimulus.rng
    frame = stimulus.frame("noisy", stimulus.largest, iterations=2, early_stop=False)
    packet = request(design, frame, rng)
    beats, timing = len(packet.beats), core_timing(design, frame.mode, frame.iterations)
    if phase == "idle":
        return
    if phase == "discarding":
        packet = replace(packet, beats=packet.beats * 3)
    beats_in, beats_out, clocks = {
        "loading": (int(rng.integers(beats)), 0, 0),
        "discarding": (beats + 2, 0, 0),
        "decoding": (beats, 0, int(rng.integers(1, 2 * timing.clocks_per_iteration))),
        "checking": (beats, 0, int(rng.integers(timing.frame_interval, timing.latency)) - beats),
        "sending": (beats, 1, 0),
    }[phase]
    beats_in, beats_out = beats_in + streams.beats_in, beats_out + streams.beats_out
    streams.send(packet)
    streams.send(packet)
    for _ in range(4 * beats + patience(design, frame.mode, frame.iterations)):
        await streams.wait(1)
        if streams.beats_in >= beats_in and streams.beats_out >= beats_out:
            await streams.wait(max(clocks, 1))
            return
    raise BenchFailure(f"hang: the core never began {phase} (watchdog)")


@bench_test
async def resets(dut: Any, job: Job, tally: Tally) -> None:
    async with bench(dut, job, tally) as (driver, stimulus):
        for phase in RESET_PHASES * job.scaled(6, least=1):
            await enter_phase(driver, stimulus, phase)
            await driver.reset()
            if stimulus.rng.random() < 0.3:
                await driver.streams.wait(_QUIET_CLOCKS)
            await driver.run([stimulus.frame("hopeless", iterations=1)])
            driver.scoreboard.coverage[f"reset while {phase}"] += 1
