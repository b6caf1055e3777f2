"""From what the user names to the design that a search starts from."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

from fsml_hw.codes.formats.matrix_file import MatrixFile
from fsml_hw.codes.formats.read import read_matrices
from fsml_hw.codes.formats.reading import Reading
from fsml_hw.codes.scale_search import ScaleSearch
from fsml_hw.design.arithmetic import complete_arithmetic
from fsml_hw.design.checks import check_design
from fsml_hw.design.create import create_design
from fsml_hw.design.design import Code, Design, largest_column_degree
from fsml_hw.design.encodability import with_parity_columns
from fsml_hw.design.load import existing_file, is_builtin, is_design_file, load_unlifted
from fsml_hw.errors import FsmlError, located


def load_start(
    source: str | PathLike[str],
    name: str,
    mother_size: int | None = None,
    sizes: Sequence[int] | None = None,
) -> tuple[Design, bool]:
    """The design, with an r for every size, and whether it is a bare base graph.

    A design file keeps its own name; any other source takes `name`.
    """
    if is_builtin(source):
        design = replace(load_unlifted(source), name=name)
    elif is_design_file(path := existing_file(source)):
        design = load_unlifted(path)
    elif (file := read_matrices(path, Reading(mother_size))[0]).is_base_graph:
        with located(source):
            return _bare_design(file, name, sizes, str(source)), True
    else:
        design = create_design(path, name, mother_size=mother_size, sizes=sizes)
        return replace(design, encoder=True), False  # the search mends a singular parity part
    with located(source):
        if any(mother_size not in (None, code.mother_size) for code in design.codes):
            raise FsmlError(
                f"a design has its own mother size, which is not {mother_size}; "
                "leave --mother-size out, and give other sizes with --sizes"
            )
        if sizes is not None:
            codes = (replace(code, sizes=tuple(sorted(sizes))) for code in design.codes)
            design = replace(design, codes=tuple(codes))
            check_design(design)
    return replace(design, codes=tuple(map(_with_every_scale, design.codes))), False


def _bare_design(file: MatrixFile, name: str, sizes: Sequence[int] | None, origin: str) -> Design:
    if file.size is None:
        raise FsmlError("a base graph has no circulant size; give the largest as --mother-size")
    chosen = (file.size,) if sizes is None else tuple(sorted(sizes))
    scales = dict.fromkeys(chosen, 1)
    code = Code("main", file.matrix, file.size, "fsm", chosen, scales, file.punctured)
    arithmetic = complete_arithmetic(largest_column_degree([code]))
    design = Design(name, (code,), arithmetic, origin=origin)
    check_design(design)
    return replace(design, codes=(with_parity_columns(code, origin),))


def _with_every_scale(code: Code) -> Code:
    """A size that has no r gets the one that `search` gives, which is then the one to beat."""
    if code.lifting != "fsm":
        return code
    search = ScaleSearch(code.mother, code.mother_size, code.parity_columns)

    def scale(size: int) -> int:
        if 1 <= code.scales.get(size, 0) < code.mother_size:
            return code.scales[size]
        return choice.scale if (choice := search.best(size)) else 1

    return replace(code, scales={size: scale(size) for size in code.sizes})
