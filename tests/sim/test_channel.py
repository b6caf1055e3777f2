import numpy as np
import pytest
from scipy import stats

from fsml_hw.design.load import load_design
from fsml_hw.model.channel import awgn_llrs, esn0_offset_db, mean_llr
from fsml_hw.model.quantiser import quantise
from fsml_hw.sim.experiments.curves import Curve, simulate
from fsml_hw.sim.kernels.fast_channel import quantised_llrs, real_llrs
from support import design_of


@pytest.mark.parametrize("llr_bits", [3, 6, 8])
def test_drawn_llrs_are_distributed_as_quantised_real_ones(llr_bits):
    design = design_of([[0, 0]], 1, decoder={"llr_bits": llr_bits})
    gain, largest = design.arithmetic.gain, design.arithmetic.llr_range[1]
    rng = np.random.default_rng(0)
    sent = (rng.random((1000, 1001)) < 0.3).astype(np.uint8)
    drawn = quantised_llrs(sent, 3.0, gain, largest, rng)
    real = quantise(design, awgn_llrs(sent, 3.0, rng.standard_normal(sent.shape)))
    table = np.array(
        [np.bincount(each.ravel().view(np.uint8), minlength=256) for each in (drawn, real)]
    )
    assert stats.chi2_contingency(table[:, table.sum(axis=0) > 20]).pvalue > 1e-3


def test_tail_beyond_the_lookup_table_is_right():
    """All wrong signs here fall in the table's first cell, which is 6e-5 wide."""
    mean, gain, sent = 36.0, 1.0, np.zeros((4000, 4000), np.uint8)
    llrs = quantised_llrs(sent, mean, gain, 31, np.random.default_rng(0))
    for level in (-1, -3, -5):
        expected = stats.norm.cdf(level + 0.5, mean, np.sqrt(2 * mean))
        assert expected < 2**-14
        assert stats.binomtest(int((llrs <= level).sum()), llrs.size, expected).pvalue > 1e-3


def test_noise_is_the_same_at_any_gain():
    sent = np.zeros((50, 1000), np.uint8)
    coarse, fine = (
        quantised_llrs(sent, 3.0, gain, 127, np.random.default_rng(0)) for gain in (1, 3)
    )
    np.testing.assert_array_equal(coarse, np.round(fine / 3))


@pytest.mark.parametrize(("modulation", "bits"), [("bpsk", 1), ("qpsk", 2)])
def test_undecoded_ber_is_the_textbook_one(modulation, bits):
    design = load_design("wimax-r34a")
    curve = Curve(design, design.mode(24), "bp", iterations=0, modulation=modulation)
    [point] = simulate([curve], esn0_db=[4], frames=3000, jobs=1)
    assert point.ber_low < stats.norm.sf(np.sqrt(2 * 10**0.4 / bits)) < point.ber_high
    assert point.ber_high < 1.1 * point.ber_low
    assert point.ebn0_db == pytest.approx(4 - 10 * np.log10(0.75 * bits), abs=1e-6)
    assert point.esn0_db == 4


def test_rate_counts_transmitted_bits_only():
    mode = load_design("ar4ja-r12-k1024").mode()
    assert mean_llr(mode, 0) == pytest.approx(2)
    assert esn0_offset_db(mode, "qpsk") == pytest.approx(0)


@pytest.mark.parametrize(("name", "ebn0_db"), [("wimax-r56", 4.0), ("nr-bg2", -2.0)])
def test_llrs_are_those_of_bpsk(name, ebn0_db):
    mode, rng = load_design(name).modes[0], np.random.default_rng(0)
    sent, noise = rng.integers(0, 2, 100, np.uint8), rng.standard_normal(100)
    variance = mode.transmitted_bits / (2 * mode.message_bits * 10 ** (ebn0_db / 10))
    received = 1 - 2.0 * sent + np.sqrt(variance) * noise
    assert awgn_llrs(sent, mean_llr(mode, ebn0_db), noise) == pytest.approx(2 * received / variance)


def test_the_float32_channel_is_the_models_with_mirrored_noise():
    sent = np.random.default_rng(0).integers(0, 2, 1000, np.uint8)
    noise = np.random.default_rng(1).standard_normal(1000, np.float32) * (1 - 2.0 * sent)
    fast = real_llrs(sent, 3.0, np.random.default_rng(1))
    assert fast == pytest.approx(awgn_llrs(sent, 3.0, noise), abs=1e-5)
