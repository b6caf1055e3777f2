"""The decoder's tables and widths."""

from dataclasses import dataclass
from functools import lru_cache

from fsml_hw.codes.matrix import ExponentMatrix
from fsml_hw.design.arithmetic import Arithmetic
from fsml_hw.design.design import Code, Design
from fsml_hw.hardware.rom import Widths
from fsml_hw.hardware.schedule import Schedule, schedule
from fsml_hw.hardware.table import Field, Row, Table, bits_for, column_mask
from fsml_hw.model.layers import Layer, layers


@dataclass(frozen=True)
class DecoderPlan:
    program: Table
    frames: Table
    results: Table
    columns: int
    blocks: int
    slot_bits: int
    buffer_bits: int
    saturates: bool
    """Whether a posterior can leave its range, and so needs the logic that stops it."""
    has_punctured: bool
    magnitudes: list[int]
    """The corrected magnitude of each `message_bits`-bit two's-complement value."""

    @property
    def tables(self) -> list[Table]:
        return [self.program, self.frames, self.results]


def code_schedule(code: Code) -> Schedule:
    return _schedule(tuple(layers(code)), _block_columns(code.mother))


_schedule = lru_cache(maxsize=64)(schedule)


def _block_columns(mother: ExponentMatrix) -> tuple[int, ...]:
    return tuple(circulant.column for circulant in mother.circulants)


def _program_fields(widths: Widths, slot_bits: int) -> list[Field]:
    return [
        Field("read", 1, "0 is an idle clock, which keeps a read behind a write"),
        Field("block", widths.block, "block number within the code"),
        Field("slot", slot_bits, "place in the layer's write order"),
        Field("update", 1, "the block is written back"),
        Field("layer_end", 1, "the last read of a layer"),
        Field("new_column", 1, "the iteration has not written this column yet"),
        Field("new_message", 1, "the iteration has not written this block's messages yet"),
    ]


def _program_rows(code: Code, idle: Row) -> list[Row]:
    plan, columns = code_schedule(code), _block_columns(code.mother)
    rows: list[Row] = []
    earlier: list[Layer] = []
    for layer, reads in zip(plan.layers, plan.reads, strict=True):
        written = {block for done in earlier for block in done.updated}
        written_columns = {columns[block] for block in written}
        for read in reads:
            values = {
                "read": 1,
                "block": read.block,
                "slot": read.slot,
                "update": int(read.block in layer.updated),
                "layer_end": int(read is reads[-1]),
                "new_column": int(columns[read.block] not in written_columns),
                "new_message": int(read.block not in written),
            }
            rows += [idle] * read.idle_before
            rows.append(Row(values, f"row {layer.row}, column {columns[read.block]}"))
        earlier.append(layer)
    return rows


def _program(design: Design, fields: list[Field]) -> tuple[Table, dict[str, range]]:
    """Codes with the same base graph and layer order share their steps."""
    idle = Row(dict.fromkeys((field.name for field in fields), 0))
    rows: list[Row] = []
    placed: dict[tuple[object, ...], range] = {}
    steps = {}
    for code in design.codes:
        structure = (code.mother.base_graph, *layers(code))
        if structure not in placed:
            own = _program_rows(code, idle)
            placed[structure] = range(len(rows), len(rows) + len(own))
            rows += own
        steps[code.name] = placed[structure]
    return Table("program_table", "One iteration, a step each clock.", fields, rows), steps


def _magnitudes(arithmetic: Arithmetic) -> list[int]:
    values, correction = 1 << arithmetic.message_bits, arithmetic.correction
    return [correction[min(raw, values - raw, arithmetic.magnitude_max)] for raw in range(values)]


def _mode_rows(design: Design, steps: dict[str, range]) -> list[Row]:
    return [
        Row(
            {
                "size": mode.size,
                "last_column": mode.code.mother.columns - 1,
                "last_sent": mode.code.transmitted_columns[-1],
                "last_message": mode.code.message_columns[-1],
                "last_block": len(mode.code.mother.circulants) - 1,
                "punctured": column_mask(mode.code.punctured),
                "message": column_mask(mode.code.message_columns),
                "first_step": steps[mode.code.name][0],
                "last_step": steps[mode.code.name][-1],
            },
            f"{mode.code.name}, Z = {mode.size}",
        )
        for mode in design.modes
    ]


def decoder_plan(design: Design) -> DecoderPlan:
    widths, mothers = Widths.of(design), [code.mother for code in design.codes]
    columns = max(mother.columns for mother in mothers)
    slot_bits = bits_for(max(len(row) for mother in mothers for row in mother.row_blocks) - 1)
    program, steps = _program(design, _program_fields(widths, slot_bits))
    rows = _mode_rows(design, steps)
    has_punctured = any(code.punctured for code in design.codes)

    last_column = Field("last_column", widths.column, "of the codeword")
    frame_fields = [
        last_column,
        Field("last_sent", widths.column, "the last column that is not punctured"),
        *([Field("punctured", columns, "a bit for each column", "h")] if has_punctured else []),
        Field("first_step", program.address_bits, "in program_table"),
        Field("last_step", program.address_bits, "in program_table"),
    ]
    result_fields = [
        Field("size", widths.size, "circulant size Z"),
        Field("last_block", widths.block, "of the code"),
        last_column,
        Field("last_message", widths.column, "the last column of the message"),
        Field("message", columns, "a bit for each column", "h"),
    ]
    return DecoderPlan(
        program=program,
        frames=Table("frame_table", "How each mode is loaded and iterated.", frame_fields, rows),
        results=Table("result_table", "How each mode is checked and sent.", result_fields, rows),
        columns=columns,
        blocks=max(len(mother.circulants) for mother in mothers),
        slot_bits=slot_bits,
        buffer_bits=max(bits_for(code_schedule(code).buffer_depth - 1) for code in design.codes),
        saturates=design.arithmetic.can_saturate(design.column_degree),
        has_punctured=has_punctured,
        magnitudes=_magnitudes(design.arithmetic),
    )
