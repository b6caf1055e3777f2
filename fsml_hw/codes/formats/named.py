"""Files of named values: JSON objects, NumPy's .npy and .npz, and MATLAB's .mat."""

import io
import json
import re
import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from zipfile import ZipFile

import numpy as np

from fsml_hw.codes.formats.expanded import read_expanded
from fsml_hw.codes.formats.grid import read_grid
from fsml_hw.codes.formats.matrix_file import (
    ZERO_BLOCK,
    CellRow,
    Entry,
    MatrixFile,
    agreed_size,
    read_exponents,
)
from fsml_hw.codes.formats.reading import Reading
from fsml_hw.codes.limits import MAX_COLUMNS, MAX_ROWS, check_shape
from fsml_hw.errors import FsmlError, quoted

FORMAT = 1
_SIZE_NAMES = ("size", "mother_size", "z", "z0", "zc", "l0")
_MOST_UNPACKED_BYTES = 256 << 20


def _is_mat(data: bytes) -> bool:
    """Version 4 has no mark: five small numbers, and a name that ends in a zero byte."""
    if data.startswith(b"MATLAB"):
        return data[126:128] in (b"IM", b"MI")
    headers = (struct.unpack(f"{order}5I", data[:20].ljust(20, b"\xff")) for order in "<>")
    return any(
        kind < 1100 and imaginary < 2 and 1 < length < 100 and data[19 + length :][:1] == b"\0"
        for kind, _, _, imaginary, length in headers
    )


def is_binary(data: bytes) -> bool:
    return _is_mat(data) or data.startswith((b"\x93NUMPY", b"PK\x03\x04"))


def is_json_object(text: str) -> bool:
    return bool(re.match(r'\s*\{\s*"', text))


def read_json(text: str, reading: Reading) -> MatrixFile:
    try:
        return read_values(json.loads(text), reading)
    except json.JSONDecodeError as error:
        raise FsmlError(f"line {error.lineno}: this is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise FsmlError("this JSON holds no matrix of whole numbers") from None


@contextmanager
def library_errors() -> Iterator[None]:
    try:
        yield
    except FsmlError:
        raise
    except Exception as error:  # the libraries raise almost anything for a damaged file
        raise FsmlError(f"the file is damaged, or holds no plain numbers ({error})") from None


def read_binary(data: bytes, reading: Reading) -> MatrixFile:
    with library_errors():
        values = _load_mat(data) if _is_mat(data) else _load_numpy(data)
    return read_values(values, reading)


def _load_mat(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        raise FsmlError("a MATLAB 7.3 file cannot be read; save it with -v7")
    variables = loadmat(io.BytesIO(data)).items()
    return dict(
        each for name, value in variables if name[0] != "_" for each in _fields(name, value)
    )


def _fields(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The variable, or all that a struct holds."""
    if not value.dtype.names:
        yield name, value
    for field in value.dtype.names or ():
        for index, inner in enumerate(value[field].flat, 1):
            yield from _fields(f"{name}{f'({index})' * (value.size > 1)}.{field}", inner)


def check_unpacked_size(archive: ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
        raise FsmlError(f"it unpacks to more than the limit of {_MOST_UNPACKED_BYTES >> 20} MiB")


def _load_numpy(data: bytes) -> dict[str, Any]:
    loaded = np.load(io.BytesIO(data), allow_pickle=False)
    if isinstance(loaded, np.ndarray):
        return {"array": loaded}
    if not all(name.endswith(".npy") for name in loaded.zip.namelist()):
        raise FsmlError("this is an archive of another kind; save the matrix as .xlsx or CSV")
    check_unpacked_size(loaded.zip)
    if "indptr" in loaded:
        from scipy.sparse import load_npz

        return {"H": load_npz(io.BytesIO(data))}
    return dict(loaded)


def read_values(values: Mapping[str, Any], reading: Reading) -> MatrixFile:
    if "format" in values and (version := _integers(values, "format")) != [FORMAT]:
        raise FsmlError(f"format {version} is not {FORMAT}; the file needs a newer fsml-hw")
    for name in values:
        if (
            name.lower().rpartition(".")[2] in _SIZE_NAMES
            and len(stated := _integers(values, name)) == 1
        ):
            reading = replace(reading, size=agreed_size(stated[0], reading.size))
    name = _matrix_name(values)
    found = _read_matrix(values[name], reading, surely_exponents=name == "exponents")
    punctured = _integers(values, "punctured") if "punctured" in values else []
    return replace(found, punctured=tuple(punctured))


def _integers(values: Mapping[str, Any], name: str) -> list[int]:
    return [_integer(value, name) for value in np.ravel(np.array(values[name], object)).tolist()]


def _integer(value: object, place: str) -> int:
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    raise FsmlError(f"{place}: {quoted(value)} is not a whole number")


def _matrix_name(values: Mapping[str, Any]) -> str:
    names = [name for name, value in values.items() if name != "punctured" and _is_matrix(value)]
    if "exponents" in names:
        return "exponents"
    # MATLAB stores a list as a matrix of one row.
    names = [name for name in names if _height(values[name]) > 1] or names
    if len(names) > 1:
        raise FsmlError(f"there are several matrices ({', '.join(names)}); save one on its own")
    if not names:
        raise FsmlError("there is no two-dimensional matrix in this file")
    return names[0]


def _height(matrix: Any) -> int:
    return len(matrix) if isinstance(matrix, list) else int(matrix.shape[0])


def _is_matrix(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(isinstance(row, list) for row in value)
    shape: tuple[int, ...] = getattr(value, "shape", ())
    return len(shape) in (2, 3) and shape[1] > 1


def _read_matrix(value: Any, reading: Reading, surely_exponents: bool) -> MatrixFile:
    if not isinstance(value, list):
        is_sparse = not isinstance(value, np.ndarray)
        height, width = value.shape[:2]
        if is_sparse or height > MAX_ROWS or width > MAX_COLUMNS:
            if value.ndim == 2 and np.isin(value.data if is_sparse else value, (0, 1)).all():
                return read_expanded((height, width), value.nonzero(), reading.size)
            check_shape(height, width)
        if is_sparse:
            raise FsmlError("a sparse matrix must be the binary H; save exponents as a full one")
        value = value.tolist()
    rows = [
        CellRow(f"row {index}", [_entry(cell, f"row {index}") for cell in row])
        for index, row in enumerate(value)
    ]
    if surely_exponents:
        return read_exponents(rows, replace(reading, hints=reading.hints | {"as-written"}))
    return read_grid(rows, reading)


def _entry(cell: object, place: str) -> Entry:
    if isinstance(cell, list):
        return tuple(_integer(part, place) for part in cell if part != -1)
    return ZERO_BLOCK if cell is None or cell != cell else (_integer(cell, place),)
