"""A long differential run: does this RTL ever answer otherwise than the original does?

It shares the model and the stimulus with the bench, but not its drivers, checks or timing.
"""

import struct
import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np

from fsml_hw.bench.faults import FAULTS
from fsml_hw.bench.frames import expected_replies, request
from fsml_hw.bench.messages import expected_codeword, message_request, random_message
from fsml_hw.bench.stimulus import Stimulus
from fsml_hw.design.design import Design
from fsml_hw.flows import verilator
from fsml_hw.flows.simulator import Simulator
from fsml_hw.flows.tools import first_errors, write_sources
from fsml_hw.flows.verify import link_file
from fsml_hw.hardware.timing import encoder_patience, patience
from fsml_hw.model.decoder import MAX_ITERATIONS
from fsml_hw.streams.beats import beat_lanes, bit_beat_bytes
from fsml_hw.streams.packets import Packet

CLOCKS = 1_000_000
HARNESS = Path(__file__).with_suffix(".cpp")
_FRAMES = 2000


def _packed(packet: Packet, beat_bytes: int) -> bytes:
    header = struct.pack("=4I", packet.word, packet.tag, len(packet.beats), beat_bytes)
    return header + b"".join(beat.to_bytes(beat_bytes, "little") for beat in packet.beats)


@cache
def _exchanges(design: Design) -> bytes:
    rng, bit_bytes = np.random.default_rng(2), bit_beat_bytes(design)
    stimulus, modes = Stimulus(design, design.modes, rng), design.modes
    frames = [*stimulus.mixed(_FRAMES, modes), *filter(None, stimulus.corners().values())]
    frames += [stimulus.frame("hopeless", iterations=int(n)) for n in (*2 ** np.arange(8), 255)]
    for mode in modes:
        places = ((row, rng.integers(mode.size)) for row in range(mode.matrix.rows))
        frames += filter(None, (stimulus.one_broken_check(mode, *place) for place in places))
    faults = [*FAULTS, *[None] * 20]
    messages = [
        random_message(modes[index % len(modes)], rng, rng.random() < 0.5, rng.choice(faults))
        for index in range(_FRAMES)
    ]
    parts = [struct.pack("=2I", encoder_patience(design), len(messages))]
    for message in messages:
        packets = message_request(design, message, rng), expected_codeword(design, message)
        parts += [_packed(packet, bit_bytes) for packet in packets]
    longest = max(patience(design, mode, MAX_ITERATIONS) for mode in modes)
    parts.append(struct.pack("=2I", longest, len(frames)))
    for frame, reply in zip(frames, expected_replies(design, frames), strict=True):
        parts += [
            _packed(request(design, frame, rng), beat_lanes(design)),
            _packed(reply, bit_bytes),
        ]
    return b"".join(parts)


def long_run(design: Design, files: dict[str, str], clocks: int = CLOCKS) -> str:
    """One line, which starts with SAME if no difference showed."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, top = Path(scratch), f"{design.name}_link"
        sources = write_sources(folder, files | link_file(design))
        lanes = folder / "lanes.vlt"
        lanes.write_text(f'`verilator_config\nno_inline -module "{design.name}_lane*"\n')
        run = partial(Simulator("verilator").call, folder)
        inputs = [lanes, HARNESS, *sources]
        if complaint := verilator.build(run, folder / top, top, ["--x-assign", "unique"], inputs):
            return f"NOT BUILT: {first_errors(complaint, 1)}"
        (folder / "exchanges").write_bytes(_exchanges(design))
        return run([folder / top, "exchanges", str(clocks)])[1].strip()
