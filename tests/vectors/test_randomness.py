import hashlib

import numpy as np
import pytest
from scipy import stats

from fsml_hw.vectors.codewords import random_codeword
from fsml_hw.vectors.randomness import Draws, awgn_llrs
from support import design_of


def test_draws_are_the_documented_digest():
    digest = hashlib.shake_256(b'[7, "r12", 24]').digest(8)
    words = [int.from_bytes(digest[start : start + 4], "little") for start in (0, 4)]
    assert Draws((7, "r12")).of(24).words(2).tolist() == words


def test_noise_is_the_normal_quantile_of_each_draw_tails_included():
    draws, count = Draws((1,)), 500_000
    exact = stats.norm.ppf((draws.words(count) + 0.5) / 2**32)
    assert np.abs(exact).max() > 4
    assert np.abs(draws.gaussian(count) - exact).max() < 0.51 / 64


@pytest.mark.parametrize(("ebn0_db", "rate"), [(0.0, 0.5), (4.0, 5 / 6), (-2.0, 0.2)])
def test_llrs_are_those_of_bpsk(ebn0_db, rate):
    sent, noise = Draws((2,)).bits(100), Draws((3,)).gaussian(100)
    variance = 1 / (2 * rate * 10 ** (ebn0_db / 10))
    received = 1 - 2.0 * sent + np.sqrt(variance) * noise
    assert awgn_llrs(sent, noise, ebn0_db, rate) == pytest.approx(2 * received / variance)


def test_code_that_cannot_be_encoded_still_gives_each_of_its_codewords():
    mode = design_of([[0, 0, 0], [0, 1, 2]], 3).mode()
    words = {tuple(random_codeword(mode, Draws((seed,)))) for seed in range(200)}
    every_word = (np.arange(512)[:, None] >> np.arange(9)) & 1
    code = every_word[~(every_word @ mode.matrix.expand(3).T % 2).any(axis=1)]
    assert words == set(map(tuple, code))
    assert len(words) == 16
