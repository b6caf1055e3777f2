"""Arrays as file contents."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fsml_hw.arrays import Bits

_NPY_MAGIC = b"\x93NUMPY\x01\x00"
_NPY_ALIGNMENT = 64
_UNIX, _READABLE_FILE = 3, 0o100644 << 16


def word_bytes(words: Sequence[int], size: int) -> Bits:
    """[word, byte], lowest byte first."""
    return np.array(words, f"<u{size}").view(np.uint8).reshape(-1, size)


def hex_lines(words: Bits, bits: int | None = None) -> str:
    """[word, byte] for `$readmemh`, with no more digits than `bits` need and no comments."""
    digits = -(-bits // 4) if bits else 2 * words.shape[1]
    return "".join(word.tobytes()[::-1].hex()[-digits:] + "\n" for word in words)


def npz(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """As `numpy.savez`, whose bytes depend on the system and on numpy's version."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, array in arrays.items():
            entry = zipfile.ZipInfo(f"{name}.npy")
            entry.create_system, entry.external_attr = _UNIX, _READABLE_FILE
            archive.writestr(entry, _npy(array.astype(array.dtype.newbyteorder("<"))))
    return buffer.getvalue()


def _npy(array: NDArray[Any]) -> bytes:
    header = repr({"descr": array.dtype.str, "fortran_order": False, "shape": array.shape})
    header += " " * (-(len(_NPY_MAGIC) + 2 + len(header) + 1) % _NPY_ALIGNMENT) + "\n"
    return _NPY_MAGIC + len(header).to_bytes(2, "little") + header.encode() + array.tobytes()
