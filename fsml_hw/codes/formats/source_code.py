"""What C and SystemVerilog say around an array: conditions, and its declared shape."""

import re
from math import prod

from fsml_hw.errors import FsmlError

UNDECIDED = "_if_"
_DIRECTIVE = re.compile(r"[ \t]*[#`][ \t]*(if\w*|el\w+|endif)\b[ \t]*(\w*)(.*)")
_CONSTANT = re.compile(
    r"#[ \t]*define[ \t]+(\w+)[ \t]+\(?(\d+)\)?[ \t]*(?:/[/*].*)?$", re.MULTILINE
)
_SIZED = re.compile(r"\b\d+'s?([dh])([0-9a-f]+)\b", re.IGNORECASE)
_DIMENSIONS = re.compile(r"\w\s*((?:\[[^\[\]]{0,80}\]\s*)+)(?:\w+\s*)?=\s*\Z")


def as_plain_source(text: str) -> str:
    """Without dead branches and SystemVerilog's apostrophes. Every line keeps its number."""
    if re.search(r"[#`][ \t]*endif", text):
        text = _preprocessed(text)
    text = _CONSTANT.sub(r"\1 = \2;", text).replace("'{", "{")
    return _SIZED.sub(lambda m: str(int(m[2], 10 if m[2].isdigit() and m[1] in "dD" else 16)), text)


def _preprocessed(text: str) -> str:
    """A condition other than 0 or 1 leaves a word behind, which no matrix may hold."""
    lines, conditions = [], list[bool | None]()
    for line in text.split("\n"):
        if not (match := _DIRECTIVE.match(line)):
            lines.append("" if False in conditions else line)
            continue
        is_plain = match[1] == "if" and not match[3].partition("/")[0].strip()
        truth = {"0": False, "1": True}.get(match[2]) if is_plain else None
        if not match[1].startswith("if"):
            earlier = conditions.pop() if conditions else None
            truth = None if earlier is None or match[1] not in ("else", "endif") else not earlier
        lines.append(UNDECIDED if truth is None and False not in conditions else "")
        conditions += [truth] * (match[1] != "endif")
    return "\n".join(lines)


def declared_shape(before: str, line: int) -> list[int | None]:
    """Of the array whose values follow `before`: as [4][8], [][8], [M * N] or [0:3][0:7]."""
    if not (match := _DIMENSIONS.search(before[-400:])):
        return []

    def value(term: str) -> int | None:
        name, _, less = (part.strip("() ") for part in term.partition("-"))
        defined = re.search(rf"\b{re.escape(name)}\s*=\s*(\d+)\s*[;,]", before) if name else None
        digits = defined[1] if defined else name
        return (
            int(digits) - int(less or 0)
            if re.fullmatch(r"\d{1,9} ?\d{0,9}", f"{digits} {less}")
            else None
        )

    shape: list[int | None] = []
    for dimension in re.findall(r"\[(.*?)\]", match[1], re.DOTALL):
        first, is_range, last = dimension.partition(":")
        if is_range and value(first) not in (0, 1):
            raise FsmlError(f"line {line}: [{dimension}] counts down, which reverses the matrix")
        ends = value(first), value(last)
        if is_range:
            shape.append(None if ends[0] is None or ends[1] is None else ends[1] - ends[0] + 1)
        else:
            shape += map(value, dimension.split("*"))
    return shape


def row_length(shape: list[int | None], values: int, line: int) -> int | None:
    """Of a flat array. None if the declaration does not tell."""
    known = [extent for extent in shape if extent]
    if len(shape) != 2 or not known:
        return None
    if values % prod(known) or (len(known) == 2 and values != prod(known)):
        raise FsmlError(f"line {line}: the array has {values} values, which do not fill its shape")
    return shape[1] or values // known[0]
