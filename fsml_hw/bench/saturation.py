"""Frames whose replies depend on the exact value of the largest message.

Messages saturate mostly in frames that are decoded anyway, so a wrong bound rarely shows.
"""

from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np

from fsml_hw.bench.frames import Frame
from fsml_hw.design.arithmetic import Arithmetic
from fsml_hw.design.design import Design, Mode
from fsml_hw.model.codewords import random_codewords
from fsml_hw.model.decoder import decode

_LIMITS = 4, 8, 16
_SHARES_WRONG = 0.004, 0.15
_BITS_AT_ONCE = 150_000
_LEAST_FRAMES = 16


class _LargestTooSmall(Arithmetic):
    @property
    def correction(self) -> list[int]:
        *rest, largest = super().correction
        return [*rest, largest - 1]


def telling_frames(design: Design, mode: Mode, rng: np.random.Generator) -> Iterator[Frame]:
    """Hard decisions with errors, found by trying the fault on the model. Short runs come first."""
    faulty = replace(design, arithmetic=_LargestTooSmall(**asdict(design.arithmetic)))
    count = max(_BITS_AT_ONCE // mode.codeword_bits, _LEAST_FRAMES)
    for limit in _LIMITS:
        sent = random_codewords(mode, rng, count)[:, mode.transmitted_positions]
        wrong = rng.random(sent.shape) < np.geomspace(*_SHARES_WRONG, count)[:, None]
        llrs = np.where(sent ^ wrong, -1, 1).astype(np.int8) * design.arithmetic.llr_limit
        right, other = (decode(each, mode, llrs, limit) for each in (design, faulty))
        changed = (right.bits != other.bits).sum(axis=1)
        for index in np.argsort(-changed, kind="stable")[: np.count_nonzero(changed)]:
            yield Frame(mode, llrs[index], limit, whole_codeword=True, kind="hard decisions")
