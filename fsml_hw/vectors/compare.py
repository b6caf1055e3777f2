"""Comparing captured results with a set of golden vectors."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
from pydantic import BaseModel, PositiveInt, ValidationError

from fsml_hw.errors import FsmlError
from fsml_hw.files.tree import MANIFEST, checksum, read_manifest
from fsml_hw.streams.words import STATUS_BYTES, status_differences
from fsml_hw.vectors.capture import read_capture
from fsml_hw.vectors.manifest import FORMAT, KIND, FrameEntry

_HEX_TEXT = re.compile(rb"[0-9a-fA-Fx_\s]{8,}")


@dataclass(frozen=True)
class Comparison:
    frames: int
    wrong_frames: int
    first_frame: int | None
    """The first wrong frame's place in the stream, from 0."""
    first_difference: str | None
    """None if the capture is right."""
    hint: str | None
    """A likely cause: bytes or bits in another order, or text taken for binary."""


class _Manifest(BaseModel):
    output_beat_bytes: PositiveInt
    frames: list[FrameEntry]
    files: dict[str, str]


def compare_capture(
    vectors: str | PathLike[str],
    output: str | PathLike[str],
    status: str | PathLike[str] | None = None,
) -> Comparison:
    """Compare captured output beats and, if given, status words with those of a vectors folder."""
    directory = Path(vectors)
    manifest = _read(directory)
    beat_bytes, frames = manifest.output_beat_bytes, manifest.frames
    wanted_output = _expected(directory, manifest, "stream/output.bin")
    wanted_status = _expected(directory, manifest, "stream/status.bin")
    lengths = beat_bytes * sum(frame.output_beats for frame in frames), STATUS_BYTES * len(frames)
    if (len(wanted_output), len(wanted_status)) != lengths:
        raise FsmlError(f"{directory / MANIFEST} does not fit its files; write the vectors again")
    got_output = read_capture(Path(output), beat_bytes)
    got_status = wanted_status if status is None else read_capture(Path(status), STATUS_BYTES)

    wrong = list(_wrong_frames(manifest, wanted_output, got_output, wanted_status, got_status))
    surplus = _surplus("output", wanted_output, got_output)
    surplus = surplus or _surplus("status", wanted_status, got_status)
    first_frame, difference = wrong[0] if wrong else (None, surplus)
    hint = _hint(wanted_output, got_output, beat_bytes)
    return Comparison(len(frames), len(wrong), first_frame, difference, hint)


def _read(directory: Path) -> _Manifest:
    try:
        return _Manifest.model_validate(read_manifest(directory, KIND, FORMAT))
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise FsmlError(
            f"{directory / MANIFEST}: {key} is missing or wrong; write the vectors again"
        ) from None


def _expected(directory: Path, manifest: _Manifest, path: str) -> bytes:
    content = (directory / path).read_bytes()
    if checksum(content) != manifest.files.get(path):
        raise FsmlError(f"{directory / path} does not match its checksum; write the vectors again")
    return content


def _wrong_frames(
    manifest: _Manifest, wanted: bytes, got: bytes, wanted_status: bytes, got_status: bytes
) -> Iterator[tuple[int, str]]:
    beat_bytes, beats = manifest.output_beat_bytes, slice(0, 0)
    for number, frame in enumerate(manifest.frames):
        beats = slice(beats.stop, beats.stop + frame.output_beats * beat_bytes)
        word = slice(number * STATUS_BYTES, (number + 1) * STATUS_BYTES)
        of_status = _status_difference(wanted_status[word], got_status[word])
        of_output = _output_difference(frame, beat_bytes, wanted[beats], got[beats], beats.start)
        if differences := "; ".join(filter(None, [of_output, of_status])):
            yield number, f"frame {number} ({frame.name}, mode {frame.mode}): {differences}"


def _output_difference(
    frame: FrameEntry, beat_bytes: int, wanted: bytes, got: bytes, offset: int
) -> str | None:
    flipped = int.from_bytes(wanted[: len(got)], "little") ^ int.from_bytes(got, "little")
    if not flipped:
        short = len(got) < len(wanted)
        return f"the output ends after {len(got)} of its {len(wanted)} bytes" if short else None
    first = (flipped & -flipped).bit_length() - 1
    beat, lane = divmod(first, 8 * beat_bytes)
    bit = beat * frame.lanes_used + lane
    what = f"bit {bit}" if lane < frame.lanes_used and bit < frame.output_bits else "a padding bit"
    expected = wanted[first // 8] >> first % 8 & 1
    return (
        f"{what} is {1 - expected}, expected {expected} (beat {beat}, lane {lane}, "
        f"byte {offset + first // 8} of the stream); wrong bits in the frame: {flipped.bit_count()}"
    )


def _status_difference(wanted: bytes, got: bytes) -> str | None:
    if len(got) < len(wanted):
        return "its status word is missing"
    if got == wanted:
        return None
    expected, found = int.from_bytes(wanted, "little"), int.from_bytes(got, "little")
    fields = status_differences(found, expected)
    return "; ".join(fields) or f"the status word is {found:#06x}, expected {expected:#06x}"


def _surplus(what: str, wanted: bytes, got: bytes) -> str | None:
    if len(got) <= len(wanted):
        return None
    return f"the {what} goes on after the last frame: {len(got)} bytes, expected {len(wanted)}"


def _hint(wanted: bytes, got: bytes, beat_bytes: int) -> str | None:
    if len(got) != len(wanted) and _HEX_TEXT.fullmatch(got):
        return "the output was read as raw binary but looks like hex text; name it .hex"
    if len(got) != len(wanted) or got == wanted:
        return None
    data = np.frombuffer(got, np.uint8)
    rearranged = {
        f"the bytes of each {8 * size}-bit word reversed": data.reshape(-1, size)[:, ::-1]
        for size in (2, 4, 8, beat_bytes)
        if len(data) % size == 0
    }
    rearranged["the bits of each byte reversed"] = np.packbits(
        np.unpackbits(data), bitorder="little"
    )
    for how, candidate in rearranged.items():
        if candidate.tobytes() == wanted:
            return f"the output would be right with {how}"
    return None
