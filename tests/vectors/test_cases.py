import numpy as np
import pytest

from fsml_hw import decode, load_design
from fsml_hw.draws import Draws
from fsml_hw.vectors.cases import Trial
from fsml_hw.vectors.golden import case_frames
from fsml_hw.vectors.recipe import NAMED_CASES, Recipe


# The ranges are 1 dB below to 3 dB above the Shannon limit of BPSK at each rate.
@pytest.mark.parametrize(
    ("name", "size", "limit_db"),
    [("wimax-r12-fsm", 48, 0.19), ("wimax-r56", 48, 2.36), ("nr-bg2", 20, -0.96)],
)
def test_named_cases_are_what_they_say(name, size, limit_db):
    design, recipe = load_design(name), Recipe(seed=5)
    mode = design.mode(size)
    frames = next(case_frames(design, mode, recipe))
    assert tuple(frame.case for frame in frames) == NAMED_CASES
    for frame in frames:
        assert not (mode.matrix.expand(size) @ frame.codeword % 2).any()
    clean, near, hopeless, full, zero = frames

    assert ((clean.llrs < 0) == clean.codeword[mode.transmitted_positions]).all()
    assert clean.parity_ok
    assert (clean.bits == clean.codeword).all()
    assert 0.4 < clean.message.mean() < 0.6

    assert near.parity_ok
    assert (near.bits == near.codeword).all()
    assert limit_db - 1 < near.ebn0_db < limit_db + 3
    trial = Trial(design, mode, recipe, Draws((5, mode.code.name, size, near.case, 0, 0)), decode)
    assert (trial.received(near.ebn0_db).llrs == near.llrs).all()
    worse = decode(design, mode, trial.received(near.ebn0_db - 0.25).llrs)
    assert (worse.bits != near.codeword).any()

    assert (hopeless.iterations, hopeless.parity_ok) == (15, False)

    assert set(full.llrs.tolist()) == {-32, 31}
    assert ((full.llrs < 0) != full.codeword[mode.transmitted_positions]).any()

    assert not np.concatenate([zero.llrs, zero.codeword, zero.bits]).any()


def test_awgn_frames_have_the_raw_error_rate_of_their_level():
    design = load_design("wimax-r12")
    batches = case_frames(design, design.mode(96), Recipe(cases=(), ebn0_db=(3,), count=70))
    frames = [frame for batch in batches for frame in batch]
    assert len({frame.llrs.tobytes() for frame in frames}) == 70
    signed = np.array([np.where(frame.codeword, -frame.llrs, frame.llrs) for frame in frames])
    error_rate = (signed < 0).mean() + (signed == 0).mean() / 2
    assert error_rate == pytest.approx(0.0789, abs=0.003)  # Q(sqrt(2 * 0.5 * 10^0.3))
    assert all((frame.bits == frame.codeword).all() for frame in frames)
