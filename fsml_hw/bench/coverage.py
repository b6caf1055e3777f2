"""Functional coverage: what a run must have met, and counting what it did meet."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from fsml_hw.bench.faults import FAULTS
from fsml_hw.bench.frames import Frame
from fsml_hw.design.design import Design, Mode
from fsml_hw.model.decoder import MAX_ITERATIONS, LayerState
from fsml_hw.streams.packets import Packet
from fsml_hw.streams.words import STATUS

RESET_PHASES = ("idle", "loading", "discarding", "decoding", "checking", "sending")
_LATE_STOP = 3


def required_bins(design: Design, modes: Sequence[Mode]) -> list[str]:
    several_sizes = len({mode.size for mode in modes}) > 1
    saturating = ["check input"]
    if design.arithmetic.channel_range != (-128, 127):
        saturating.append("LLR")
    if design.arithmetic.can_saturate(design.column_degree):
        saturating.append("posterior")
    return [
        *(f"mode {mode.number}" for mode in modes),
        *(["size up", "size down"] if several_sizes else []),
        "size same",
        "first-iteration stop",
        "late stop",
        "no convergence",
        "no early stop",
        "limit 0",
        f"limit {MAX_ITERATIONS}",
        "message only",
        "whole codeword",
        *(f"{value} saturates {end}" for value in saturating for end in ("high", "low")),
        "most negative LLR",
        "all-zero LLRs",
        "tied minima",
        *FAULTS,
        "input idle",
        "input held off",
        "output held off",
        "output held off for long",
        *(f"reset while {phase}" for phase in RESET_PHASES),
    ]


class Coverage(Counter[str]):
    def hit(self, **conditions: object) -> None:
        self.update(name.replace("_", " ") for name, met in conditions.items() if met)

    def _saturation(self, value: str, high: object, low: object) -> None:
        self[f"{value} saturates high"] += bool(high)
        self[f"{value} saturates low"] += bool(low)

    def sample_layer(self, design: Design, state: LayerState) -> None:
        arithmetic, inputs = design.arithmetic, state.inputs
        largest, (low, high) = arithmetic.magnitude_max, arithmetic.posterior_range
        self._saturation("check input", inputs.max() > largest, inputs.min() < -largest)
        sums = inputs + state.messages[:, state.layer.blocks]
        self._saturation("posterior", sums.max() > high, sums.min() < low)
        magnitudes = np.abs(inputs)
        at_minimum = magnitudes == magnitudes.min(axis=1, keepdims=True)
        self.hit(tied_minima=at_minimum.sum(axis=1).max() > 1)

    def sample_frame(
        self, design: Design, frame: Frame, reply: Packet, previous: Frame | None
    ) -> None:
        """Count a frame whose reply has been checked."""
        if frame.fault:
            self[frame.fault] += 1
            return
        run, parity_ok = STATUS["iterations"].get(reply.word), STATUS["parity_ok"].get(reply.word)
        stopped, (low, high) = parity_ok and run < frame.iterations, design.arithmetic.channel_range
        self.update([f"mode {frame.mode.number}", f"limit {frame.iterations}"])
        self._saturation("LLR", frame.llrs.max() > high, frame.llrs.min() < low)
        self["first-iteration stop"] += bool(stopped and run == 1)
        self["most negative LLR"] += bool((frame.llrs == design.arithmetic.llr_range[0]).any())
        self["all-zero LLRs"] += not frame.llrs.any()
        self.hit(
            late_stop=stopped and run >= _LATE_STOP,
            no_convergence=run and not parity_ok,
            no_early_stop=not frame.early_stop,
            whole_codeword=frame.whole_codeword,
            message_only=not frame.whole_codeword,
        )
        if previous and not previous.fault:
            change = frame.mode.size - previous.mode.size
            self.hit(size_up=change > 0, size_down=change < 0, size_same=change == 0)
