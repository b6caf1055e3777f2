"""The encoder's tables and widths."""

from dataclasses import dataclass

from fsml_hw.design.design import Code, Design, Mode
from fsml_hw.hardware.encoder_program import Step, gap_steps, head_and_tail, place_count
from fsml_hw.hardware.layout import Cuts, cuts, mode_table, stream_table
from fsml_hw.hardware.pipeline import ENCODER_OVERHEAD, fold_latency
from fsml_hw.hardware.table import Field, Row, Table, bits_for
from fsml_hw.hardware.widths import Widths
from fsml_hw.model.encoder import encoding_plan

_MOST_SINGLE_TERMS = 4096
"""Past this many terms in all modes' inverses, a step holds a mask of shifts instead of one."""
_MOST_MASK_BITS = 32
_SECTIONS = ("head", "gap", "tail")


@dataclass(frozen=True)
class EncoderPlan:
    program: Table
    cuts: Table
    mode_tables: list[Table]
    places: int
    place_bits: int
    mask_bits: int
    engine_clocks: list[int]
    """For each mode, from one frame's start to the next one's."""

    @property
    def mask_index_bits(self) -> int:
        return bits_for(self.mask_bits - 1)

    @property
    def tables(self) -> list[Table]:
        return [self.program, self.cuts, *self.mode_tables]


def _mask_bits(design: Design) -> int:
    terms = 0
    for _, solution in map(encoding_plan, design.modes):
        terms += sum(weight.bit_count() for row in solution.weights for weight in row)
        terms += sum(each.weight.bit_count() for own in solution.corrections for each in own)
    if terms <= _MOST_SINGLE_TERMS:
        return 1
    return min(_MOST_MASK_BITS, 1 << design.lanes.bit_length() - 1)


def _program_fields(widths: Widths, place_bits: int, mask_bits: int) -> list[Field]:
    return [
        Field("mask", mask_bits, "bit i adds the source, shifted i further", "h"),
        Field("source", place_bits, "the place to read"),
        Field("lifted", 1, "shift by the block's exponent, not by `literal`"),
        Field("block", widths.block, "block number within the code"),
        Field("literal", widths.size, "a shift of the gap inverse"),
        Field("pivot", 1, "the block is the pivot of the steps that follow"),
        Field("relative", 1, "subtract the pivot's exponent from the shift"),
        Field("store", 1, "write the sum to `target`"),
        Field("keep", 1, "the next sum starts from this one"),
        Field("target", place_bits, "the place to write"),
    ]


def encoder_plan(design: Design) -> EncoderPlan:
    widths, mask_bits = Widths.of(design), _mask_bits(design)
    places = max(map(place_count, design.modes))
    ends = {code.name: head_and_tail(code) for code in design.codes}
    rows: list[Row] = []
    starts: dict[tuple[Step, ...], int] = {}  # equal sections are stored once
    bounds: list[dict[str, int]] = []
    clocks = []
    for mode in design.modes:
        (head, tail), gap = ends[mode.code.name], gap_steps(mode, mask_bits)
        bounds.append({})
        for section, steps in zip(_SECTIONS, (head, gap, tail), strict=True):
            if steps not in starts:
                starts[steps] = len(rows)
                rows += _rows(steps, f"{section} of {mode}")
            bounds[-1][f"{section}_first"] = starts[steps]
            bounds[-1][f"{section}_last"] = starts[steps] + len(steps) - 1
        busy = (len(head) + len(gap) * mask_bits + len(tail)) * design.shape.parts(mode.size)
        clocks.append(busy + ENCODER_OVERHEAD + fold_latency(design))
    place_bits = bits_for(places - 1)
    fields = _program_fields(widths, place_bits, mask_bits)
    program = Table("encoder_program_table", "The encoder's steps.", fields, rows)

    def tail_last(cut: Code) -> dict[str, int]:
        """The tail ends with a sum for each row that may be dropped."""
        tail, dropped = ends[cut.name][1], cut.whole.mother.rows - cut.mother.rows
        stores = [0, *(index for index, step in enumerate(tail) if step.store)]
        return {"tail_last": starts[tail] + stores[-1 - dropped]}

    last = Field("tail_last", program.address_bits, f"in {program.name}")
    by_rows = cuts(design, "encoder_cut_table", ["last_column", "last_sent", last], tail_last)
    tables = _mode_tables(design, program, bounds, by_rows)
    return EncoderPlan(program, by_rows.table, tables, places, place_bits, mask_bits, clocks)


def _rows(steps: tuple[Step, ...], note: str) -> list[Row]:
    return [
        Row({name: int(value) for name, value in vars(step).items()}, "" if index else note)
        for index, step in enumerate(steps)
    ]


def _mode_tables(
    design: Design, program: Table, bounds: list[dict[str, int]], by_rows: Cuts
) -> list[Table]:
    def own_bounds(mode: Mode) -> dict[str, int]:
        return bounds[mode.number]

    steps: list[str | Field] = ["last_part"]
    names = (name for name in bounds[0] if name != "tail_last")
    steps += [Field(name, program.address_bits, f"in {program.name}") for name in names]
    loaded: list[str | Field] = ["last_message", "parity", "last_part", *by_rows.fields]
    sent = ["size", "part_size", "last_part", "sent"]
    tables = [
        mode_table(design, "message_table", "How a message is loaded.", loaded, by_rows.values),
        mode_table(design, "encoder_section_table", "The steps of each mode.", steps, own_bounds),
        mode_table(design, "codeword_table", "How a codeword is sent.", sent),
    ]
    if design.beat_lanes:
        tables.append(stream_table(design, "encoder", lambda code: code.message_columns))
    return tables
