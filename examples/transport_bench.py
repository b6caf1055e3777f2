"""An NR payload through the RTL and back, with a retransmission. Run it with `python`."""

import sys
from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from fsml_hw import create_design, generate, nr_transport
from fsml_hw.rtl_tests import DecoderDriver, Frame

DESIGN = create_design("nr-bg2", "modem", sizes=[16])


@cocotb.test
async def retransmission(dut):
    Clock(dut.clk, 8, "ns").start()
    driver = DecoderDriver(dut, DESIGN)
    await driver.reset()

    rng, sigma = np.random.default_rng(1), 1.0
    payload, soft, outcomes = rng.integers(0, 2, 80), None, []
    for rv in (0, 2):
        link = nr_transport(80, "602/1024", 160, bits_per_symbol=2, rv=rv, design=DESIGN)
        received = rng.normal(1.0 - 2.0 * link.encode(payload), sigma)
        soft = link.combine(2 * received / sigma**2, soft)
        replies = await driver.decode([Frame(mode, llrs, 8) for mode, llrs in link.frames(soft)])
        bits, ok = link.assemble([r.bits for r in replies], [r.parity_ok for r in replies])
        outcomes.append(ok)
    assert outcomes == [False, True]
    assert (bits == payload).all()


if __name__ == "__main__":
    generate(DESIGN, "core")
    runner = get_runner("icarus")
    runner.build(sources=list(Path("core/rtl").glob("*.v")), hdl_toplevel="modem_decoder")
    tests, failed = get_results(runner.test("transport_bench", "modem_decoder"))
    sys.exit(failed or not tests)
