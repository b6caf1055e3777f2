"""A whole set as the decoder's ports carry it, and the test bench that replays it."""

from collections.abc import Sequence

import numpy as np

from fsml_hw.design.design import Design
from fsml_hw.model.layers import layers
from fsml_hw.rendering.environment import render
from fsml_hw.streams.beats import bit_beats, llr_beats
from fsml_hw.streams.words import CONTROL, CONTROL_BYTES, STATUS_BYTES
from fsml_hw.vectors.encodings import hex_lines, word_bytes
from fsml_hw.vectors.golden import GoldenFrame

_COUNT_BYTES = 4
_SLOWEST_BLOCK_CLOCKS = 32  # far more than any pipeline takes, so that only a hang times out


class Stream:
    def __init__(self, design: Design, frames: Sequence[GoldenFrame]) -> None:
        self._design, self._frames = design, frames
        self.inputs = [llr_beats(design, frame.mode.size, frame.llrs) for frame in frames]
        self.outputs = [bit_beats(design, frame.mode.size, frame.bits) for frame in frames]

    def files(self) -> dict[str, str | bytes]:
        tables = {
            "input": np.concatenate(self.inputs),
            "output": np.concatenate(self.outputs),
            "control": word_bytes([frame.control for frame in self._frames], CONTROL_BYTES),
            "status": word_bytes([frame.status for frame in self._frames], STATUS_BYTES),
            "input_beats": word_bytes(list(map(len, self.inputs)), _COUNT_BYTES),
            "output_beats": word_bytes(list(map(len, self.outputs)), _COUNT_BYTES),
        }
        bench = render(
            "vectors/tb.v", name=self._design.name, tables=tables, patience=self._patience()
        )
        return {
            **{f"stream/{name}.hex": hex_lines(words) for name, words in tables.items()},
            **{f"stream/{name}.bin": words.tobytes() for name, words in tables.items()},
            f"tb/{self._design.name}_tb.v": bench,
        }

    def _patience(self) -> int:
        """Clocks without a beat after which the decoder has surely hung."""
        iterations = max(CONTROL["iterations"].get(frame.control) for frame in self._frames)
        codes = {frame.mode.code for frame in self._frames}
        reads = max(sum(len(layer.blocks) for layer in layers(code)) for code in codes)
        shape = self._design.shape
        turns = shape.frames_in_flight * max(shape.parts(f.mode.size) for f in self._frames)
        return (iterations + 2) * reads * max(_SLOWEST_BLOCK_CLOCKS, 2 * turns)
