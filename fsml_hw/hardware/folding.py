"""Folding a block of Z checks into f parts of Z / f.

Bit i of a column is in part i mod f, at lane i div f, and so are the checks of a row. Part b of a
row then meets part (b + e) mod f of a column, shifted by (b + e) div f. The parts of a row share no
bit, so taking them in turn changes no result.
"""

from dataclasses import dataclass
from itertools import count

from fsml_hw.design.design import Design, Mode
from fsml_hw.hardware.layout import mode_table
from fsml_hw.hardware.shifter import Shifter
from fsml_hw.hardware.table import Field, Table
from fsml_hw.hardware.widths import Widths


@dataclass(frozen=True)
class Folding:
    lanes_by_parts: dict[int, int]
    """For each number of parts that a mode has, the most lanes that such a part fills."""
    shifter: Shifter
    reciprocal_bits: int
    """After the binary point."""
    table: Table | None
    """None if nothing is folded."""


def _reciprocal(parts: int, bits: int) -> int:
    return -(-(1 << bits) // parts)


def _divides_exactly(size: int, parts: int, bits: int) -> bool:
    """For every b + e. The error grows with the dividend and shows first before a multiple."""
    dividends = range(parts - 1, size + parts, parts)
    return all(each * _reciprocal(parts, bits) >> bits == each // parts for each in dividends)


def folding(design: Design) -> Folding:
    shape, widths = design.shape, Widths.of(design)
    parts = {size: shape.parts(size) for size in sorted(design.sizes)}
    bits = next(b for b in count(1) if all(_divides_exactly(*pair, b) for pair in parts.items()))

    def values(mode: Mode) -> dict[str, int]:
        return {"reciprocal": _reciprocal(parts[mode.size], bits)}

    reciprocal = Field("reciprocal", bits + 1, f"1 / parts in units of 2^-{bits}, rounded up")
    fields: list[str | Field] = ["part_size", "last_part", reciprocal]
    table = mode_table(design, "fold_table", "How each mode is folded.", fields, values)
    return Folding(
        dict(sorted({number: size // number for size, number in parts.items()}.items())),
        Shifter.of({size // number for size, number in parts.items()}),
        bits,
        table if widths.part_in_address else None,
    )
