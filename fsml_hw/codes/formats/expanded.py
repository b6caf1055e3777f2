"""Finding the circulants in a binary parity-check matrix."""

from math import gcd

import numpy as np

from fsml_hw.arrays import Integers
from fsml_hw.codes.formats.matrix_file import MatrixFile
from fsml_hw.codes.limits import MAX_COLUMNS, MAX_MOTHER_SIZE, MAX_ROWS, check_shape
from fsml_hw.codes.matrix import Circulant, ExponentMatrix
from fsml_hw.errors import FsmlError

Ones = tuple[Integers, Integers]
"""The row and the column of every 1."""


def find_circulants(shape: tuple[int, int], ones: Ones, size: int | None) -> MatrixFile | None:
    """The matrix at this circulant size, or else at the largest one above 1 that fits."""
    rows, columns = ones[0].astype(np.int64), ones[1].astype(np.int64)
    common = gcd(*shape)
    for z in [size] if size else range(min(common, MAX_MOTHER_SIZE), 1, -1):
        if common % z:
            continue
        height, width = shape[0] // z, shape[1] // z
        keys = (rows // z * width + columns // z) * z + (columns - rows) % z
        found, counts = np.unique(keys, return_counts=True)
        if (counts == z).all():
            check_shape(height, width)
            circulants = (
                Circulant(key // z // width, key // z % width, key % z) for key in found.tolist()
            )
            return MatrixFile(ExponentMatrix(height, width, tuple(circulants)), z)
    return None


def read_expanded(shape: tuple[int, int], ones: Ones, size: int | None) -> MatrixFile:
    if found := find_circulants(shape, ones, size):
        return found
    subject = f"this {shape[0]} x {shape[1]} matrix is not quasi-cyclic"
    if size and (other := find_circulants(shape, ones, None)):
        raise FsmlError(f"{subject} at size {size}; make the mother size {other.size}")
    fits = shape[0] <= MAX_ROWS and shape[1] <= MAX_COLUMNS
    hint = "; a mother size of 1 takes it bit by bit" if fits else ""
    raise FsmlError(f"{subject} for any Z > 1, in this order of rows and columns{hint}")
