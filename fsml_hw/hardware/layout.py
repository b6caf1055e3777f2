"""Tables that tell the cores, for each mode, which columns are which."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from fsml_hw.design.design import Code, Design, Mode
from fsml_hw.design.rows import ROWS_BITS
from fsml_hw.hardware.table import Field, Row, Table, bits_for
from fsml_hw.hardware.widths import Widths


def _mask(columns: Sequence[int]) -> int:
    return sum(1 << column for column in columns)


def _layout(design: Design, mode: Mode) -> dict[str, int]:
    code = mode.code
    counts = [rows for rows in code.row_counts if rows < 1 << ROWS_BITS]
    return {
        "size": mode.size,
        "part_size": design.shape.part_size(mode.size),
        "last_part": design.shape.parts(mode.size) - 1,
        "min_rows": min(counts, default=1),
        "max_rows": max(counts, default=0),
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
        Field("min_rows", ROWS_BITS, "that a frame may ask for"),
        Field("max_rows", ROWS_BITS, "likewise"),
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


@dataclass(frozen=True)
class Cuts:
    """What depends on a frame's rows: a table, and how a mode's table leads to it."""

    table: Table
    fields: list[str | Field]
    _first: dict[str, int]

    def values(self, mode: Mode) -> dict[str, int]:
        first, counts = self._first[mode.code.name], mode.code.row_counts
        offset = (first - counts[0]) % (1 << self.table.address_bits)
        return {"whole_cut": first + len(counts) - 1, "cut_offset": offset}


def cuts(
    design: Design,
    name: str,
    fields: Sequence[str | Field],
    values: Callable[[Code], Mapping[str, int]],
) -> Cuts:
    """A row for each number of rows of each code. Codes with the same values share them."""
    known = _layout_fields(Widths.of(design))
    chosen = [known[field] if isinstance(field, str) else field for field in fields]

    def row(cut: Code) -> Row:
        layout = {
            "last_block": len(cut.mother.circulants) - 1,
            "last_column": cut.mother.columns - 1,
            "last_sent": cut.transmitted_columns[-1],
            **values(cut),
        }
        return Row({f.name: layout[f.name] for f in chosen}, f"{cut.name}, {cut.mother.rows} rows")

    rows: list[Row] = []
    starts: dict[str, int] = {}
    first = {}
    for code in design.codes:
        own = list(map(row, code.cuts.values()))
        first[code.name] = starts.setdefault(repr([each.values for each in own]), len(rows))
        rows += own if first[code.name] == len(rows) else []
    bits = bits_for(len(rows) - 1)
    links = [Field("whole_cut", bits, f"in {name}, with all rows")]
    links += [Field("cut_offset", bits, "add the rows to it")] * design.has_min_rows
    table = Table(name, "What depends on a frame's rows.", chosen, rows)
    return Cuts(table, ["min_rows", "max_rows", *links], first)


def stream_table(design: Design, unit: str, columns: Callable[[Code], Sequence[int]]) -> Table:
    """For the widener of a unit whose input holds these columns."""
    fields: list[str | Field] = ["size", "last_column"]
    bits = Widths.of(design).column
    if unit == "decoder" and design.has_min_rows:
        fields.append(Field("column_offset", bits, "add the rows to it, for the last column"))

    def values(mode: Mode) -> dict[str, int]:
        last = len(columns(mode.code)) - 1
        return {"last_column": last, "column_offset": (last - mode.rows) % (1 << bits)}

    purpose = "How a packed input stream divides into columns."
    return mode_table(design, f"{unit}_stream_table", purpose, fields, values)
