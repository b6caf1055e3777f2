"""Helpers that tests in every folder share."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from fsml_hw.cli import main
from fsml_hw.codes.matrix import ExponentMatrix
from fsml_hw.design.arithmetic import complete_arithmetic
from fsml_hw.design.builtin import BUILTINS
from fsml_hw.design.design import Code, Design

ROOT = Path(__file__).parent.parent
SHARED_DATA = ROOT.parent / "shared" / "data"
needs_shared_data = pytest.mark.skipif(
    not SHARED_DATA.is_dir(), reason="third-party reference data is not at ../shared/data"
)


def run_cli(*arguments, stdin=None):
    """Run the command in this process. A traceback fails the test."""
    return CliRunner().invoke(main, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def design_of(cells, mother_size, sizes=None, lifting="floor", *, decoder=None, **code_options):
    """A one-code design named `toy`; `decoder` holds arithmetic options."""
    mother = ExponentMatrix.from_cells(cells)
    sizes = tuple(sizes or [mother_size])
    code = Code("main", mother, mother_size, lifting, sizes, **code_options)
    return Design("toy", (code,), complete_arithmetic(max(mother.column_degrees), **decoder or {}))


def third_party_vectors():
    """Those of built-in codes."""
    for path in sorted((SHARED_DATA / "vectors").glob("*.txt")):
        lines = path.read_text().splitlines()
        table = lines[0].removeprefix("# Code: ").removesuffix(".txt")
        name = table.split("_set")[0].removesuffix("_k64").replace("/", "-").replace("_", "-")
        if name not in BUILTINS:
            continue
        message, codeword = ([int(bit) for bit in line] for line in lines if line[:1] in "01")
        yield name, int(lines[1].removeprefix("# Z: ")), message, codeword
