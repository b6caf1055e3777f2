"""The decoder's tables and widths."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from fsml_hw.design.arithmetic import Arithmetic
from fsml_hw.design.design import Code, Design, Mode
from fsml_hw.design.shape import Shape
from fsml_hw.hardware.layout import Cuts, cuts, mode_table, stream_table
from fsml_hw.hardware.lone_frame import takes_turns
from fsml_hw.hardware.pipeline import ISSUE_TO_REPLY
from fsml_hw.hardware.schedule import Schedule, ScheduledLayer, code_schedule
from fsml_hw.hardware.table import Field, Row, Table, bits_for
from fsml_hw.hardware.widths import Widths

_LEAST_SLOT_BITS = 3  # the control counts up to ISSUE_TO_REPLY with them


@dataclass(frozen=True)
class DecoderPlan:
    program: Table
    layers: Table
    cuts: Table
    mode_tables: list[Table]
    degree: int
    """The most steps in a layer."""
    blocks: int
    places: int
    """Columns and spares."""
    slot_bits: int
    buffer_bits: int
    """Of an address in the buffer of check inputs."""
    backlog_bits: int
    stamp_bits: int
    seat_bits: int
    saturates: bool
    """Whether a posterior can leave its range, and so needs the logic that stops it."""
    magnitudes: list[int]
    """The corrected magnitude of each `message_bits`-bit two's-complement value."""

    @property
    def place_bits(self) -> int:
        return bits_for(self.places - 1)

    @property
    def tables(self) -> list[Table]:
        return [self.program, self.layers, self.cuts, *self.mode_tables]


def seats(shape: Shape) -> int:
    """The results that an engine keeps, so that fast frames need not wait for a slow one."""
    if shape.frames_in_flight == 1:
        return 2 if shape.engines == 1 else 4
    return 8 if shape.frames_in_flight <= 4 else 16


def _buffer_depth(shape: Shape, degree: int) -> int:
    """The layer that is read, and the writer's lag, which a load lengthens."""
    if shape.frames_in_flight == 1:
        return 2 * degree + 2
    return min(2 * degree + ISSUE_TO_REPLY, _most_backlog(degree))


def _most_backlog(degree: int) -> int:
    """Two layers that wait, one that is written, and the last stages of the one before."""
    return 3 * degree + 2


def _program_rows(layer: ScheduledLayer) -> Iterator[Row]:
    for step in layer.steps:
        values = {
            "block": step.block,
            "source": step.source,
            "target": step.source if step.target is None else step.target,
            "slot": step.slot,
            "update": int(step.target is not None),
            "new_message": int(step.block not in layer.updated_before),
        }
        yield Row(values, f"row {layer.row}" if step is layer.steps[0] else "")


def _program_table(layers: Sequence[ScheduledLayer], block: int, place: int, slot: int) -> Table:
    """The numbers are widths."""
    fields = [
        Field("block", block, "block number within the code"),
        Field("source", place, "the place to read: a column, or the spare of a heavy block"),
        Field("target", place, "the place to write"),
        Field("slot", slot, "its turn among the layer's writes"),
        Field("update", 1, "the block is written back"),
        Field("new_message", 1, "the iteration has not written this block's messages yet"),
    ]
    rows = [row for layer in layers for row in _program_rows(layer)]
    return Table("program_table", "The steps of each layer, in read order.", fields, rows)


def _layer_rows(schedule: Schedule, first_steps: dict[ScheduledLayer, int]) -> Iterator[Row]:
    written: set[int | None] = set()
    for layer in schedule:
        steps = layer.steps
        values = {
            "first_step": first_steps[layer],
            "more_reads": len(steps) - 1,
            "last_slot": max(step.slot for step in steps if step.target is not None),
            "new_sources": sum((s.source not in written) << at for at, s in enumerate(steps)),
        }
        written |= {step.target for step in steps}
        yield Row(values, f"row {layer.row}")


def _layer_table(
    schedules: Sequence[Schedule], layers: Sequence[ScheduledLayer], program: Table, slot_bits: int
) -> Table:
    lengths = [len(layer.steps) for layer in layers]
    first_steps = dict(zip(layers, accumulate(lengths, initial=0), strict=False))
    fields = [
        Field("first_step", program.address_bits, f"in {program.name}"),
        Field("more_reads", slot_bits, "after the first"),
        Field("last_slot", slot_bits, "of those that are written back"),
        Field("new_sources", max(lengths), "the steps whose place no earlier layer writes", "h"),
    ]
    rows = [row for schedule in schedules for row in _layer_rows(schedule, first_steps)]
    purpose = "The layers of each code and number of rows, in decoding order."
    return Table("layer_table", purpose, fields, rows)


def _magnitudes(arithmetic: Arithmetic) -> list[int]:
    values, correction = 1 << arithmetic.message_bits, arithmetic.correction
    return [correction[min(raw, values - raw, arithmetic.magnitude_max)] for raw in range(values)]


def _cuts(design: Design, schedules: list[Schedule], layers: Table) -> Cuts:
    firsts = dict(zip(schedules, accumulate(map(len, schedules), initial=0), strict=False))

    def own_layers(cut: Code) -> dict[str, int]:
        own = code_schedule(cut)
        return {"first_layer": firsts[own], "last_layer": firsts[own] + len(own) - 1}

    ends = [
        Field(f"{e}_layer", layers.address_bits, f"in {layers.name}") for e in ("first", "last")
    ]
    return cuts(design, "cut_table", ["last_column", "last_sent", "last_block", *ends], own_layers)


def _mode_tables(design: Design, by_rows: Cuts) -> list[Table]:
    def values(mode: Mode) -> dict[str, int]:
        return by_rows.values(mode) | {"takes_turns": int(takes_turns(design, mode))}

    turns = Field("takes_turns", 1, "alone, its layers would wait for each other")
    frame: list[str | Field] = ["punctured", "last_part", turns, *by_rows.fields]
    reply = ["size", "part_size", "last_part", "last_message", "message"]
    tables = [
        mode_table(design, "frame_table", "How a frame is loaded and iterated.", frame, values),
        mode_table(design, "reply_table", "How a result is sent.", reply),
    ]
    if design.beat_lanes:
        tables.append(stream_table(design, "decoder", lambda code: code.transmitted_columns))
    return tables


def decoder_plan(design: Design) -> DecoderPlan:
    widths = Widths.of(design)
    # Codes with the same base graph and layer order share their steps.
    every_cut = (cut for code in design.codes for cut in code.cuts.values())
    schedules = list(dict.fromkeys(map(code_schedule, every_cut)))
    layers = list(dict.fromkeys(layer for schedule in schedules for layer in schedule))
    degree = max(len(layer.steps) for layer in layers)
    places = max(step.source for layer in layers for step in layer.steps) + 1
    blocks = max(len(code.mother.circulants) for code in design.codes)
    slot_bits = max(bits_for(degree - 1), _LEAST_SLOT_BITS)
    backlog_bits = max(bits_for(_most_backlog(degree)), slot_bits + 1)
    program = _program_table(layers, widths.block, bits_for(places - 1), slot_bits)
    layer_table = _layer_table(schedules, layers, program, slot_bits)
    by_rows = _cuts(design, schedules, layer_table)
    return DecoderPlan(
        program=program,
        layers=layer_table,
        cuts=by_rows.table,
        mode_tables=_mode_tables(design, by_rows),
        degree=degree,
        blocks=blocks,
        places=places,
        slot_bits=slot_bits,
        buffer_bits=max(bits_for(_buffer_depth(design.shape, degree) - 1), slot_bits),
        backlog_bits=backlog_bits,
        # A count that wraps round could only add a stall, and this many bits make that rare.
        stamp_bits=max(bits_for(2 * blocks) + widths.part_in_address, backlog_bits + 1),
        seat_bits=bits_for(seats(design.shape) - 1),
        saturates=design.arithmetic.can_saturate(design.column_degree),
        magnitudes=_magnitudes(design.arithmetic),
    )
