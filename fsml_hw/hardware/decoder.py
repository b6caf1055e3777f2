"""The decoder's tables and widths."""

from dataclasses import dataclass
from functools import lru_cache

from fsml_hw.codes.matrix import ExponentMatrix
from fsml_hw.design.arithmetic import Arithmetic
from fsml_hw.design.design import Code, Design, Mode
from fsml_hw.hardware.layout import mode_table, stream_table
from fsml_hw.hardware.schedule import Schedule, schedule
from fsml_hw.hardware.table import Field, Row, Table, bits_for
from fsml_hw.hardware.widths import Widths
from fsml_hw.model.layers import Layer, layers


@dataclass(frozen=True)
class DecoderPlan:
    program: Table
    mode_tables: list[Table]
    blocks: int
    slot_bits: int
    buffer_bits: int
    saturates: bool
    """Whether a posterior can leave its range, and so needs the logic that stops it."""
    magnitudes: list[int]
    """The corrected magnitude of each `message_bits`-bit two's-complement value."""

    @property
    def tables(self) -> list[Table]:
        return [self.program, *self.mode_tables]


@lru_cache(maxsize=64)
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


def _mode_tables(design: Design, program: Table, steps: dict[str, range]) -> list[Table]:
    def own_steps(mode: Mode) -> dict[str, int]:
        return {"first_step": steps[mode.code.name][0], "last_step": steps[mode.code.name][-1]}

    frame: list[str | Field] = ["last_column", "last_sent", "punctured"]
    frame += [
        Field(f"{end}_step", program.address_bits, "in program_table") for end in ("first", "last")
    ]
    result = ["size", "last_block", "last_column", "last_message", "message"]
    tables = [
        mode_table(design, "frame_table", "How a frame is loaded and iterated.", frame, own_steps),
        mode_table(design, "result_table", "How a result is checked and sent.", result),
    ]
    if design.beat_lanes:
        tables.append(stream_table(design, "decoder", lambda code: code.transmitted_columns))
    return tables


def decoder_plan(design: Design) -> DecoderPlan:
    mothers = [code.mother for code in design.codes]
    slot_bits = bits_for(max(len(row) for mother in mothers for row in mother.row_blocks) - 1)
    program, steps = _program(design, _program_fields(Widths.of(design), slot_bits))
    return DecoderPlan(
        program=program,
        mode_tables=_mode_tables(design, program, steps),
        blocks=max(len(mother.circulants) for mother in mothers),
        slot_bits=slot_bits,
        buffer_bits=max(bits_for(code_schedule(code).buffer_depth - 1) for code in design.codes),
        saturates=design.arithmetic.can_saturate(design.column_degree),
        magnitudes=_magnitudes(design.arithmetic),
    )
