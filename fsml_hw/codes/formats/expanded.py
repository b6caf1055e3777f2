"""Finding the circulants in a binary parity-check matrix."""

from collections.abc import Iterator
from math import gcd

import numpy as np

from fsml_hw.arrays import Integers
from fsml_hw.codes.formats.matrix_file import MatrixFile
from fsml_hw.codes.limits import MAX_COLUMNS, MAX_MOTHER_SIZE, MAX_ROWS, check_shape
from fsml_hw.codes.matrix import Circulant, ExponentMatrix
from fsml_hw.errors import FsmlError

Ones = tuple[Integers, Integers]
"""The row and the column of every 1."""
_WHOLE_FOR_EACH_DAMAGED = 4
_LEAST_TELLING_SIZE = 4


def _diagonals(
    shape: tuple[int, int], ones: Ones, size: int | None
) -> Iterator[tuple[int, list[Circulant], Integers]]:
    """For each size that fits, largest first: the circulants that have any 1s, and how many."""
    rows, columns = ones[0].astype(np.int64), ones[1].astype(np.int64)
    common = gcd(*shape)
    for z in [size] if size else range(min(common, MAX_MOTHER_SIZE), 1, -1):
        if common % z == 0:
            width = shape[1] // z
            keys = (rows // z * width + columns // z) * z + (columns - rows) % z
            found, counts = np.unique(keys, return_counts=True)
            if (counts != z).sum() <= len(counts) // _WHOLE_FOR_EACH_DAMAGED:
                check_shape(shape[0] // z, width)
                blocks = [(*divmod(key // z, width), key % z) for key in found.tolist()]
                yield z, list(map(Circulant._make, blocks)), counts


def find_circulants(shape: tuple[int, int], ones: Ones, size: int | None) -> MatrixFile | None:
    """The matrix at this circulant size, or else at the largest one above 1 that fits."""
    for z, circulants, counts in _diagonals(shape, ones, size):
        if (counts == z).all():
            return MatrixFile(ExponentMatrix(shape[0] // z, shape[1] // z, tuple(circulants)), z)
    return None


def refuse_damaged_circulant(shape: tuple[int, int], ones: Ones, size: int | None) -> None:
    for z, circulants, counts in _diagonals(shape, ones, size):
        if z >= _LEAST_TELLING_SIZE:
            row, column, exponent = circulants[index := int((counts != z).argmax())]
            raise FsmlError(
                f"this H is not quasi-cyclic: at Z = {z}, the circulant with exponent {exponent} "
                f"in block row {row}, column {column} (from 0) has {counts[index]} of its {z} "
                "entries"
            )


def read_expanded(shape: tuple[int, int], ones: Ones, size: int | None) -> MatrixFile:
    if found := find_circulants(shape, ones, size):
        return found
    if not (size and find_circulants(shape, ones, None)):
        refuse_damaged_circulant(shape, ones, size)
    subject = f"this {shape[0]} x {shape[1]} matrix is not quasi-cyclic"
    if size and (other := find_circulants(shape, ones, None)):
        raise FsmlError(f"{subject} at size {size}; make the mother size {other.size}")
    fits = shape[0] <= MAX_ROWS and shape[1] <= MAX_COLUMNS
    hint = "; a mother size of 1 takes it bit by bit" if fits else ""
    raise FsmlError(f"{subject} for any Z > 1, in this order of rows and columns{hint}")
