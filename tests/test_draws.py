import hashlib

import numpy as np
from scipy import stats

from fsml_hw.draws import Draws


def test_draws_are_the_documented_digest():
    digest = hashlib.shake_256(b'[7, "r12", 24]').digest(8)
    words = [int.from_bytes(digest[start : start + 4], "little") for start in (0, 4)]
    assert Draws((7, "r12")).of(24).words(2).tolist() == words


def test_noise_is_the_normal_quantile_of_each_draw_tails_included():
    draws, count = Draws((1,)), 500_000
    exact = stats.norm.ppf((draws.words(count) + 0.5) / 2**32)
    assert np.abs(exact).max() > 4
    assert np.abs(draws.gaussian(count) - exact).max() < 0.51 / 64
