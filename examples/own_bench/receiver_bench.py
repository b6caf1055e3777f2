"""Checks the decoder inside another design. Run it with `python receiver_bench.py`."""

import sys
from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from fsml_hw import encode, generate, load_design, quantise
from fsml_hw.rtl_tests import DecoderDriver, Frame

DESIGN = load_design("ccsds-tc-n128")


@cocotb.test
async def noisy_frames(dut):
    Clock(dut.aclk, 8, "ns").start()
    driver = DecoderDriver(
        dut, DESIGN, clock=dut.aclk, reset=dut.aresetn, input_prefix="llr", output_prefix="bits"
    )
    await driver.reset()
    driver.stall(idle=0.2, back_pressure=0.2)

    mode, rng, sigma = DESIGN.mode(), np.random.default_rng(1), 0.7
    signs = 1.0 - 2.0 * encode(mode, rng.integers(0, 2, (10, mode.message_bits)))
    llrs = quantise(DESIGN, 2 * rng.normal(signs, sigma) / sigma**2)
    await driver.run([Frame(mode, row, iterations=10, tag=tag) for tag, row in enumerate(llrs)])
    assert driver.scoreboard.checked == 10


if __name__ == "__main__":
    generate(DESIGN, "core")
    runner = get_runner("icarus")
    sources = [Path(__file__).with_name("receiver.v"), *Path("core/rtl").glob("*.v")]
    runner.build(sources=sources, hdl_toplevel="receiver", always=True)
    tests, failed = get_results(runner.test("receiver_bench", "receiver"))
    sys.exit(failed or not tests)
