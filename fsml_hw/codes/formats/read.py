"""Reading a matrix file. Its content decides the format, never its name."""

from pathlib import Path

from fsml_hw.codes.formats import named
from fsml_hw.codes.formats.alist import is_alist, read_alist
from fsml_hw.codes.formats.grid import read_grid
from fsml_hw.codes.formats.lines import iter_lines, without_comments
from fsml_hw.codes.formats.literal import literal_rows
from fsml_hw.codes.formats.matrix_file import MatrixFile
from fsml_hw.codes.formats.nr_list import is_nr_list, read_nr_list
from fsml_hw.codes.formats.table import numeric_lines, read_table
from fsml_hw.codes.limits import (
    MAX_COLUMNS,
    MAX_MATRIX_BYTES,
    MAX_MOTHER_SIZE,
    MAX_ROWS,
    check_weight,
)
from fsml_hw.errors import FsmlError, located
from fsml_hw.files.text import decode_text, read_bytes


def read_matrices(path: Path, size: int | None = None) -> list[MatrixFile]:
    """The file's matrix at circulant size `size`. A 3GPP list with no size gives eight."""
    with located(path):
        files = _parse(read_bytes(path, MAX_MATRIX_BYTES), size)
        for file in files:
            check_weight(file.matrix)
            if file.size and file.size > MAX_MOTHER_SIZE:
                raise FsmlError(f"the mother size is {file.size}; the limit is {MAX_MOTHER_SIZE}")
    return files


def _parse(data: bytes, size: int | None) -> list[MatrixFile]:
    if named.is_binary(data):
        return [named.read_binary(data, size)]
    text = decode_text(data).content
    if not named.is_json_object(text):  # there, a # may stand in a string
        text = without_comments(text)
    if named.is_json_object(text):
        return [named.read_json(text, size)]
    if text.count("-1") > MAX_ROWS * MAX_COLUMNS:  # known long before all of it is parsed
        raise FsmlError(f"the matrix is larger than the limit of {MAX_ROWS} x {MAX_COLUMNS} blocks")
    if (rows := literal_rows(text)) is not None:
        return [read_grid(rows, size)]
    lines = numeric_lines(list(iter_lines(text)))
    if is_alist(lines):
        return [read_alist(lines, size)]
    if is_nr_list(lines):
        return read_nr_list(lines, size)
    return [read_table(lines, size)]
