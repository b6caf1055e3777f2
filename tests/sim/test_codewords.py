import numpy as np
import pytest

from fsml_hw.design.load import load_design
from fsml_hw.model.encoder import encode
from fsml_hw.sim.kernels.fast_codewords import fast_codewords


@pytest.mark.parametrize(
    ("name", "size"),
    [("wimax-r12-fsm", 68), ("nr-bg1", 13), ("ar4ja-r45-k1024", 32), ("ccsds-tc-n128", 16)],
)
def test_codewords_are_the_encodings_of_random_messages(name, size):
    mode = load_design(name).mode(size)
    codewords = fast_codewords(mode, 1001, np.random.default_rng(0))
    messages = codewords[:, mode.message_positions]
    np.testing.assert_array_equal(codewords, encode(mode, messages))
    assert np.abs(messages.mean(axis=0) - 0.5).max() < 0.08
