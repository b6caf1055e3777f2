"""model/codewords.py with the random stream that stored vector sets have."""

from functools import lru_cache

import numpy as np

from fsml_hw.arrays import Bits
from fsml_hw.design.design import Design, Mode
from fsml_hw.design.encodability import design_encodes
from fsml_hw.draws import Draws
from fsml_hw.model.encoder import encode


def frozen_codeword(design: Design, mode: Mode, draws: Draws) -> Bits:
    if design_encodes(design, mode):
        return encode(mode, draws.bits(mode.message_bits))
    random_bytes = np.packbits(draws.bits(mode.codeword_bits), bitorder="little")
    word = int.from_bytes(random_bytes.tobytes(), "little")
    for check in _independent_checks(mode):
        word ^= ((check & word).bit_count() & 1) << check.bit_length() - 1
    packed = np.frombuffer(word.to_bytes(len(random_bytes), "little"), np.uint8)
    return np.unpackbits(packed, count=mode.codeword_bits, bitorder="little")


@lru_cache(maxsize=1)
def _independent_checks(mode: Mode) -> list[int]:
    """Rows that span H, as integers. Each one's highest bit is above all bits of those before."""
    by_length: dict[int, int] = {}
    for blocks in mode.matrix.row_blocks:
        for lane in range(mode.size):
            check = 0
            for block in blocks:
                _, column, exponent = mode.matrix.circulants[block]
                check ^= 1 << column * mode.size + (lane + exponent) % mode.size
            while check.bit_length() in by_length:
                check ^= by_length[check.bit_length()]
            if check:
                by_length[check.bit_length()] = check
    return sorted(by_length.values())
