"""Golden frames as C arrays."""

from collections.abc import Sequence

import numpy as np

from fsml_hw.arrays import Bits
from fsml_hw.design.design import Design
from fsml_hw.rendering.c_text import render_c
from fsml_hw.vectors.golden import GoldenFrame
from fsml_hw.vectors.manifest import FORMAT


def c_array_files(design: Design, frames: Sequence[GoldenFrame]) -> dict[str, str]:
    return {
        **render_c(design, "vectors/vectors.h", format=FORMAT),
        **render_c(design, "vectors/vectors.c", format=FORMAT, frames=frames, packed=_packed),
    }


def _packed(bits: Bits) -> bytes:
    return np.packbits(bits, bitorder="little").tobytes()
