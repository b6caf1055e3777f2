"""The widths and tables of the DMA tops."""

import math
from dataclasses import dataclass

from fsml_hw.design.design import Design, Mode
from fsml_hw.design.rows import ROWS_BITS
from fsml_hw.hardware.decoder import seats
from fsml_hw.hardware.layout import mode_table
from fsml_hw.hardware.table import Field, Table, bits_for
from fsml_hw.streams.beats import beat_lanes, used_lanes
from fsml_hw.streams.dma import Core

_FRAMES_OUTSIDE_SEATS = 4
"""On their way in and out. The encoder holds no more than this in all."""


@dataclass(frozen=True)
class DmaPlan:
    unit: int
    """Lanes that always move together. It divides every size and beat."""
    index_bits: int
    """Of a unit's place in a beat."""
    length_bits: int
    """Of a unit's place in a frame."""
    rows_bits: int
    queue_bits: dict[Core, int]
    """Enough replies may be pending to keep the core full."""


def dma_plan(design: Design) -> DmaPlan:
    llrs_in_half_a_beat = design.bus_bits // 16
    unit = math.gcd(llrs_in_half_a_beat, beat_lanes(design), *design.sizes)
    index_bits = bits_for(max(design.bus_bits, beat_lanes(design)) // unit)
    longest = max(mode.codeword_bits for mode in design.modes) // unit
    rows_bits = max(bits_for(max(mode.rows for mode in design.modes)), ROWS_BITS)
    pending = design.shape.engines * seats(design.shape) + _FRAMES_OUTSIDE_SEATS
    return DmaPlan(
        unit,
        index_bits,
        max(bits_for(longest), index_bits + 1, rows_bits + 1),
        rows_bits,
        {"decoder": bits_for(pending - 1), "encoder": bits_for(_FRAMES_OUTSIDE_SEATS - 1)},
    )


def length_table(design: Design, core: Core) -> Table:
    plan = dma_plan(design)
    fields = [
        Field("beat_last", plan.index_bits, "of a full beat of the core"),
        Field("input_last", plan.length_bits, "of the frame"),
        Field("reply_last", plan.length_bits, "of the reply"),
        Field("whole_last", plan.length_bits, "of a reply with the whole codeword"),
    ]
    if design.has_min_rows:
        fields.append(Field("all_rows", plan.rows_bits, "the lengths are for this many"))
        fields.append(Field("row_units", bits_for(design.lanes // plan.unit), "Z, in units"))

    def values(mode: Mode) -> dict[str, int]:
        lengths = [mode.transmitted_bits, mode.message_bits]
        taken, given = lengths if core == "decoder" else lengths[::-1]
        lanes = {
            "beat_last": used_lanes(design, mode.size),
            "input_last": taken,
            "reply_last": given,
            "whole_last": mode.codeword_bits,
        }
        last_units = {name: count // plan.unit - 1 for name, count in lanes.items()}
        return last_units | {"all_rows": mode.rows, "row_units": mode.size // plan.unit}

    purpose = f"Lengths, as the number of the last unit of {plan.unit} lanes."
    return mode_table(design, f"{core}_length_table", purpose, fields, values)
