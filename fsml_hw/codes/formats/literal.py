"""Matrices in brackets, as MATLAB, Python, C and JSON write them."""

import re
from typing import NamedTuple

from fsml_hw.codes.formats.lines import iter_lines, whole_number
from fsml_hw.codes.formats.matrix_file import ZERO_BLOCK, Entry, Row, parse_entry
from fsml_hw.codes.formats.place import quoted
from fsml_hw.errors import FsmlError

# An optional `name =` and `np.array(`, then a bracket that opens on numbers.
_START = re.compile(
    r"^(?:[^=\n]{0,200}=)?[ \t]*(?:[\w.]{1,40}\([ \t]*){0,3}"
    r"(?P<open>[\[{(])(?=(?:\.\.\.|[\s\[{(]){0,400}(?:[-+\d]|None|null))",
    re.MULTILINE,
)
_TOKEN = re.compile(r"\.\.\.[ \t]*\n|\.\.\.|[\[\]{}();,\n]|(?:(?!\.\.\.)[^\s\[\]{}();,])+")
_HARMLESS_END = re.compile(r"(?:[\s);,]|(?:dtype\s*=\s*)?['\"]?[\w.]*(?:int|float)\w*['\"]?)*+")
_DEEPEST = 3


class _Token(NamedTuple):
    line: int
    text: str


class _Group(NamedTuple):
    line: int
    items: list["_Token | _Group"]


def literal_rows(text: str) -> list[Row] | None:
    """The rows of the one bracketed matrix in the text, if there is one."""
    start = _START.search(text)
    if not start or _holds_rows(text[: start.start()]):
        return None
    group, end = _parse(text, start.start("open"))
    tail, _, rest = text[end:].partition("\n")
    if len(group.items) == 1 and isinstance(group.items[0], _Token):
        return None  # a citation or a number in a title
    if not _HARMLESS_END.fullmatch(tail) or _START.search(rest) or _holds_rows(rest):
        line = text.count("\n", 0, end) + 1
        raise FsmlError(
            f"line {line}: more follows the closing bracket; "
            "keep one matrix in the file, with no operation on it"
        )
    return _rows(group)


def _holds_rows(text: str) -> bool:
    return any(all(map(parse_entry, line.cells)) for line in iter_lines(text))


def _parse(text: str, start: int) -> tuple[_Group, int]:
    line = text.count("\n", 0, start) + 1
    stack: list[_Group] = []
    for match in _TOKEN.finditer(text, start):
        token = match[0]
        if token in "[{(":
            if len(stack) == _DEEPEST:
                raise FsmlError(f"line {line}: the brackets are nested too deeply for a matrix")
            stack.append(_Group(line, []))
        elif token in "]})":
            group = stack.pop()
            if not stack:
                return group, match.end()
            stack[-1].items.append(group)
        elif token == "," and re.match(r"\s*,", text[match.end() : match.end() + 80]):
            raise FsmlError(f"line {line}: a cell is empty; write -1 for a zero block")
        elif token != "," and not (token.startswith("...") and token.endswith("\n")):
            stack[-1].items.append(_Token(line, token))
        line += token.endswith("\n")
    raise FsmlError(f"line {stack[-1].line}: this bracket is never closed")


def _is_break(item: _Token | _Group) -> bool:
    return isinstance(item, _Token) and item.text in (";", "\n")


def _content(group: _Group) -> list[_Token | _Group]:
    return [item for item in group.items if not _is_break(item)]


def _rows(matrix: _Group) -> list[Row]:
    rows: list[list[_Token | _Group]] = [[]]
    if any(isinstance(item, _Group) for item in matrix.items):
        for item in _content(matrix):
            if isinstance(item, _Token):
                raise FsmlError(f"line {item.line}: {quoted(item.text)} stands outside any row")
            rows.append(_content(item))
            if not rows[-1]:
                raise FsmlError(f"line {item.line}: a row is empty")
    else:
        for item in matrix.items:
            if _is_break(item):
                rows.append([])
            else:
                rows[-1].append(item)
    return [Row(f"line {row[0].line}", list(map(_entry, row))) for row in rows if row]


def _entry(item: _Token | _Group) -> Entry:
    if isinstance(item, _Group):
        return tuple(value for part in _content(item) for value in _entry(part) if value != -1)
    if item.text in ("None", "null"):
        return ZERO_BLOCK
    # In source code 3+4 is a sum and a lone minus is an operator, so only numbers count.
    if (value := whole_number(item.text)) is None:
        raise FsmlError(
            f"line {item.line}: {quoted(item.text)} is not an exponent; "
            "write a whole number, -1 for a zero block or [a, b] for two circulants"
        )
    return (value,)
