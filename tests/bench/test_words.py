import numpy as np
import pytest

from fsml_hw import load_design
from fsml_hw.bench.words import random_words
from support import design_of


@pytest.mark.parametrize("name", ["wimax-r12-fsm", "ar4ja-r45-k1024", "ccsds-tc-n128", "nr-bg2"])
def test_words_have_the_syndrome_that_was_asked_for(name):
    mode, rng = load_design(name).modes[1 if name == "nr-bg2" else 0], np.random.default_rng(1)
    syndrome = rng.integers(0, 2, (mode.matrix.rows, mode.size), np.uint8)
    words = random_words(mode, rng, 3, syndrome)
    assert (words @ mode.matrix.expand(mode.size).T % 2 == syndrome.ravel()).all()


def test_every_codeword_of_a_rank_deficient_code_turns_up():
    mode = design_of([[0, 0, 0], [0, 1, 2]], 3).mode()
    words = random_words(mode, np.random.default_rng(1), 300)
    assert not (words @ mode.matrix.expand(3).T % 2).any()
    assert len(np.unique(words, axis=0)) == 2 ** (9 - 5)
