"""Files of named values: JSON objects, NumPy's .npy and .npz, and MATLAB's .mat."""

import io
import json
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from fsml_hw.codes.formats.expanded import read_expanded
from fsml_hw.codes.formats.grid import read_grid
from fsml_hw.codes.formats.matrix_file import (
    ZERO_BLOCK,
    CellRow,
    Entry,
    MatrixFile,
    agreed_size,
    exponent_matrix,
)
from fsml_hw.codes.limits import MAX_COLUMNS, MAX_ROWS, check_shape
from fsml_hw.errors import FsmlError, quoted

FORMAT = 1
_SIZE_NAMES = ("size", "mother_size", "z", "z0", "zc", "l0")
_MOST_UNPACKED_BYTES = 256 << 20


def is_binary(data: bytes) -> bool:
    is_mat = data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI")
    return is_mat or data.startswith((b"\x93NUMPY", b"PK\x03\x04"))


def is_json_object(text: str) -> bool:
    return bool(re.match(r'\s*\{\s*"', text))


def read_json(text: str, size: int | None) -> MatrixFile:
    try:
        return _read_values(json.loads(text), size)
    except json.JSONDecodeError as error:
        raise FsmlError(f"line {error.lineno}: this is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise FsmlError("this JSON holds no matrix of whole numbers") from None


def read_binary(data: bytes, size: int | None) -> MatrixFile:
    try:
        values = _load_mat(data) if data.startswith(b"MATLAB") else _load_numpy(data)
    except FsmlError:
        raise
    except Exception as error:  # the libraries raise almost anything for a damaged file
        raise FsmlError(f"the file is damaged, or holds no plain numbers ({error})") from None
    return _read_values(values, size)


def _load_mat(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        raise FsmlError("a MATLAB 7.3 file cannot be read; save it with -v7")
    return {name: value for name, value in loadmat(io.BytesIO(data)).items() if name[0] != "_"}


def _load_numpy(data: bytes) -> dict[str, Any]:
    loaded = np.load(io.BytesIO(data), allow_pickle=False)
    if isinstance(loaded, np.ndarray):
        return {"array": loaded}
    if not all(name.endswith(".npy") for name in loaded.zip.namelist()):
        raise FsmlError("this is a workbook or an archive; save the matrix as CSV")
    if sum(member.file_size for member in loaded.zip.infolist()) > _MOST_UNPACKED_BYTES:
        raise FsmlError(f"it unpacks to more than the limit of {_MOST_UNPACKED_BYTES >> 20} MiB")
    if "indptr" in loaded:
        from scipy.sparse import load_npz

        return {"H": load_npz(io.BytesIO(data))}
    return dict(loaded)


def _read_values(values: Mapping[str, Any], size: int | None) -> MatrixFile:
    if "format" in values and (version := _integers(values, "format")) != [FORMAT]:
        raise FsmlError(f"format {version} is not {FORMAT}; the file needs a newer fsml-hw")
    for name in values:
        if name.lower() in _SIZE_NAMES and len(stated := _integers(values, name)) == 1:
            size = agreed_size(stated[0], size)
    name = _matrix_name(values)
    found = _read_matrix(values[name], size, surely_exponents=name == "exponents")
    punctured = _integers(values, "punctured") if "punctured" in values else []
    return MatrixFile(found.matrix, found.size, tuple(punctured), (), found.is_base_graph)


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


def _read_matrix(value: Any, size: int | None, surely_exponents: bool) -> MatrixFile:
    if not isinstance(value, list):
        is_sparse = not isinstance(value, np.ndarray)
        height, width = value.shape[:2]
        if is_sparse or height > MAX_ROWS or width > MAX_COLUMNS:
            if value.ndim == 2 and np.isin(value.data if is_sparse else value, (0, 1)).all():
                return read_expanded((height, width), value.nonzero(), size)
            check_shape(height, width)
        if is_sparse:
            raise FsmlError("a sparse matrix must be the binary H; save exponents as a full one")
        value = value.tolist()
    rows = [
        CellRow(f"row {index}", [_entry(cell, f"row {index}") for cell in row])
        for index, row in enumerate(value)
    ]
    return (
        MatrixFile(exponent_matrix(rows, size), size) if surely_exponents else read_grid(rows, size)
    )


def _entry(cell: object, place: str) -> Entry:
    if isinstance(cell, list):
        return tuple(_integer(part, place) for part in cell if part != -1)
    return ZERO_BLOCK if cell is None else (_integer(cell, place),)
