"""The encoder against the model, alone and in a link with the decoder."""

from typing import Any

import numpy as np

from fsml_hw.bench.faults import FAULTS, spoil
from fsml_hw.bench.frames import Frame
from fsml_hw.bench.jobs import Job, Tally
from fsml_hw.bench.messages import encoder_exchange
from fsml_hw.bench.stimulus import stressed_llrs
from fsml_hw.design.design import Mode
from fsml_hw.hardware.encoder import encoder_plan
from fsml_hw.streams.beats import most_reply_beats
from fsml_hw.streams.packets import Packet, bad_frame_reply, first_difference, reply_bits

from .decoder import DecoderDriver
from .job import bench_test
from .streams import STALLS, BenchFailure, Streams

_LINK_STRESS = 0.5


class EncoderBench:
    def __init__(self, dut: Any, job: Job, tally: Tally, side: str = "") -> None:
        self.design, self.tally, self.rng = job.design, tally, job.rng()
        prefixes = f"{side}s_axis", f"{side}m_axis"
        self.streams = Streams(
            dut, dut.clk, dut.rst, most_reply_beats(job.design), *prefixes, job.seed
        )
        self.longest = max(encoder_plan(job.design).engine_clocks)

    def send(self, mode: Mode, whole_codeword: bool, fault: Any = None) -> tuple[Mode, Packet]:
        message = self.rng.integers(0, 2, mode.message_bits, np.uint8)
        packet, expected = encoder_exchange(self.design, mode, message, whole_codeword, self.rng)
        if fault:
            packet = spoil(packet, fault, len(self.design.modes), self.rng)
            expected = bad_frame_reply(packet.tag)
        self.streams.send(packet)
        return mode, expected

    async def check(self, mode: Mode, expected: Packet) -> Packet:
        reply = await self.streams.receive(2 * (self.longest + mode.matrix.columns) + 400)
        if difference := first_difference(reply, expected):
            raise BenchFailure(f"encoder frame {self.tally.checked}, {mode}: {difference}")
        self.tally.checked += 1
        return reply


@bench_test
async def stream(dut: Any, job: Job, tally: Tally) -> None:
    bench = EncoderBench(dut, job, tally)
    rng, streams, modes = bench.rng, bench.streams, list(job.modes)
    await streams.reset()
    modes *= -(-job.scaled(40, least=8) // len(modes))
    sent = []
    for count, index in enumerate(rng.permutation(len(modes))):
        sent.append(bench.send(modes[index], rng.random() < 0.5))
        if count % 3 == 2:
            sent.append(bench.send(modes[index], False, FAULTS[count // 3 % len(FAULTS)]))
    streams.stall(0, 1)
    await streams.wait(6 * bench.longest)
    for count, (mode, expected) in enumerate(sent):
        streams.stall(*STALLS[count // 4 % len(STALLS)])
        await bench.check(mode, expected)
    for _ in range(job.scaled(24, least=2)):
        for mode in modes[:3]:
            bench.send(mode, True)
        await streams.wait(int(rng.integers(1, 2 * bench.longest)))
        await streams.reset()
        await bench.check(*bench.send(modes[rng.integers(len(modes))], True))
    await streams.wait(bench.longest)


@bench_test
async def link(dut: Any, job: Job, tally: Tally) -> None:
    """The RTL's own codewords, through noise, into the RTL decoder."""
    design, encoder = job.design, EncoderBench(dut, job, tally, "tx_")
    decoder = DecoderDriver(dut, design, input_prefix="rx_s_axis", output_prefix="rx_m_axis")
    await encoder.streams.reset()
    await decoder.reset()
    for index in encoder.rng.integers(len(job.modes), size=job.scaled(8, least=3)):
        mode, expected = encoder.send(job.modes[index], False)
        bits = reply_bits(
            design, mode.size, await encoder.check(mode, expected), mode.transmitted_bits
        )
        llrs = stressed_llrs(design, mode, 1 - 2 * bits.astype(np.int8), _LINK_STRESS, encoder.rng)
        await decoder.run([Frame(mode, llrs, iterations=8, whole_codeword=True)])
