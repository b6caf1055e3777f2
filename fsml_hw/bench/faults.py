"""What the bench does to a packet: junk where the core must not look, and bad framing."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from fsml_hw.design.design import Design, Mode
from fsml_hw.streams.beats import beat_count
from fsml_hw.streams.packets import Packet, beat_integers
from fsml_hw.streams.words import CONTROL

Fault = Literal["unknown mode", "early tlast", "late tlast"]
FAULTS: tuple[Fault, ...] = ("unknown mode", "early tlast", "late tlast")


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
        field = CONTROL["mode"]
        valid, highest = field.get(word), field.get(-1)
        aliases = [valid | 1 << bit for bit in range(field.bits) if valid | 1 << bit >= modes]
        word = word - valid + int(rng.choice([modes, modes, highest, rng.choice(aliases)]))
        beats = beats[: rng.choice([1, len(beats)])]
    elif fault == "early tlast" and len(beats) > 1:
        beats = beats[: rng.choice([1, len(beats) - 1, int(rng.integers(1, len(beats)))])]
    else:
        beats = (beats * 4)[: len(beats) + rng.choice([1, 2, len(beats)])]
    return Packet(beats, word, packet.tag)


def seen_fault(design: Design, packet: Packet, values: int, size: int) -> Fault | None:
    """What is wrong with a packet that should hold this many LLRs or bits."""
    if CONTROL["mode"].get(packet.word) >= len(design.modes):
        return "unknown mode"
    surplus = len(packet.beats) - beat_count(design, size, values)
    return "late tlast" if surplus > 0 else "early tlast" if surplus else None


def possible_faults(design: Design, modes: Sequence[Mode]) -> list[Fault]:
    """For the decoder. A frame of one beat cannot end early."""
    longest = max(beat_count(design, mode.size, mode.transmitted_bits) for mode in modes)
    return [fault for fault in FAULTS if longest > 1 or fault != "early tlast"]
