"""Whether a design's modes can be encoded, and what to tell the user if not."""

from collections.abc import Callable
from dataclasses import replace

from fsml_hw.codes.parity import is_encodable, rank
from fsml_hw.codes.parity_choice import parity_candidates
from fsml_hw.design.design import Code, Design, Mode
from fsml_hw.errors import FsmlError, warn


def can_encode(mode: Mode) -> bool:
    return is_encodable(mode.matrix, mode.size, mode.code.parity_columns)


def _is_rank_deficient(mode: Mode) -> bool:
    return rank(mode.matrix, mode.size) < mode.matrix.rows * mode.size


def why_not_encodable(mode: Mode) -> str:
    checks, found = mode.matrix.rows * mode.size, rank(mode.matrix, mode.size)
    if found < checks:
        return (
            f"{mode}: H has rank {found}, not {checks}, so the true k is "
            f"{mode.codeword_bits - found}, not {mode.message_bits}, and it cannot be encoded"
        )
    return (
        f"{mode}: the parity part, columns {list(mode.code.parity_columns)}, is singular and "
        "cannot be encoded; name other columns in `parity`, or set `encoder = false`"
    )


def has_encoder(design: Design) -> bool:
    """Whether the output includes encoders. A singular parity part of a full-rank H is refused."""
    if not design.encoder:
        return False
    singular = [mode for mode in design.modes if not can_encode(mode)]
    for mode in singular:
        if not _is_rank_deficient(mode):
            raise FsmlError(f"{design.origin}: {why_not_encodable(mode)}")
    if singular:
        warn(f"{design.origin}: {why_not_encodable(singular[0])}; the encoders are left out")
    return not singular


def with_parity_columns(
    code: Code, origin: str, suit: Callable[[tuple[int, ...]], bool] = lambda columns: True
) -> Code:
    """Keep the last columns if they can carry the parity, or if no others can."""
    columns = next(filter(suit, parity_candidates(code.mother)), code.parity_columns)
    if columns == code.parity_columns:
        return code
    warn(
        f"{origin}: code {code.name}: the last {len(columns)} columns are singular, "
        f"so the parity columns are {list(columns)}"
    )
    return replace(code, parity=columns)
