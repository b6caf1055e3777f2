import numpy as np
import pytest

from fsml_hw import FsmlError, encode, load_design
from fsml_hw.design.builtin import BUILTINS
from support import design_of, needs_shared_data, third_party_vectors


@needs_shared_data
def test_gives_every_third_party_codeword():
    vectors = list(third_party_vectors())
    assert len(vectors) == 54
    for name, size, message, codeword in vectors:
        assert encode(load_design(name).mode(size), message).tolist() == codeword, (name, size)


@pytest.mark.parametrize("name", BUILTINS)
def test_every_builtin_mode_encodes_systematically(name):
    for mode in load_design(name).modes:
        messages = np.random.default_rng(mode.size).integers(0, 2, (2, mode.message_bits))
        codewords = encode(mode, messages)
        assert not mode.matrix.syndrome(mode.size, codewords).any()
        assert (codewords[:, mode.message_positions] == messages).all()


def test_parity_columns_may_stand_anywhere():
    mode = design_of([[0, 1, -1, 3], [2, 4, 0, 1]], 5, parity=(0, 2)).mode()
    message = np.random.default_rng(1).integers(0, 2, 10)
    codeword = encode(mode, message)
    assert not (mode.matrix.expand(5) @ codeword % 2).any()
    assert codeword[5:10].tolist() + codeword[15:].tolist() == message.tolist()


def test_parity_columns_that_do_not_span_a_rank_deficient_matrix_are_named():
    mode = design_of([[0, 1, 0, 0], [2, 4, 1, 1]], 5).mode()
    with pytest.raises(FsmlError, match=r"rank 9, not 10, and the parity columns \[2, 3\] do not"):
        encode(mode, [0] * 10)


@pytest.mark.parametrize("message", [[0] * 3, [2] * 288])
def test_bad_message_is_refused(message):
    with pytest.raises(FsmlError, match="288 bits"):
        encode(load_design("wimax-r12").mode(24), message)
