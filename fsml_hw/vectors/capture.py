"""Reading what was captured from a board or a simulator."""

import codecs
import re
from pathlib import Path

from fsml_hw.errors import FsmlError

_TEXT_SUFFIXES = (".hex", ".mem", ".txt")
_COMMENT = re.compile(r"/\*.*?\*/|(?://|#)[^\n]*", re.DOTALL)
_WORD = re.compile(r"(@?)(?:0x)?([0-9a-f][0-9a-f_]*)", re.IGNORECASE)


def read_capture(path: Path, word_size: int) -> bytes:
    """Words of `word_size` bytes, lowest byte first, from raw binary or `$readmemh` text."""
    content = path.read_bytes()
    if path.suffix.lower() not in _TEXT_SUFFIXES:
        return content
    return b"".join(word.to_bytes(word_size, "little") for word in _words(path, content, word_size))


def _words(path: Path, content: bytes, word_size: int) -> list[int]:
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    text = re.sub(r"\r\n?", "\n", text)
    text = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    words: list[int] = []
    for number, line in enumerate(text.split("\n"), 1):
        for token in line.split():
            match = _WORD.fullmatch(token)
            if not match:
                raise FsmlError(
                    f"{path}, line {number}: {token[:40]!r} is no hex number; "
                    "unknown bits (x, z) cannot be compared, and raw binary needs a .bin name"
                )
            value = int(match[2].replace("_", ""), 16)
            if match[1]:
                if value != len(words):
                    raise FsmlError(f"{path}, line {number}: {token} leaves a gap or goes back")
            elif value >> 8 * word_size:
                raise FsmlError(
                    f"{path}, line {number}: a word here has {8 * word_size} bits; this is wider"
                )
            else:
                words.append(value)
    return words
