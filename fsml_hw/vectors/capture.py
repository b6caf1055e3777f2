"""Reading what was captured from a board or a simulator."""

import re
from collections.abc import Iterator
from pathlib import Path

from fsml_hw.codes.limits import MAX_FRAMES_BYTES
from fsml_hw.errors import FsmlError, located, quoted
from fsml_hw.files.text import decode_text, read_bytes

_TEXT_SUFFIXES = (".hex", ".mem", ".txt")
_COMMENT = re.compile(r"/\*.*?\*/|(?://|#)[^\n]*", re.DOTALL)
_WORD = re.compile(r"(@?)(?:0x)?([0-9a-f][0-9a-f_]*)", re.IGNORECASE)


def read_capture(path: Path, word_size: int) -> bytes:
    """Words of `word_size` bytes, lowest byte first, from raw binary or `$readmemh` text."""
    with located(str(path)):
        content = read_bytes(path, MAX_FRAMES_BYTES)
        if path.suffix.lower() not in _TEXT_SUFFIXES:
            return content
        return b"".join(_words(decode_text(content).content, word_size))


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    code = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    for number, line in enumerate(code.split("\n"), 1):
        yield from ((number, token) for token in line.split())


def _words(text: str, word_size: int) -> list[bytes]:
    words: list[bytes] = []
    for line, token in _tokens(text):
        match = _WORD.fullmatch(token)
        if not match:
            raise FsmlError(
                f"line {line}: {quoted(token)} is no hex number; give one word a line, with no "
                "unknown bits (x, z), or raw binary in a .bin file"
            )
        is_address, value = match[1], int(match[2].replace("_", ""), 16)
        if is_address:
            if value != len(words):
                raise FsmlError(f"line {line}: the address {quoted(token)} is not the next word's")
        elif value >> 8 * word_size:
            raise FsmlError(f"line {line}: {quoted(token)} is wider than {8 * word_size} bits")
        else:
            words.append(value.to_bytes(word_size, "little"))
    return words
