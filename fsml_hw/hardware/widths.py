"""Widths that all the generated modules agree on."""

from dataclasses import dataclass
from typing import Self

from fsml_hw.design.design import Design
from fsml_hw.hardware.table import bits_for
from fsml_hw.streams.beats import beat_lanes, bit_beat_bytes


def _size_bits(lanes: int) -> int:
    return max(bits_for(lanes), 2)


@dataclass(frozen=True)
class Widths:
    mode: int
    size: int
    """Exponents and shifts have this width too."""
    block: int
    column: int
    columns: int
    """Of a mask with a bit for each column."""
    beat: int
    """Lanes in a beat."""
    bit_bus: int
    """Of `tdata` where a lane is one bit."""
    lanes: int
    """Of an engine."""
    part_size: int
    """Shifts within a part have this width too."""
    part_in_address: int
    """0 if nothing is folded."""
    owner_in_address: int
    """0 if an engine holds one frame."""

    @property
    def part(self) -> int:
        return max(self.part_in_address, 1)

    @property
    def owner(self) -> int:
        return max(self.owner_in_address, 1)

    @classmethod
    def of(cls, design: Design) -> Self:
        mothers = [code.mother for code in design.codes]
        columns = max(mother.columns for mother in mothers)
        return cls(
            mode=bits_for(len(design.modes) - 1),
            size=_size_bits(design.lanes),
            block=bits_for(max(len(mother.circulants) for mother in mothers) - 1),
            column=bits_for(columns - 1),
            columns=columns,
            beat=beat_lanes(design),
            bit_bus=8 * bit_beat_bytes(design),
            lanes=design.engine_lanes,
            part_size=_size_bits(design.engine_lanes),
            part_in_address=(max(map(design.shape.parts, design.sizes)) - 1).bit_length(),
            owner_in_address=(design.shape.frames_in_flight - 1).bit_length(),
        )
