"""Bits of up to 32 frames in one word: bit i of word v is bit v of frame i."""

import numpy as np
from numpy.typing import NDArray

from fsml_hw.arrays import Bits
from fsml_hw.sim.kernels.jit import helper
from fsml_hw.sim.kernels.simd import entry

FRAMES_PER_WORD = 32
Words = NDArray[np.uint32]


@helper
def add_rotated(target: Words, words: Words, start: int, exponent: int) -> None:
    """Add the product of a circulant and the block column that begins at `words[start]`."""
    size = len(target)
    for index in range(size - exponent):
        target[index] ^= entry(words, start + exponent + index)
    wrapped = target[size - exponent :]
    for index in range(exponent):
        wrapped[index] ^= entry(words, start + index)


@helper
def unpack(words: Words, frame: int, bits: Bits) -> None:
    mask = np.uint32(1 << frame)
    for index in range(len(bits)):
        bits[index] = np.uint32(words[index] & mask) != 0
