"""The simulator's side of a `verify` job."""

import os
import pickle
import time
from collections.abc import Awaitable, Callable
from functools import wraps
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import Timer

from fsml_hw.bench.jobs import HEARTBEAT_FILE, JOB_VARIABLE, TALLY_FILE, Job, Tally

PERIOD_NS = 10
_CLOCKS_BETWEEN_HEARTBEATS = 200


def clocks_so_far() -> int:
    return int(get_sim_time("ns")) // PERIOD_NS


def note_cut(job: Job, tally: Tally, what: str) -> None:
    if job.effort.is_cut:
        tally.left_out.append(f"{what}: this core is slow on Icarus")


async def _heartbeat(path: Path) -> None:
    """Lets `verify` tell a slow simulation from one that is stuck in a combinational loop."""
    last = 0.0
    while True:
        if time.monotonic() - last > 0.5:
            last = time.monotonic()
            path.touch()
        await Timer(_CLOCKS_BETWEEN_HEARTBEATS * PERIOD_NS, "ns")


def bench_test(body: Callable[[Any, Job, Tally], Awaitable[None]]) -> object:
    """Make a cocotb test that gets its job and a running clock, and leaves a tally behind."""

    @wraps(body)
    async def run(dut: Any) -> None:
        path = Path(os.environ[JOB_VARIABLE])
        job, tally = pickle.loads(path.read_bytes()), Tally()
        clock = dut.aclk if job.unit.endswith("_axi") else dut.clk
        Clock(clock, PERIOD_NS, "ns", impl="gpi").start(start_high=False)
        cocotb.start_soon(_heartbeat(path.with_name(HEARTBEAT_FILE)))
        try:
            await body(dut, job, tally)
        finally:
            tally.clocks = clocks_so_far()
            path.with_name(TALLY_FILE).write_bytes(pickle.dumps(tally))

    return cocotb.test(run)
