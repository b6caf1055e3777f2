"""A link over a noisy channel. `mypy --strict typed_link.py` checks every call."""

import numpy as np
from numpy.typing import NDArray

from fsml_hw import Design, Mode, decode, encode, load_design, quantise


def send(design: Design, mode: Mode, messages: NDArray[np.uint8]) -> NDArray[np.uint8]:
    sigma = 0.6
    signs = 1.0 - 2.0 * encode(mode, messages)[:, mode.transmitted_positions]
    received = np.random.default_rng(1).normal(signs, sigma)
    decoded = decode(design, mode, quantise(design, 2 * received / sigma**2))
    return decoded.bits[:, mode.message_positions]


if __name__ == "__main__":
    wimax = load_design("wimax-r12")
    shortest = wimax.mode(size=24)
    sent = np.random.default_rng(2).integers(0, 2, (10, shortest.message_bits), np.uint8)
    print(f"{(send(wimax, shortest, sent) != sent).sum()} wrong bits")
