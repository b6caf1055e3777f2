"""How a frame's LLRs and bits lie in stream beats, as bytes with the lowest lane first."""

import numpy as np

from fsml_hw.arrays import Bits, Integers
from fsml_hw.design.design import Design


def beat_lanes(design: Design) -> int:
    return design.beat_lanes or design.lanes


def used_lanes(design: Design, size: int) -> int:
    """The lanes of a full beat that carry data at this size."""
    return design.beat_lanes or size


def into_beats(values: Integers | Bits, used: int, lanes: int) -> Bits:
    """[beat, lane] bytes: `used` values in each beat, then zeros."""
    beats = -(-len(values) // used)
    padded = np.zeros(beats * used, np.uint8)
    padded[: len(values)] = values.astype(np.uint8)
    return np.pad(padded.reshape(beats, used), ((0, 0), (0, lanes - used)))


def llr_beats(design: Design, size: int, llrs: Integers) -> Bits:
    """The decoder's `s_axis_tdata`, as [beat, byte]."""
    return into_beats(llrs, used_lanes(design, size), beat_lanes(design))


def bit_beats(design: Design, size: int, bits: Bits) -> Bits:
    """The decoder's `m_axis_tdata`, as [beat, byte]."""
    beats = into_beats(bits, used_lanes(design, size), beat_lanes(design))
    return np.packbits(beats, axis=1, bitorder="little")
