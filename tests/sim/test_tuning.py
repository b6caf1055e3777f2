"""`tune`, and the defaults that it gave."""

from dataclasses import replace

import numpy as np
import pytest

from fsml_hw.design.arithmetic import LLR_BITS, MESSAGE_BITS, complete_arithmetic
from fsml_hw.design.builtin import BUILTINS
from fsml_hw.design.builtin_tuning import TUNING
from fsml_hw.design.load import load_design
from fsml_hw.model.channel import mean_llr
from fsml_hw.sim.experiments.curves import Curve, required_snr, simulate
from fsml_hw.sim.experiments.tuning import candidates, representative_modes, tune
from fsml_hw.sim.kernels.decoders import FixedPoint
from fsml_hw.sim.kernels.fast_codewords import fast_codewords

WIMAX = load_design("wimax-r12-fsm")


@pytest.mark.full
def test_default_loses_at_most_a_tenth_of_a_decibel():
    curves = [Curve(WIMAX, WIMAX.mode(96), decoder) for decoder in ("fixed", "layered-bp")]
    fixed, reference = required_snr(curves, 1e-2, errors=200, jobs=1)
    assert 0 < fixed.ebn0_db - reference.ebn0_db <= 0.1


@pytest.mark.full
def test_default_has_no_early_error_floor():
    [point] = simulate([Curve(WIMAX, WIMAX.mode(96))], ebn0_db=[2.6], frames=2_000_000)
    assert point.fer_high < 5e-6


def frames_undone(design, mode):
    """How many decoded frames are wrong again after 60 iterations, and how many were decoded."""
    decoder, rng, undone, decoded = FixedPoint(design.arithmetic), np.random.default_rng(0), 0, 0
    for ebn0_db in (2.5, 4, 10):
        codewords = fast_codewords(mode, 64, rng)
        llrs = decoder.receive(
            codewords[:, mode.transmitted_positions], mean_llr(mode, ebn0_db), rng
        )
        early, late = (
            (decoder.decode(mode, llrs, 60, stop).bits == codewords).all(axis=1)
            for stop in (True, False)
        )
        undone, decoded = undone + (early & ~late).sum(), decoded + early.sum()
    return undone, decoded


@pytest.mark.parametrize("llr_bits", LLR_BITS)
def test_more_iterations_undo_nothing_at_any_default_width(llr_bits):
    design = replace(WIMAX, arithmetic=complete_arithmetic(WIMAX.column_degree, llr_bits))
    undone, decoded = frames_undone(design, design.mode(96))
    assert undone == 0 and decoded > 150


@pytest.mark.parametrize("name", TUNING)
def test_more_iterations_undo_nothing_in_a_tuned_builtin(name):
    assert name in BUILTINS
    design = load_design(name)
    undone, decoded = frames_undone(design, next(m for m in design.modes if m.size >= 16))
    assert undone == 0 and decoded > 60


def test_saturating_posteriors_do_undo_frames():
    design = replace(WIMAX, arithmetic=replace(WIMAX.arithmetic, posterior_bits=7, message_bits=6))
    assert frames_undone(design, design.mode(96))[0] > 0


def test_tune_mends_a_bad_choice():
    design = load_design("ccsds-tc-n128")
    bad = replace(design, arithmetic=replace(design.arithmetic, gain=12.0, factor=0.5, offset=0))
    tuning = tune(bad, target_fer=0.05, errors=100, jobs=1)
    [waterfall] = tuning.waterfalls
    assert waterfall.after_db < waterfall.before_db - 0.5
    assert abs(waterfall.loss_db) < 0.2
    assert tuning.gain * 2 * mean_llr(design.mode(), waterfall.sum_product_db) <= 31


@pytest.mark.parametrize("llr_bits", LLR_BITS)
@pytest.mark.parametrize("message_bits", MESSAGE_BITS)
def test_every_width_has_candidates_that_keep_it(llr_bits, message_bits):
    for mean in (0.5, 10):
        field = candidates(complete_arithmetic(6, llr_bits, message_bits), mean)
        assert {(each.llr_bits, each.message_bits) for each in field} == {(llr_bits, message_bits)}
        assert all(each.offset <= 127 and each.gain <= 1000 for each in field)
        assert field and all(each.has_headroom for each in field)


def test_a_family_is_tuned_on_the_largest_mode_of_each_shape():
    modes = representative_modes(load_design("wifi").modes)
    assert [(mode.size, mode.matrix.rows) for mode in modes] == [
        (81, 12),
        (81, 8),
        (81, 6),
        (81, 4),
    ]
