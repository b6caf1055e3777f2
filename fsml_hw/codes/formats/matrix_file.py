"""What a matrix file says, and the checks that all formats share."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from fsml_hw.codes.formats.lines import whole_number
from fsml_hw.codes.limits import check_shape
from fsml_hw.codes.matrix import ExponentMatrix
from fsml_hw.errors import FsmlError, warn

Entry = tuple[int, ...]
"""The numbers in one cell of a file."""
ZERO_BLOCK: Entry = (-1,)


@dataclass(frozen=True)
class MatrixFile:
    matrix: ExponentMatrix
    size: int | None
    """The circulant size, if the file or the caller gave one."""
    punctured: tuple[int, ...] = ()
    set_sizes: tuple[int, ...] = ()
    """For one set of a 3GPP list: the sizes that it serves, by modulo lifting."""
    is_base_graph: bool = False
    """The file only marks the non-zero blocks with 1; every exponent here is 0."""


class CellRow(NamedTuple):
    place: str
    entries: Sequence[Entry]


@lru_cache(maxsize=1 << 14)
def parse_entry(text: str) -> Entry | None:
    """A number, a dash for a zero block, or a+b or a&b. None if it is none of these."""
    if text in ("-", "--"):
        return ZERO_BLOCK
    if (value := whole_number(text)) is not None:
        return (value,)
    if re.fullmatch(r"\d{1,9}(?:[+&]\d{1,9})+", text, re.ASCII):
        return tuple(map(int, re.split("[+&]", text)))
    return None


def agreed_size(stated: int | None, given: int | None) -> int | None:
    if stated is not None and stated < 1:
        raise FsmlError(f"the file gives the circulant size {stated}; it must be at least 1")
    if stated and given and stated != given:
        raise FsmlError(
            f"the file is for circulant size {stated}, but the mother size is given as {given}; "
            f"make it {stated}, and list smaller sizes under sizes"
        )
    return stated or given


def check_rectangular(rows: Sequence[CellRow]) -> None:
    widths = Counter(len(row.entries) for row in rows)
    if not any(widths):
        raise FsmlError("there is no matrix in this file")
    width = widths.most_common(1)[0][0]
    model = next(row for row in rows if len(row.entries) == width)
    for row in rows:
        if len(row.entries) != width:
            raise FsmlError(
                f"{row.place}: {len(row.entries)} entries, but {model.place} has {width}; "
                "give every row the same number, with -1 for a zero block"
            )


def exponent_matrix(rows: Sequence[CellRow], size: int | None) -> ExponentMatrix:
    check_rectangular(rows)
    check_shape(len(rows), len(rows[0].entries))
    zero_block = _zero_block(rows)
    for row in rows:
        for column, entry in enumerate(row.entries):
            if entry != zero_block and (fault := _fault(entry, size)):
                raise FsmlError(f"{row.place}, column {column}: {fault}")
    return ExponentMatrix.from_cells([row.entries for row in rows])


def _zero_block(rows: Sequence[CellRow]) -> Entry:
    """-1, unless the file uses one other negative number throughout."""
    marks = Counter(e for row in rows for e in row.entries if len(e) == 1 and e[0] < 0)
    if len(marks) != 1 or ZERO_BLOCK in marks or marks.total() == 1:
        return ZERO_BLOCK
    (mark,) = marks
    warn(f"{mark[0]} is read as a zero block")
    return mark


def _fault(entry: Entry, size: int | None) -> str | None:
    if min(entry, default=0) < 0:
        return f"exponent {min(entry)} is out of range; write -1 for a zero block"
    if size and max(entry, default=0) >= size:
        return (
            f"exponent {max(entry)} is out of range for mother size {size}; "
            f"make it 0 to {size - 1}, or correct the mother size"
        )
    if len(set(entry)) < len(entry):
        return "the same exponent stands twice in one block and cancels; change or remove it"
    return None
