"""Tables that tell the cores, for each mode, which columns are which."""

from collections.abc import Callable, Mapping, Sequence

from fsml_hw.design.design import Code, Design, Mode
from fsml_hw.hardware.table import Field, Row, Table
from fsml_hw.hardware.widths import Widths


def _mask(columns: Sequence[int]) -> int:
    return sum(1 << column for column in columns)


def _layout(design: Design, mode: Mode) -> dict[str, int]:
    code = mode.code
    return {
        "size": mode.size,
        "part_size": design.shape.part_size(mode.size),
        "last_part": design.shape.parts(mode.size) - 1,
        "last_block": len(code.mother.circulants) - 1,
        "last_column": code.mother.columns - 1,
        "last_sent": code.transmitted_columns[-1],
        "last_message": code.message_columns[-1],
        "punctured": _mask(code.punctured),
        "sent": _mask(code.transmitted_columns),
        "message": _mask(code.message_columns),
        "parity": _mask(code.parity_columns),
    }


def _layout_fields(widths: Widths) -> dict[str, Field]:
    fields = [
        Field("size", widths.size, "circulant size Z"),
        Field("part_size", widths.part_size, "lanes in a part of a column"),
        Field("last_part", widths.part, "of a column or a row"),
        Field("last_block", widths.block, "of the code"),
        Field("last_column", widths.column, "of the frame"),
        Field("last_sent", widths.column, "the last column that is not punctured"),
        Field("last_message", widths.column, "the last column of the message"),
        *(
            Field(name, widths.columns, "a bit for each column", "h")
            for name in ("punctured", "sent", "message", "parity")
        ),
    ]
    return {field.name: field for field in fields}


def mode_table(
    design: Design,
    name: str,
    purpose: str,
    fields: Sequence[str | Field],
    values: Callable[[Mode], Mapping[str, int]] = lambda mode: {},
) -> Table:
    """A row for each mode. A field given by name is part of the layout; `values` has the rest."""
    known = _layout_fields(Widths.of(design))
    rows = [
        Row({**_layout(design, mode), **values(mode)}, f"{mode.code.name}, Z = {mode.size}")
        for mode in design.modes
    ]
    return Table(name, purpose, [known[f] if isinstance(f, str) else f for f in fields], rows)


def stream_table(design: Design, unit: str, columns: Callable[[Code], Sequence[int]]) -> Table:
    """For the widener of a unit whose input holds these columns."""
    return mode_table(
        design,
        f"{unit}_stream_table",
        "How a packed input stream divides into columns.",
        ["size", "last_column"],
        lambda mode: {"last_column": len(columns(mode.code)) - 1},
    )
