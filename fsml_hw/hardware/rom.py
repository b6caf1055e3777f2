"""The exponent ROM in both forms.

All three liftings are one formula, floor(Z * frac(e * step)), where step is r / L0 for floor scale
modulo and floor lifting, and 1 / Z for modulo lifting. With step rounded up to a binary fraction,
frac() is free and the hardware needs two multipliers and no divider.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, count

import numpy as np

from fsml_hw.design.design import Design, Mode
from fsml_hw.hardware.table import Field, Row, Table, bits_for
from fsml_hw.hardware.widths import Widths


@dataclass(frozen=True)
class ExponentRom:
    modes: Table
    blocks: Table
    fraction_bits: int | None
    """Of the step. None in the expanded form."""
    exponent_bits: int
    lifted: Table | None
    """Only the expanded form has it."""

    @property
    def tables(self) -> list[Table]:
        return [self.modes, self.blocks, *([self.lifted] if self.lifted else [])]


def _fraction(mode: Mode) -> tuple[int, int]:
    if mode.code.lifting == "modulo":
        return 1, mode.size
    return mode.scale, mode.code.mother_size


def step(mode: Mode, fraction_bits: int) -> int:
    numerator, denominator = _fraction(mode)
    return -(-(numerator << fraction_bits) // denominator) % (1 << fraction_bits)


def _is_exact(mode: Mode, fraction_bits: int) -> bool:
    """For every exponent below L0, so that the mother matrix can be edited in the RTL."""
    numerator, denominator = _fraction(mode)
    largest_product_bits = fraction_bits + mode.code.mother_size.bit_length()
    exponents = np.arange(
        mode.code.mother_size, dtype=np.int64 if largest_product_bits < 63 else object
    )
    phases = exponents * step(mode, fraction_bits) % (1 << fraction_bits)
    exact = exponents * numerator % denominator * mode.size // denominator
    return bool((phases * mode.size >> fraction_bits == exact).all())


def fraction_bits(design: Design) -> int:
    fewest = max(bits_for(code.mother_size - 1) for code in design.codes) + 1
    return next(b for b in count(fewest) if all(_is_exact(mode, b) for mode in design.modes))


def _starts(lengths: list[int]) -> list[int]:
    return [0, *accumulate(lengths)][:-1]


def _block_table(design: Design, widths: Widths, exponent_bits: int) -> Table:
    fields = [
        Field("row_end", 1, "the last block of its row"),
        Field("column", widths.column, "block column"),
    ]
    if design.rom == "computed":
        fields.append(Field("exponent", exponent_bits, "shift at the mother size L0"))
    rows = [
        Row(
            {
                "row_end": int(block == code.mother.row_blocks[row][-1]),
                "column": column,
                "exponent": exponent,
            },
            f"{code.name}, row {row}" if block == code.mother.row_blocks[row][0] else "",
        )
        for code in design.codes
        for block, (row, column, exponent) in enumerate(code.mother.circulants)
    ]
    return Table("mother_table", "The non-zero blocks of each mother matrix.", fields, rows)


def _lifted_table(design: Design, widths: Widths) -> Table:
    rows = [
        Row({"exponent": exponent}, "" if block else str(mode))
        for mode in design.modes
        for block, exponent in enumerate(mode.matrix.exponents)
    ]
    fields = [Field("exponent", widths.size, "shift at the mode's size")]
    return Table("lifted_table", "The lifted exponents of each mode.", fields, rows)


@lru_cache(maxsize=2)  # the decoder, the encoder and the images share both forms
def exponent_rom(design: Design) -> ExponentRom:
    widths = Widths.of(design)
    exponent_bits = max(bits_for(code.mother_size - 1) for code in design.codes)
    blocks = _block_table(design, widths, exponent_bits)
    lifted = _lifted_table(design, widths) if design.rom == "expanded" else None
    fraction = None if lifted else fraction_bits(design)

    fields = [Field("size", widths.size, "circulant size Z")]
    if len(design.codes) > 1:
        fields.append(Field("first_block", blocks.address_bits, "the code's place in mother_table"))
    if lifted:
        fields.append(Field("first_lifted", lifted.address_bits, "the place in lifted_table"))
    if fraction:
        meaning = f"r / L0 (1 / Z for modulo lifting) in units of 2^-{fraction}, rounded up"
        fields.append(Field("step", fraction, meaning))

    code_starts = _starts([len(code.mother.circulants) for code in design.codes])
    first_block = {code.name: start for code, start in zip(design.codes, code_starts, strict=True)}
    mode_starts = _starts([len(mode.code.mother.circulants) for mode in design.modes])
    rows = [
        Row(
            {
                "size": mode.size,
                "first_block": first_block[mode.code.name],
                "first_lifted": start,
                "step": step(mode, fraction or 1),
            },
            f"{mode.code.name}, modulo"
            if mode.code.lifting == "modulo"
            else f"{mode.code.name}, r = {mode.scale}, L0 = {mode.code.mother_size}",
        )
        for mode, start in zip(design.modes, mode_starts, strict=True)
    ]
    modes = Table("mode_table", "What each mode needs for lifting.", fields, rows)
    return ExponentRom(modes, blocks, fraction, exponent_bits, lifted)
