"""Frames for the encoder, and the replies that the model expects for them."""

import numpy as np

from fsml_hw.arrays import Bits
from fsml_hw.bench.faults import with_junk
from fsml_hw.design.design import Design, Mode
from fsml_hw.hardware.widths import Widths
from fsml_hw.model.encoder import encode
from fsml_hw.streams.beats import bit_beats, used_lanes
from fsml_hw.streams.packets import Packet, beat_integers
from fsml_hw.streams.words import control_word


def encoder_exchange(
    design: Design, mode: Mode, message: Bits, whole_codeword: bool, rng: np.random.Generator
) -> tuple[Packet, Packet]:
    """The packet that carries a message, and the reply that it must get."""
    beats = with_junk(
        beat_integers(bit_beats(design, mode.size, message)),
        used_bits=used_lanes(design, mode.size),
        total_bits=mode.message_bits,
        width=Widths.of(design).bit_bus,
        rng=rng,
    )
    tag, codeword = int(rng.integers(256)), encode(mode, message)
    sent = codeword if whole_codeword else codeword[mode.transmitted_positions]
    control = control_word(mode.number, whole_codeword=whole_codeword)
    return Packet(beats, control, tag), Packet(
        beat_integers(bit_beats(design, mode.size, sent)), 0, tag
    )
