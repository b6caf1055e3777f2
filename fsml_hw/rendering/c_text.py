"""Rendering C templates."""

from collections.abc import Iterable

from fsml_hw.design.design import Design
from fsml_hw.rendering.environment import render

_INDENT = "    "
_LINE_WIDTH = 100


def initialiser(values: Iterable[int], spelling: str = "{}") -> str:
    """The lines between the braces of an array, in aligned columns."""
    cells = [spelling.format(value) + "," for value in values]
    width = max(map(len, cells))
    fitting = (_LINE_WIDTH - len(_INDENT) + 1) // (width + 1)
    per_line = fitting - fitting % 4
    return "\n".join(
        _INDENT + " ".join(cell.rjust(width) for cell in cells[start : start + per_line])
        for start in range(0, len(cells), per_line)
    )


def render_c(design: Design, template: str, /, **context: object) -> dict[str, str]:
    """The path and the text of the C file that a template, such as c/tables.h, stands for."""
    text = render(
        template, name=design.name, NAME=design.name.upper(), initialiser=initialiser, **context
    )
    return {f"c/{design.name}_{template.partition('/')[2]}": text}
