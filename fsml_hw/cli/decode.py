"""`fsml-hw decode`"""

import click
import numpy as np

from fsml_hw.arrays import Integers
from fsml_hw.cli.encode import bit_string
from fsml_hw.cli.options import (
    code_option,
    design_argument,
    iterations_option,
    json_option,
    no_early_stop_option,
    rows_option,
    size_option,
)
from fsml_hw.cli.output import print_json, progress_bar
from fsml_hw.codes.formats.frame_files import read_llrs
from fsml_hw.design.arithmetic import Arithmetic
from fsml_hw.design.load import load_design
from fsml_hw.design.rows import for_rows
from fsml_hw.errors import warn
from fsml_hw.model.decoder import decode

_LLRS_AT_ONCE = 1 << 20
_NEARLY_ALL = 0.9


@click.command()
@design_argument
@click.argument("file")
@size_option
@code_option
@rows_option
@iterations_option
@no_early_stop_option
@json_option
def command(
    source: str,
    file: str,
    size: int | None,
    code: str | None,
    rows: int | None,
    iterations: int,
    no_early_stop: bool,
    as_json: bool,
) -> None:
    """Decode frames with the bit-exact model.

    FILE has a line of integer LLRs for each frame, transmitted bits only; - is standard input.
    A positive LLR means bit 0. Each line of output is the whole codeword, the iterations run,
    and ok or failed for the parity checks.
    """
    design = load_design(source)
    mode = design.mode(size, code, rows)
    llrs = read_llrs(file, mode.transmitted_bits, *design.arithmetic.llr_range)
    _warn_of_erased_input(for_rows(design.arithmetic, mode.code), llrs)
    batch = _LLRS_AT_ONCE // mode.codeword_bits + 1
    frames: list[tuple[str, int, bool]] = []
    with progress_bar("decoding") as progress:
        for first in range(0, len(llrs), batch):
            result = decode(
                design, mode, llrs[first : first + batch], iterations, not no_early_stop
            )
            words = map(bit_string, result.bits)
            frames += zip(words, result.iterations.tolist(), result.parity_ok.tolist(), strict=True)
            progress(len(frames), len(llrs))
    if as_json:
        print_json([{"bits": bits, "iterations": run, "parity_ok": ok} for bits, run, ok in frames])
    else:
        for bits, run, ok in frames:
            click.echo(f"{bits} {run} {'ok' if ok else 'failed'}")


def _warn_of_erased_input(arithmetic: Arithmetic, llrs: Integers) -> None:
    erased_up_to = arithmetic.correction.count(0) - 1
    passing = np.count_nonzero((llrs > erased_up_to) | (llrs < -erased_up_to), axis=1)
    erased = passing < (1 - _NEARLY_ALL) * np.count_nonzero(llrs, axis=1)
    if erased.any():
        warn(
            f"the offset erases LLRs of magnitude {erased_up_to} or less, which is nearly all the "
            f"input in {erased.sum()} of {len(llrs)} frames; scale natural-log LLRs by the gain, "
            f"{arithmetic.gain:g}, and give hard decisions as +-{arithmetic.llr_limit}"
        )
