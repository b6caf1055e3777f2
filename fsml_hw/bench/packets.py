"""Frames as the ports see them: one integer a beat."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fsml_hw.arrays import Bits
from fsml_hw.design.design import Design
from fsml_hw.hardware.beats import beat_lanes, used_lanes
from fsml_hw.hardware.words import STATUS

Fault = Literal["unknown mode", "early tlast", "late tlast"]
FAULTS: tuple[Fault, ...] = ("unknown mode", "early tlast", "late tlast")


@dataclass(frozen=True)
class Packet:
    beats: list[int]
    word: int
    """`tuser`: the control word on the first beat in, the status word on the last beat out."""
    tag: int


def beat_integers(beats: Bits) -> list[int]:
    return [int.from_bytes(beat.tobytes(), "little") for beat in beats]


def bad_frame_reply(tag: int) -> Packet:
    return Packet([0], STATUS["bad_frame"].put(1), tag)


def reply_bits(design: Design, size: int, reply: Packet, count: int) -> Bits:
    """The first `count` bits that a reply carries."""
    width = -(-beat_lanes(design) // 8)
    raw = np.frombuffer(b"".join(beat.to_bytes(width, "little") for beat in reply.beats), np.uint8)
    lanes = np.unpackbits(raw.reshape(-1, width), axis=1, bitorder="little")
    return lanes[:, : used_lanes(design, size)].ravel()[:count]


def with_junk(
    beats: list[int], used_bits: int, total_bits: int, width: int, rng: np.random.Generator
) -> list[int]:
    """Random bits in every place that the core must ignore."""
    junk = beat_integers(rng.integers(0, 256, (len(beats), width // 8), np.uint8))
    kept = [min(used_bits, total_bits - index * used_bits) for index in range(len(beats))]
    return [
        beat | noise >> bits << bits for beat, noise, bits in zip(beats, junk, kept, strict=True)
    ]


def spoil(packet: Packet, fault: Fault, modes: int, rng: np.random.Generator) -> Packet:
    """The packet as a bad frame. One beat cannot end early, so it ends late instead."""
    beats, word = packet.beats, packet.word
    if fault == "unknown mode":
        valid = word & 0xFFFF
        aliases = [valid | 1 << bit for bit in range(16) if valid | 1 << bit >= modes]
        word = word - valid + int(rng.choice([modes, modes, 0xFFFF, rng.choice(aliases)]))
        beats = beats[: rng.choice([1, len(beats)])]
    elif fault == "early tlast" and len(beats) > 1:
        beats = beats[: rng.choice([1, len(beats) - 1, int(rng.integers(1, len(beats)))])]
    else:
        beats = (beats * 4)[: len(beats) + rng.choice([1, 2, len(beats)])]
    return Packet(beats, word, packet.tag)


def first_difference(got: Packet, expected: Packet) -> str | None:
    """Where a reply first parts from the expected one, in words."""
    if got.tag != expected.tag:
        return f"tid is {got.tag}, expected {expected.tag}"
    for name, field in reversed(STATUS.items()):
        if field.get(got.word) != field.get(expected.word):
            return f"{name} is {field.get(got.word)}, expected {field.get(expected.word)}"
    if got.word != expected.word:
        return f"tuser is {got.word:#06x}, expected {expected.word:#06x}"
    for index, (beat, wanted) in enumerate(zip(got.beats, expected.beats, strict=False)):
        if beat != wanted:
            lane = ((beat ^ wanted) & -(beat ^ wanted)).bit_length() - 1
            return f"beat {index}, lane {lane} is {beat >> lane & 1}, expected {wanted >> lane & 1}"
    if len(got.beats) != len(expected.beats):
        return f"the reply has {len(got.beats)} beats, expected {len(expected.beats)}"
    return None
