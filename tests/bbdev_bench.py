"""DPDK's decode vectors through the decoder's RTL."""

from transport_support import NOISELESS, Bbdev, harq_transmissions

from fsml_hw.rtl_tests import DecoderDriver, Frame
from fsml_hw.rtl_tests.job import bench_test
from fsml_hw.transport.link import SOFT_ONE


@bench_test
async def decode(dut, job, tally):
    driver = DecoderDriver(dut, job.design)
    await driver.reset()
    noiseless = [Bbdev(f"ldpc_dec_{name}") for name in NOISELESS]
    cases = [(v, v.llrs("input0")[: v.link.sent_bits] * SOFT_ONE, None) for v in noiseless]
    for vector, llrs, earlier in [*cases, *harq_transmissions()]:
        link = vector.link
        if link.design.name == job.design.name:
            [(mode, frame)] = link.frames(link.combine(llrs / SOFT_ONE, earlier and earlier.soft))
            [reply] = await driver.decode([Frame(mode, frame, 20)])
            is_right = (reply.bits[: link.payload_bits] == vector.message("output0")).all()
            assert is_right == reply.parity_ok == vector.should_pass
            tally.checked += 1
