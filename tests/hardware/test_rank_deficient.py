"""Codes whose H lacks full rank, through every encoder."""

from itertools import product

import c_kit
import numpy as np
import pytest
from rtl_support import failures

from fsml_hw import encode, verify
from fsml_hw.codes.parity import rank
from support import design_of

TANNER = [[pow(2, c, 31) * pow(5, r, 31) % 31 for c in range(5)] for r in range(3)]
CODES = {
    "tanner": (TANNER, 31),
    "array": ([[r * c % 7 for c in range(6)] for r in range(3)], 7),
    "even size": ([[0, 0, 0, 0], [0, 5, 2, 3]], 6),
    "weight 2": ([[[0, 3], [1, 2], [0, 5], [0, 1]], [[2, 6], [0, 4], [1, 2], [0, 3]]], 7),
}


@pytest.mark.parametrize("name", CODES)
def test_python_c_and_rtl_give_codewords(name, tmp_path):
    design, rng = design_of(*CODES[name]), np.random.default_rng(1)
    mode = design.mode()
    assert rank(mode.matrix, mode.size) < mode.rows * mode.size
    messages = rng.integers(0, 2, (20, mode.message_bits))
    words = encode(mode, messages)
    assert (words[:, mode.message_positions] == messages).all()
    assert not (words @ mode.matrix.expand(mode.size).T % 2).any()
    c_kit.Kit(design, tmp_path).check([c_kit.encoding(mode, words)])
    assert failures(design, frames=4, tests=["encoder"]) == {}


@pytest.mark.parametrize("name", ["even size", "weight 2"])
def test_free_bits_follow_the_rule_by_brute_force(name):
    """Free bits of 0 make the least parity, read with the last bit highest."""
    mode = design_of(*CODES[name]).mode()
    size, k, checks = mode.size, mode.message_bits, mode.matrix.expand(mode.size)
    ascending = np.array(list(product((0, 1), repeat=2 * size)))[:, ::-1]
    sums = ascending @ checks[:, k:].T % 2
    for first in range(0, k, size):
        parity = ascending[(sums == checks[:, first]).all(axis=1)][0].reshape(2, size)
        for lane in range(size):
            word = encode(mode, np.eye(k, dtype=int)[first + lane])
            assert (word[k:] == np.roll(parity, lane, axis=1).ravel()).all()


def test_the_bench_requires_no_word_that_cannot_exist():
    result = verify(design_of(*CODES["array"]), tests=["checker"])
    assert result.passed
    assert not [name for name in result.coverage if "broken check" in name]
    assert result.tests[0].tally.checked > 1 + 2 * 7
