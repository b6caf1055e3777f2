"""The systematic encoder."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fsml_hw.arrays import Bits
from fsml_hw.codes import polynomial
from fsml_hw.codes.parity import Triangulation, gap_matrix, triangulate
from fsml_hw.codes.polynomial import PolynomialMatrix
from fsml_hw.design.design import Code, Mode
from fsml_hw.design.encodability import why_not_encodable
from fsml_hw.errors import FsmlError


@lru_cache(maxsize=256)
def solving_plan(code: Code) -> Triangulation:
    """The rows that a frame may drop come last, and in order. So a cut's plan is a prefix."""
    mother, whole = code.mother, code.whole
    core = whole.cuts[whole.row_counts[0]]
    plan = triangulate(core.mother, core.parity_columns)
    last_blocks = [blocks[-1] for blocks in mother.row_blocks[core.mother.rows :]]
    return replace(plan, pivots=(*plan.pivots, *last_blocks))


@lru_cache(maxsize=256)
def encoding_plan(mode: Mode) -> tuple[Triangulation, PolynomialMatrix]:
    """The solving order, and the matrix that turns the gap rows' sums into the gap columns."""
    plan = solving_plan(mode.code)
    inverse = polynomial.invert(gap_matrix(mode.matrix, mode.size, plan), mode.size)
    if inverse is None:
        raise FsmlError(why_not_encodable(mode))
    return plan, inverse


def encode(mode: Mode, messages: ArrayLike) -> Bits:
    """Whole codewords, punctured bits too, for messages along the last axis."""
    bits = np.asarray(messages)
    if bits.shape[-1:] != (mode.message_bits,) or not ((bits == 0) | (bits == 1)).all():
        raise FsmlError(f"a message of {mode} is {mode.message_bits} bits, each 0 or 1")
    plan, inverse = encoding_plan(mode)
    matrix, frames = mode.matrix, bits.shape[:-1]
    word = np.zeros((*frames, matrix.columns, mode.size), np.uint8)
    word[..., mode.code.message_columns, :] = bits.reshape(
        *frames, len(mode.code.message_columns), mode.size
    )

    substitute(mode, plan, word)
    if plan.gap_columns:
        residues = [row_sum(mode, row, word) for row in plan.gap_rows]
        for column, weights in zip(plan.gap_columns, inverse, strict=True):
            for residue, weight in zip(residues, weights, strict=True):
                for exponent in polynomial.terms(weight):
                    word[..., column, :] ^= np.roll(residue, -exponent, axis=-1)
        substitute(mode, plan, word)
    return word.reshape(*frames, mode.codeword_bits)


def row_sum(mode: Mode, row: int, word: Bits) -> Bits:
    """The checks of one block row, for words shaped [..., column, lane]."""
    total = np.zeros_like(word[..., 0, :])
    for block in mode.matrix.row_blocks[row]:
        _, column, exponent = mode.matrix.circulants[block]
        total ^= np.roll(word[..., column, :], -exponent, axis=-1)
    return total


def substitute(mode: Mode, plan: Triangulation, word: Bits, syndrome: Bits | None = None) -> None:
    """Change each pivot's column in place so that its row sums to the syndrome, or to zero."""
    for pivot in plan.pivots:
        row, column, exponent = mode.matrix.circulants[pivot]
        excess = row_sum(mode, row, word)
        if syndrome is not None:
            excess ^= syndrome[..., row, :]
        word[..., column, :] ^= np.roll(excess, exponent, axis=-1)
