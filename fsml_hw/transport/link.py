"""A transport block: a payload with its CRC, spread over one or more codewords."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fsml_hw.arrays import Bits
from fsml_hw.design.design import Design, Mode
from fsml_hw.errors import FsmlError, quoted
from fsml_hw.model.decoder import DEFAULT_ITERATIONS, decode
from fsml_hw.transport.block import Block, Soft
from fsml_hw.transport.crc import NO_CRC, Crc

SOFT_ONE = 256
"""The natural-log LLR 1.0 in the C kit's received values."""
MAX_BITS = 1 << 24
"""Of a payload, and of what is sent for it. The largest NR block has a tenth of that."""


@dataclass(frozen=True, eq=False)
class Received:
    bits: Bits
    ok: bool
    """Every CRC is right. Without a CRC: every parity check holds."""
    iterations: list[int]
    """Of each codeword."""
    soft: list[Soft] = field(repr=False)
    """What has arrived of each codeword, for combining with a retransmission."""


@dataclass(frozen=True)
class Link:
    design: Design = field(repr=False)
    payload_bits: int
    blocks: tuple[Block, ...] = field(repr=False)
    payload_crc: Crc = NO_CRC
    block_crc: Crc = NO_CRC
    padding_bits: int = 0
    """Zeros that are sent after the last codeword."""

    @property
    def sent_bits(self) -> int:
        return sum(block.sent_bits for block in self.blocks) + self.padding_bits

    def codewords(self, bits: ArrayLike) -> list[Bits]:
        payload = np.asarray(bits)
        if payload.shape != (self.payload_bits,) or not ((payload == 0) | (payload == 1)).all():
            raise FsmlError(f"the payload is {self.payload_bits} bits, each 0 or 1")
        ends = accumulate(block.data_bits - self.block_crc.bits for block in self.blocks[:-1])
        segments = np.split(self.payload_crc.attach(payload.astype(np.uint8)), list(ends))
        return [
            block.codeword(self.block_crc.attach(segment))
            for block, segment in zip(self.blocks, segments, strict=True)
        ]

    def encode(self, bits: ArrayLike) -> Bits:
        """The bits to send."""
        pairs = zip(self.blocks, self.codewords(bits), strict=True)
        sent = np.concatenate([codeword[block.positions] for block, codeword in pairs])
        return np.pad(sent, (0, self.padding_bits))

    def combine(self, llrs: ArrayLike, earlier: Sequence[Soft] | None = None) -> list[Soft]:
        """An LLR for each bit of each codeword, added to those of earlier transmissions."""
        received = np.asarray(llrs)
        if received.shape != (self.sent_bits,) or received.dtype.kind not in "iuf":
            raise FsmlError(f"the receiver takes {self.sent_bits} LLRs, one for each sent bit")
        if np.isnan(received).any():
            raise FsmlError("an LLR is not a number")
        # Finite, so that contradicting certainties cancel.
        finite = received.astype(np.float64).clip(-1e30, 1e30)
        parts = np.split(finite, list(accumulate(block.sent_bits for block in self.blocks)))[:-1]
        soft = [block.spread(part) for block, part in zip(self.blocks, parts, strict=True)]
        if earlier is None:
            return soft
        if list(map(len, earlier)) != list(map(len, soft)):
            raise FsmlError("a retransmission must have the payload size and the rate of the first")
        return [new + old for new, old in zip(soft, earlier, strict=True)]

    def frames(self, soft: Sequence[Soft]) -> list[tuple[Mode, NDArray[np.int8]]]:
        """The decoder's mode and input for each codeword."""
        return [block.frame(self.design, own) for block, own in zip(self.blocks, soft, strict=True)]

    def assemble(self, messages: Sequence[Bits], parity_ok: Sequence[bool]) -> tuple[Bits, bool]:
        """The payload and whether it is right, from the decoder's answers."""
        data = [message[b.data] for b, message in zip(self.blocks, messages, strict=True)]
        segments, block_crcs = zip(*map(self.block_crc.remove, data), strict=True)
        payload, payload_crc = self.payload_crc.remove(np.concatenate(segments))
        # A decoder that has learnt nothing answers with zeros, and their CRC is right.
        is_sure = all(
            ok or (self.payload_crc.bits and own.any())
            for own, ok in zip(data, parity_ok, strict=True)
        )
        return payload, is_sure and payload_crc and all(block_crcs)

    def decode(
        self, llrs: ArrayLike, earlier: Received | None = None, iterations: int = DEFAULT_ITERATIONS
    ) -> Received:
        """From natural-log LLRs. `earlier` is the result of this payload's last transmission."""
        soft = self.combine(llrs, earlier.soft if earlier else None)
        messages, flags, runs = [], [], []
        for block, (mode, frame) in zip(self.blocks, self.frames(soft), strict=True):
            result = decode(self.design, mode, frame, iterations)
            heard = np.count_nonzero(frame) > len(block.known)
            messages.append(result.bits[mode.message_positions])
            flags.append(bool(result.parity_ok and heard))
            runs.append(int(result.iterations))
        return Received(*self.assemble(messages, flags), runs, soft)


def whole_number(name: str, value: object, lowest: int, highest: int = MAX_BITS) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not lowest <= int(value) <= highest
    ):
        raise FsmlError(
            f"{name} is {quoted(value)}; it must be a whole number, {lowest} to {highest}"
        )
    return int(value)


def shares(total: int, count: int) -> list[int]:
    """As equal as they can be, the larger ones first."""
    return [total // count + (index < total % count) for index in range(count)]


def standard_mode(design: Design, wanted: Mode) -> Mode | None:
    """The design's mode that is this code of a standard, whatever its name."""

    def is_same(mode: Mode) -> bool:
        ours, theirs = mode.code, wanted.code
        return (
            ours.message_columns == theirs.message_columns
            and ours.transmitted_columns == theirs.transmitted_columns
            and mode.matrix == wanted.matrix
        )

    return next((m for m in design.modes if m.size == wanted.size and is_same(m)), None)
