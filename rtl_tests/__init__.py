"""cocotb benches, drivers and scoreboard. Installed as `fsml_hw.rtl_tests`."""

from fsml_hw.bench.frames import Frame
from fsml_hw.streams.packets import Packet

from .decoder import DecoderDriver
from .scoreboard import Scoreboard

__all__ = ["DecoderDriver", "Frame", "Packet", "Scoreboard"]
