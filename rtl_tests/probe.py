"""Looks inside the decoder to say where a wrong frame first went wrong."""

from typing import Any

from cocotb.triggers import FallingEdge

from fsml_hw.bench.divergence import Write, first_divergence
from fsml_hw.bench.frames import Frame
from fsml_hw.design.design import Design
from fsml_hw.hardware.timing import patience
from fsml_hw.streams.packets import Packet

from .streams import Streams


async def diagnose(dut: Any, design: Design, streams: Streams, frame: Frame, packet: Packet) -> str:
    """Run one frame alone after a reset, and compare each of its writes with the model."""
    try:
        engine = dut.engine
        writing, probes = engine.reply_9, (engine.block_9, engine.posteriors_9, engine.messages_9)
    except AttributeError:
        return "the layer cannot be named: this RTL lacks the signals engine.*_9"
    streams.stall(0, 0)
    await streams.reset()
    streams.send(packet)
    writes = []
    for _ in range(len(packet.beats) + patience(design, frame.mode, frame.iterations)):
        await FallingEdge(dut.clk)
        if writing.value == 1:
            writes.append(Write(*(str(probe.value) for probe in probes)))
        if streams.beats_out:
            break
    return first_divergence(design, frame, writes)
