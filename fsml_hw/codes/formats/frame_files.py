"""Files with one frame a line: message bits, or LLRs."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from fsml_hw.arrays import Bits, Integers
from fsml_hw.codes.formats.lines import Line, iter_lines, without_comments
from fsml_hw.codes.limits import MAX_FRAMES_BYTES
from fsml_hw.errors import FsmlError, located, quoted, warn
from fsml_hw.files.text import decode_text, read_bytes, read_stream

STDIN = "-"
_NO_BRACKETS = str.maketrans("[]{}", "    ")
_WORD = re.compile(r"[^\W\d_]{3}|\b(?![eE]\b)[^\W\d_]+\d")
_DATA = re.compile(r"[01]{8}|\b(?:nan|inf|true|false)\b", re.IGNORECASE)
_BIT_STRING = re.compile(r"[01]{8,}")
_LLR_HINT = "give a positive number for bit 0 and a negative one for bit 1"
_LONGEST_RAMP = 128


def read_messages(source: str, length: int) -> Bits:
    """[frame, bit] from a file, or from standard input for `-`."""
    with located(_name(source)):
        return np.array(list(_frames(source, length, "bits", _bits)), np.uint8)


def read_llrs(source: str, length: int, lowest: int, highest: int) -> Integers:
    """[frame, LLR], saturated to the given range."""
    saturated = []

    def llrs(line: Line) -> list[int]:
        _refuse_bits(line, length)
        values = line.integers()
        if lowest <= min(values) and max(values) <= highest:
            return values
        if len(values) > _LONGEST_RAMP and values == list(range(values[0], values[0] + length)):
            raise line.error("this numbers the columns; delete it")
        saturated.append(line.number)
        return [min(max(value, lowest), highest) for value in values]

    with located(_name(source)):
        frames = np.array(list(_frames(source, length, "LLRs", llrs)), np.int8)
        if saturated:
            warn(
                f"line {saturated[0]}: LLRs outside {lowest} to {highest} saturate, as in the core "
                f"({len(saturated)} of {len(frames)} frames)"
            )
        if (frames.min(), frames.max()) == (0, 1):
            warn(f"the LLRs are all 0 or 1, like bits, and decode to all zeros; {_LLR_HINT}")
    return frames


def read_real_llrs(source: str, length: int) -> NDArray[np.float64]:
    """[frame, natural-log LLR]"""

    def llrs(line: Line) -> list[float]:
        _refuse_bits(line, length)
        return line.reals()

    with located(_name(source)):
        return np.array(list(_frames(source, length, "LLRs", llrs, np.float64)))


def _refuse_bits(line: Line, length: int) -> None:
    if len(line.cells) == 1 < length and _BIT_STRING.fullmatch(line.cells[0]):
        raise line.error(f"these are bits; {_LLR_HINT}")


def _name(source: str) -> str:
    return "standard input" if source == STDIN else source


def _frames(
    source: str,
    length: int,
    unit: str,
    parse: Callable[[Line], Sequence[float]],
    dtype: DTypeLike = np.int8,
) -> Iterator[NDArray[Any]]:
    if source == STDIN:
        data = read_stream(sys.stdin.buffer, MAX_FRAMES_BYTES)
    else:
        data = read_bytes(Path(source), MAX_FRAMES_BYTES)
    in_title = True
    for line in iter_lines(without_comments(decode_text(data).content).translate(_NO_BRACKETS)):
        if in_title and _is_title(line, length):
            warn(f"line {line.number} is skipped as a title")
            continue
        in_title = False
        values = parse(line)
        if len(values) != length:
            raise line.error(f"{len(values)} {unit}, but this mode takes {length} on each line")
        yield np.array(values, dtype)
    if in_title:
        raise FsmlError(f"there is no frame; each line must hold {length} {unit}")


def _is_title(line: Line, length: int) -> bool:
    """Words, and too few digits to be a frame with a typing error."""
    digits = sum(sum(map(str.isdigit, cell)) for cell in line.cells if not cell[0].isalpha())
    text = " ".join(line.cells)
    return bool(_WORD.search(text)) and 2 * digits < length and not _DATA.search(text)


def _bits(line: Line) -> list[int]:
    text = "".join("".join(line.cells).split())
    if not text.strip("01"):
        return list(map(int, text))
    if len(line.cells) == 1:
        raise line.error(f"{quoted(text.lstrip('01')[0])} is not a bit; write only 0 and 1")
    values = line.integers()
    for value in values:
        if value not in (0, 1):
            raise line.error(f"{value} is not a bit; write only 0 and 1")
    return values
