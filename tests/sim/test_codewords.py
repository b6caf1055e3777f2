from itertools import product

import numpy as np
import pytest
from scipy import stats

from fsml_hw.design.load import load_design
from fsml_hw.model.encoder import encode
from fsml_hw.sim.codewords import random_codewords
from support import design_of


@pytest.mark.parametrize(
    ("name", "size"),
    [("wimax-r12-fsm", 68), ("nr-bg1", 13), ("ar4ja-r45-k1024", 32), ("ccsds-tc-n128", 16)],
)
def test_codewords_are_the_encodings_of_random_messages(name, size):
    mode = load_design(name).mode(size)
    codewords = random_codewords(mode, 1001, np.random.default_rng(0))
    messages = codewords[:, mode.message_positions]
    np.testing.assert_array_equal(codewords, encode(mode, messages))
    assert np.abs(messages.mean(axis=0) - 0.5).max() < 0.08


@pytest.mark.parametrize(
    "cells",
    [
        [[0, 1, 2, -1], [-1, 2, 0, 0]],
        [[0, 1, 0, 0], [2, -1, 1, 1]],  # a singular parity part
        [[0, 0, 0, 0], [0, 1, 2, 1]],  # dependent checks
        [[[0, 1], [0, 2], [1, 2]]],  # no pivot at all
    ],
)
def test_every_codeword_is_equally_likely(cells):
    mode = design_of(cells, 3).mode()
    words = np.array(list(product((0, 1), repeat=mode.codeword_bits)))
    code = words[~(words @ mode.matrix.expand(3).T % 2).any(axis=1)]
    drawn = random_codewords(mode, 20_000, np.random.default_rng(0))
    found, counts = np.unique(drawn, axis=0, return_counts=True)
    np.testing.assert_array_equal(found, code)
    assert stats.chisquare(counts).pvalue > 1e-3
