from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from rtl_support import design_with
from scipy import stats

from fsml_hw import load_design
from fsml_hw.draws import Draws
from fsml_hw.model.codewords import random_codewords, random_words
from fsml_hw.sim.kernels.fast_codewords import fast_codewords
from fsml_hw.vectors.frozen_codewords import frozen_codeword
from support import design_of


@pytest.mark.parametrize("name", ["wimax-r12-fsm", "ar4ja-r45-k1024", "ccsds-tc-n128", "nr-bg2"])
def test_words_have_the_syndrome_that_was_asked_for(name):
    mode, rng = load_design(name).modes[1 if name == "nr-bg2" else 0], np.random.default_rng(1)
    syndrome = rng.integers(0, 2, (mode.matrix.rows, mode.size), np.uint8)
    words = random_words(mode, rng, 3, tuple(range(mode.matrix.columns)), syndrome)
    assert (words @ mode.matrix.expand(mode.size).T % 2 == syndrome.ravel()).all()


def frozen_codewords(mode, count):
    design = replace(design_with([mode.code]), encodes_free_bits=False)
    return np.stack([frozen_codeword(design, mode, Draws((seed,))) for seed in range(count)])


FORMS = {
    "model": lambda mode, count: random_codewords(mode, np.random.default_rng(0), count),
    "fast": lambda mode, count: fast_codewords(mode, count, np.random.default_rng(0)),
    "frozen": frozen_codewords,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "cells",
    [
        [[0, 1, 2, -1], [-1, 2, 0, 0]],
        [[0, 1, 0, 0], [2, -1, 1, 1]],  # a singular parity part
        [[0, 0, 0, 0], [0, 1, 2, 1]],  # dependent checks
        [[[0, 1], [0, 2], [1, 2]]],  # no pivot at all
    ],
)
def test_every_codeword_is_equally_likely(cells, form):
    mode = design_of(cells, 3).mode()
    words = np.array(list(product((0, 1), repeat=mode.codeword_bits)))
    code = words[~(words @ mode.matrix.expand(3).T % 2).any(axis=1)]
    drawn = FORMS[form](mode, 40 * len(code))
    found, counts = np.unique(drawn, axis=0, return_counts=True)
    np.testing.assert_array_equal(found, code)
    assert stats.chisquare(counts).pvalue > 1e-3
