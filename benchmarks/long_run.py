"""A long differential run: does this RTL ever answer otherwise than the original does?

It shares the model and the stimulus with the bench, but not its drivers, checks or timing.
"""

import struct
import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np

from fsml_hw.bench.faults import all_faults
from fsml_hw.bench.frames import expected_replies, request
from fsml_hw.bench.messages import expected_codeword, message_request, random_message
from fsml_hw.bench.stimulus import Stimulus, any_mode, every_cut
from fsml_hw.design.design import Design
from fsml_hw.flows import verilator
from fsml_hw.flows.simulator import Simulator
from fsml_hw.flows.tools import first_errors, write_sources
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


Exchanges = tuple[int, list[bytes]]
"""The clocks after which the unit counts as hung, and each request with its reply."""


def _decoder_exchanges(design: Design, rng: np.random.Generator) -> Exchanges:
    stimulus, modes = Stimulus(design, design.modes, rng), design.modes
    frames = [*stimulus.mixed(_FRAMES, modes), *filter(None, stimulus.corners().values())]
    frames += [stimulus.frame("hopeless", iterations=int(n)) for n in (*2 ** np.arange(8), 255)]
    for mode in [*modes, *every_cut(modes)]:
        places = ((row, rng.integers(mode.size)) for row in range(mode.matrix.rows))
        frames += filter(None, (stimulus.one_broken_check(mode, *place) for place in places))
    return max(patience(design, mode, MAX_ITERATIONS) for mode in modes), [
        _packed(request(design, frame, rng), beat_lanes(design))
        + _packed(reply, bit_beat_bytes(design))
        for frame, reply in zip(frames, expected_replies(design, frames), strict=True)
    ]


def _encoder_exchanges(design: Design, rng: np.random.Generator) -> Exchanges:
    faults, modes, beat_bytes = (
        [*all_faults(design), *[None] * 20],
        design.modes,
        bit_beat_bytes(design),
    )
    messages = [
        random_message(any_mode(modes, rng), rng, rng.random() < 0.5, rng.choice(faults))
        for _ in range(_FRAMES)
    ]
    return encoder_patience(design), [
        _packed(message_request(design, message, rng), beat_bytes)
        + _packed(expected_codeword(design, message), beat_bytes)
        for message in messages
    ]


@cache
def exchange_file(design: Design, unit: str) -> bytes:
    make = _decoder_exchanges if unit == "decoder" else _encoder_exchanges
    most_clocks, exchanges = make(design, np.random.default_rng(2))
    return struct.pack("=2I", most_clocks, len(exchanges)) + b"".join(exchanges)


def long_run(design: Design, unit: str, files: dict[str, str]) -> str:
    """One line, which starts with SAME if no difference showed."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, top = Path(scratch), f"{design.name}_{unit}"
        sources = write_sources(folder, files)
        lanes = folder / "lanes.vlt"
        lanes.write_text(f'`verilator_config\nno_inline -module "{design.name}_lane*"\n')
        run = partial(Simulator("verilator").call, folder)
        inputs = [lanes, HARNESS, *sources]
        if complaint := verilator.build(run, folder / top, top, ["--x-assign", "unique"], inputs):
            return f"NOT BUILT: {first_errors(complaint, 1)}"
        (folder / "exchanges").write_bytes(exchange_file(design, unit))
        return run([folder / top, "exchanges", str(CLOCKS)])[1].strip()
