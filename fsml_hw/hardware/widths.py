"""Widths that all the generated modules agree on."""

from dataclasses import dataclass
from typing import Self

from fsml_hw.design.design import Design
from fsml_hw.hardware.table import bits_for
from fsml_hw.streams.beats import beat_lanes, bit_beat_bytes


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

    @classmethod
    def of(cls, design: Design) -> Self:
        mothers = [code.mother for code in design.codes]
        columns = max(mother.columns for mother in mothers)
        return cls(
            mode=bits_for(len(design.modes) - 1),
            size=max(bits_for(design.lanes), 2),
            block=bits_for(max(len(mother.circulants) for mother in mothers) - 1),
            column=bits_for(columns - 1),
            columns=columns,
            beat=beat_lanes(design),
            bit_bus=8 * bit_beat_bytes(design),
        )
