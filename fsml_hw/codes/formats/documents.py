"""Workbooks and LaTeX, as the text of a table."""

import io
import re
import warnings
import zipfile
from functools import cache
from itertools import islice

from fsml_hw.codes.formats.named import check_unpacked_size, library_errors
from fsml_hw.errors import FsmlError

_ENVIRONMENT = re.compile(
    r"\\begin\{(tabular[x*]?|array|\w*matrix\*?)\}(?:\[\w\]|\{(?:[^{}]|\{[^{}]*\})*\})*(.*?)\\end\{\1\}",
    re.DOTALL,
)
_RULE = re.compile(r"\\(?:hline|hdashline|(?:top|mid|bottom)rule|(?:cline|cmidrule)\{.*?\})")
_MOST_ROWS = 1 << 17


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def workbook_text(data: bytes, sheet: str | None) -> str:
    """A row a line, so that messages name the sheet's rows."""
    from openpyxl import load_workbook

    with library_errors(), warnings.catch_warnings(action="ignore"):
        check_unpacked_size(zipfile.ZipFile(io.BytesIO(data)))
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        texts = {}
        for each in book.worksheets:
            each.reset_dimensions()
            rows = islice(each.iter_rows(values_only=True), _MOST_ROWS)
            texts[each.title] = "\n".join(
                _line(["" if v is None else str(v) for v in r]) for r in rows
            )
    names = (
        [sheet] if sheet else [name for name, text in texts.items() if re.search(r"\d;-?\d", text)]
    )
    if len(names) != 1 or names[0] not in texts:
        raise FsmlError(
            f"choose a sheet with init --sheet: {', '.join(texts)}"
            if names
            else "no sheet holds a matrix"
        )
    return texts[names[0]]


def _line(cells: list[str]) -> str:
    """Quotes keep a separator within its cell."""
    words = (" ".join(cell.replace('"', " ").split()) for cell in cells)
    return ";".join(f'"{text}"' if re.search("[;,| ]", text) else text for text in words).rstrip(
        ";"
    )


def is_latex(text: str) -> bool:
    return "\\begin{" in text


def latex_text(text: str) -> str:
    from pylatexenc.latex2text import LatexNodes2Text

    text = re.sub(r"(?<!\\)%.*", "", text)
    tables = [match for match in _ENVIRONMENT.finditer(text) if re.search(r"\d\W*&", match[2])]
    if len(tables) != 1:
        raise FsmlError(f"there are {len(tables)} LaTeX tables or matrices of numbers; keep one")
    convert = cache(LatexNodes2Text().latex_to_text)
    rows = re.split(r"\\\\(?:\[\w*\.?\w*\])?", _RULE.sub("", tables[0][2]))
    with library_errors():
        lines = [_line([convert(cell.strip()) for cell in row.split("&")]) for row in rows]
    return "\n" * text.count("\n", 0, tables[0].end(1)) + "\n" + "\n".join(lines)
