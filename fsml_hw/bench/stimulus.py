"""The frames that the decoder bench sends."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from math import log2
from statistics import NormalDist
from typing import Any

import numpy as np

from fsml_hw.arrays import Integers
from fsml_hw.bench.faults import FAULTS
from fsml_hw.bench.frames import Frame
from fsml_hw.design.design import Design, Mode
from fsml_hw.model.channel import awgn_llrs
from fsml_hw.model.codewords import random_codewords
from fsml_hw.model.decoder import MAX_ITERATIONS, decode
from fsml_hw.model.quantiser import quantise

# For each kind: how often it is drawn, and the iteration limits that it is sent with.
_KINDS = {
    "clean": (2, (1, 2, 15)),
    "noisy": (8, (4, 8)),
    "hopeless": (3, (2, 4)),
    "full scale": (2, (2, 4)),
    "beyond range": (1, (2,)),
    "weak": (1, (0, 2)),
}
_BAD_FRAME_SHARE = 0.08
_CODEWORDS_AT_ONCE = 32


@cache
def noise_sigma(rate: float, stress: float) -> float:
    """AWGN whose hard decisions lose `stress` of the code's redundancy. 1 is near the threshold."""
    entropy, low, high = min(max(1 - rate, 0.05) * stress, 0.98), 0.0, 0.5
    for _ in range(30):
        p = (low + high) / 2
        low, high = (p, high) if -p * log2(p) - (1 - p) * log2(1 - p) < entropy else (low, p)
    return -1 / NormalDist().inv_cdf(high)


def stressed_llrs(
    design: Design, mode: Mode, signs: Integers, stress: float, rng: np.random.Generator
) -> Integers:
    sigma = noise_sigma(mode.code.rate, stress)
    sent = (signs < 0).astype(np.uint8)
    return quantise(design, awgn_llrs(sent, 2 / sigma**2, rng.standard_normal(sent.shape)))


class Stimulus:
    def __init__(self, design: Design, modes: Sequence[Mode], rng: np.random.Generator) -> None:
        self.design, self.modes, self.rng = design, modes, rng
        self.largest = max(modes, key=lambda mode: mode.size)
        self._codewords: dict[int, list[Integers]] = {}

    def _pick(self, choices: Sequence[Any]) -> Any:
        return choices[int(self.rng.integers(len(choices)))]

    def _signs(self, mode: Mode) -> Integers:
        """A fresh random codeword's transmitted bits, as +1 for 0 and -1 for 1."""
        if not self._codewords.get(mode.number):
            words = random_codewords(mode, self.rng, _CODEWORDS_AT_ONCE)[
                :, mode.transmitted_positions
            ]
            self._codewords[mode.number] = list(1 - 2 * words.astype(np.int16))
        return self._codewords[mode.number].pop()

    def _llrs(self, mode: Mode, kind: str) -> Integers:
        signs, rng = self._signs(mode), self.rng
        low, high = self.design.arithmetic.channel_range
        flips = np.where(rng.random(signs.shape) < self._pick([0, 0.01, 0.1]), -1, 1)
        match kind:
            case "clean":
                return signs * rng.integers(1, high + 1, signs.shape)
            case "noisy":
                return stressed_llrs(
                    self.design, mode, signs, self._pick([0.4, 0.6, 0.8, 0.9]), rng
                )
            case "hopeless":
                return rng.integers(low, high + 1, signs.shape)
            case "full scale":
                return np.where(signs * flips > 0, high, low)
            case "beyond range":
                return rng.integers(-128, 128, signs.shape) >> rng.integers(0, 3, signs.shape)
            case "weak":
                return rng.integers(-3, 4, signs.shape)
        return np.zeros_like(signs)

    def frame(self, kind: str, mode: Mode | None = None, **settings: Any) -> Frame:
        mode = mode or self._pick(self.modes)
        settings = {"whole_codeword": True, "tag": int(self.rng.integers(256))} | settings
        return Frame(mode, self._llrs(mode, kind).astype(np.int8), kind=kind, **settings)

    def random_frame(self, mode: Mode) -> Frame:
        weights = np.array([weight for weight, _ in _KINDS.values()])
        kind = list(_KINDS)[self.rng.choice(len(_KINDS), p=weights / weights.sum())]
        limit = self._pick(_KINDS[kind][1])
        return self.frame(
            kind,
            mode,
            iterations=limit,
            early_stop=limit > 4 or self.rng.random() < 0.6,
            whole_codeword=self.rng.random() < 0.7,
        )

    def mixed(self, count: int) -> list[Frame]:
        """Every mode has a good frame before any has a second one."""
        frames: list[Frame] = []
        while len(frames) < count:
            may_spoil = bool(frames)
            for index in self.rng.permutation(len(self.modes)):
                frame = self.random_frame(self.modes[index])
                spoilt = may_spoil and self.rng.random() < _BAD_FRAME_SHARE
                frames.append(replace(frame, fault=self._pick(FAULTS)) if spoilt else frame)
        return frames[:count]

    def _stopping_at(self, wanted: range, **settings: Any) -> Frame:
        """A frame that the model stops within `wanted` iterations, if a short search finds one."""
        mode = self.largest
        for stress in (0.2, 0.4, 0.6, 0.8, 1.0, 0.05):
            signs = np.stack([self._signs(mode) for _ in range(16)])
            llrs = stressed_llrs(self.design, mode, signs, stress, self.rng)
            decoded = decode(self.design, mode, llrs, wanted[-1])
            if len(found := np.flatnonzero(decoded.parity_ok & (decoded.iterations >= wanted[0]))):
                return replace(self.frame("noisy", mode, **settings), llrs=llrs[found[0]])
        return self.frame("noisy", mode, **settings)

    def corners(self) -> list[Frame]:
        smallest, largest = min(self.modes, key=lambda mode: mode.size), self.largest
        most_negative = self.frame("most negative", smallest, iterations=1)
        return [
            self.frame("clean", smallest, iterations=MAX_ITERATIONS, whole_codeword=False),
            self._stopping_at(range(1, 2), iterations=2),
            self._stopping_at(range(3, 6), iterations=128),
            self._stopping_at(range(2, 3), iterations=2),
            self.frame("hopeless", largest, iterations=3),
            self.frame("full scale", largest, iterations=3, early_stop=False),
            self.frame("beyond range", largest, iterations=2),
            replace(most_negative, llrs=most_negative.llrs + self.design.arithmetic.llr_range[0]),
            self.frame("all zero", smallest),
            self.frame("weak", largest, iterations=0),
        ]

    def bad_frames(self, rounds: int) -> list[Frame]:
        """Each fault after a good frame, and after another fault."""
        frames = []
        for _ in range(rounds):
            for fault in FAULTS:
                frames.append(self.frame("clean", fault=fault))
                frames.append(self.frame("clean", fault=self._pick(FAULTS)))
                frames.append(self.frame("weak", iterations=int(self.rng.integers(2))))
        return frames

    def near_codewords(self, count: int) -> list[Frame]:
        """Words that break a single check, sent with no iterations: only the checker sees them."""
        frames = [self.frame("clean", self.largest, iterations=0)]
        mode, rows = self.largest, self.largest.matrix.rows
        for index in range(count):
            syndrome = np.zeros((rows, mode.size), np.uint8)
            syndrome[(index - 1) % rows, index * (mode.size - 1) // max(count - 1, 1)] = 1
            word = random_codewords(mode, self.rng, 1, syndrome)[0, mode.transmitted_positions]
            frame = self.frame("one broken check", mode, iterations=0, whole_codeword=False)
            frames.append(replace(frame, llrs=1 - 2 * word.astype(np.int8)))
        return frames
