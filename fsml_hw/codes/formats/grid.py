"""A table of numbers with no header: exponents, a binary matrix or a bare base graph."""

from collections.abc import Sequence

import numpy as np

from fsml_hw.arrays import Integers
from fsml_hw.codes.formats.expanded import find_circulants, read_expanded, refuse_damaged_circulant
from fsml_hw.codes.formats.matrix_file import (
    CellRow,
    MatrixFile,
    check_rectangular,
    read_exponents,
)
from fsml_hw.codes.formats.reading import Reading
from fsml_hw.codes.limits import MAX_COLUMNS, MAX_ROWS
from fsml_hw.codes.matrix import ExponentMatrix
from fsml_hw.errors import warn


def read_grid(rows: Sequence[CellRow], reading: Reading) -> MatrixFile:
    check_rectangular(rows)
    if all(set(row.entries) <= {(0,), (1,)} for row in rows):
        bits = np.array([[entry[0] for entry in row.entries] for row in rows], np.int8)
        # At size 2 the exponents are 0 and 1 as well, and no code has an empty row or column.
        if reading.size != 2 and bits.any(axis=0).all() and bits.any(axis=1).all():
            return _read_binary(bits, reading.size)
    return read_exponents(rows, reading)


def _read_binary(bits: Integers, size: int | None) -> MatrixFile:
    height, width = bits.shape
    rows, columns = np.nonzero(bits)
    if height > MAX_ROWS or width > MAX_COLUMNS:
        return read_expanded((height, width), (rows, columns), size)
    if found := find_circulants((height, width), (rows, columns), size):
        warn(f"the 0s and 1s are read as the expanded matrix H, with Z = {found.size}")
        return found
    refuse_damaged_circulant((height, width), (rows, columns), size)
    return MatrixFile(ExponentMatrix.from_cells((bits - 1).tolist()), size, is_base_graph=True)
