"""Counts the clocks of a stream of noisy frames at the decoder's ports."""

import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

from fsml_hw.bench.effort import SimulatorName
from fsml_hw.bench.frames import Frame
from fsml_hw.bench.jobs import Job
from fsml_hw.design.design import Design, Mode
from fsml_hw.emit.rtl import decoder_files
from fsml_hw.flows.simulator import Simulator
from fsml_hw.flows.tools import write_sources
from fsml_hw.flows.verify import run_jobs
from fsml_hw.hardware.timing import early_stop_interval, frame_interval
from fsml_hw.model.channel import awgn_llrs, mean_llr
from fsml_hw.model.codewords import random_codewords
from fsml_hw.model.decoder import DEFAULT_ITERATIONS
from fsml_hw.model.quantiser import quantise
from fsml_hw.rtl_tests import DecoderDriver
from fsml_hw.rtl_tests.job import bench_test, clocks_so_far
from fsml_hw.streams.words import STATUS


@dataclass(frozen=True)
class Traffic:
    frames: int
    ebn0_db: float = 2.0
    fixed_iterations: int | None = None
    """None: early stop, with the default limit."""


@dataclass(frozen=True)
class TrafficJob(Job):
    traffic: Traffic = Traffic(0)


@dataclass(frozen=True)
class Speed:
    interval: float
    iterations: float
    predicted_interval: float


@bench_test
async def stream(dut, job, tally):
    design, [mode], traffic, rng = job.design, job.modes, job.traffic, job.rng()
    sent = random_codewords(mode, rng, traffic.frames)[:, mode.transmitted_positions]
    llrs = awgn_llrs(sent, mean_llr(mode, traffic.ebn0_db), rng.standard_normal(sent.shape))
    settings = traffic.fixed_iterations or DEFAULT_ITERATIONS, not traffic.fixed_iterations
    driver = DecoderDriver(dut, design)
    await driver.reset()
    driver.send([Frame(mode, frame, *settings) for frame in quantise(design, llrs, mode)])
    for index in range(traffic.frames):
        reply = await driver.receive()
        tally.coverage[f"iterations {index}"] = STATUS["iterations"].get(reply.word)
        tally.coverage[f"clock {index}"] = clocks_so_far()
    tally.checked = driver.checked


def measure_speed(
    design: Design, mode: Mode, traffic: Traffic, simulator: SimulatorName = "verilator"
) -> Speed:
    """The first and the last frames, while the core fills and drains, do not count."""
    os.environ["PYTHONPATH"] = str(Path(__file__).parent)
    job = TrafficJob(
        "traffic", "decoder", "traffic_bench.stream", design, [mode], 1, traffic=traffic
    )
    with tempfile.TemporaryDirectory() as scratch:
        sources = write_sources(Path(scratch), decoder_files(design))
        [result] = run_jobs(Simulator(simulator), [(job, sources)], Path(scratch))
    if result.failure:
        raise AssertionError(result.failure)
    held, seen = design.shape.contexts, result.tally.coverage
    first, last = 2 * held - 1, traffic.frames - 1 - held
    counts = [seen[f"iterations {index}"] for index in range(first + 1, last + 1)]
    predicted = (
        frame_interval(design, mode, traffic.fixed_iterations)
        if traffic.fixed_iterations
        else early_stop_interval(design, mode, counts, DEFAULT_ITERATIONS)
    )
    clocks = seen[f"clock {last}"] - seen[f"clock {first}"]
    return Speed(clocks / len(counts), sum(counts) / len(counts), predicted)
