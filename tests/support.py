"""Helpers that tests in every folder share."""

import re
import tempfile
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from fsml_hw.cli import main
from fsml_hw.codes.matrix import ExponentMatrix
from fsml_hw.design.arithmetic import complete_arithmetic
from fsml_hw.design.design import Code, Design, Mode
from fsml_hw.design.encodability import has_invertible_parity
from fsml_hw.design.rows import why_no_min_rows
from fsml_hw.files.tree import write_tree
from fsml_hw.vectors.vector_set import vector_tree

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


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def vector_files(design, recipe):
    with tempfile.TemporaryDirectory() as folder:
        write_tree(Path(folder), vector_tree(design, recipe))
        return files_in(Path(folder))


def third_party_vectors():
    for path in sorted((SHARED_DATA / "vectors").glob("*.txt")):
        lines = path.read_text().splitlines()
        table = lines[0].removeprefix("# Code: ").removesuffix(".txt")
        name = (
            re.sub(r"_set.*|_k(64|128|256)$|.n8176.*", "", table)
            .replace("/", "-")
            .replace("_", "-")
        )
        message, codeword = ([int(bit) for bit in line] for line in lines if line[:1] in "01")
        yield name, int(lines[1].removeprefix("# Z: ")), message, codeword


def random_code(rng, name, sizes=None, rows=None, density=0.6, heavy=0.08, extra_rows=0):
    """A small encodable code with heavy blocks, and puncturing and parity anywhere.

    With `extra_rows`, it has that many more rows that a frame may drop.
    """
    while True:
        mother_size = max(sizes or [2]) + int(rng.integers(12))
        chosen = sizes or sorted(set(rng.integers(1, mother_size + 1, 3).tolist()))
        height = rows or int(rng.integers(1, 6))
        width = height + int(rng.integers(1, 6))
        weights = (rng.random((height, width)) < density).astype(int)
        weights[rng.integers(height, size=width), range(width)] = 1
        weights += weights * rng.binomial(2, heavy / 2, weights.shape)
        weights = np.pad(weights, (0, extra_rows))
        for row, column in zip(count(height), range(width, width + extra_rows)):
            weights[row, :column] = (rng.random(column) < density / 2) * rng.choice(
                [1, 1, 2], column
            )
            weights[row, column] = 1
        cells = [[rng.permutation(mother_size)[:w].tolist() for w in line] for line in weights]
        lifting = str(rng.choice(["fsm", "floor", "modulo"]))
        scales = {z: int(rng.integers(1, mother_size)) for z in chosen if lifting == "fsm"}
        punctured = tuple(sorted(rng.permutation(width)[: rng.integers(min(width, 3))].tolist()))
        parity = tuple(rng.permutation(width)[:height].tolist())
        parity += tuple(range(width, width + extra_rows))
        mother = ExponentMatrix.from_cells(cells)
        order = tuple(rng.permutation(height + extra_rows).tolist()) if rng.random() < 0.5 else None
        code = Code(
            name, mother, mother_size, lifting, tuple(chosen), scales, punctured, parity, order
        )
        if extra_rows:
            code = replace(code, min_rows=height)
            if why_no_min_rows(code, height):
                continue
        modes = [Mode(0, code, size, scales.get(size, 1)) for size in chosen]
        if all(has_invertible_parity(mode) and not mode.matrix.merged() for mode in modes):
            return code
