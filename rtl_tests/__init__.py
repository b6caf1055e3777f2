"""cocotb benches, drivers and scoreboard. Installed as `fsml_hw.rtl_tests`."""

from fsml_hw.bench.frames import Frame
from fsml_hw.bench.messages import Message
from fsml_hw.streams.packets import Packet

from .drivers import DecoderDriver, EncoderDriver
from .scoreboard import Scoreboard

__all__ = ["DecoderDriver", "EncoderDriver", "Frame", "Message", "Packet", "Scoreboard"]
