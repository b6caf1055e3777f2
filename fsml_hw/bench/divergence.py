"""Finding the first iteration, layer and lane at which the RTL's writes leave the model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from fsml_hw.arrays import Integers
from fsml_hw.bench.frames import Frame
from fsml_hw.design.design import Design
from fsml_hw.model.decoder import LayerState, decode


@dataclass(frozen=True)
class Write:
    """One write of a layer, as probed. Values are bit strings with the last lane first."""

    block: str
    posteriors: str
    messages: str


def _lane_values(bits: str, width: int) -> Iterator[tuple[int, int | str]]:
    for lane, end in enumerate(range(len(bits), 0, -width)):
        text = bits[end - width : end]
        known = set(text) <= {"0", "1"}
        yield lane, (int(text, 2) - (int(text[0]) << width) if known else text)


def _first_wrong_lane(name: str, bits: str, width: int, expected: Integers) -> str | None:
    for (lane, value), wanted in zip(_lane_values(bits, width), expected, strict=False):
        if value != wanted:
            return f"lane {lane}: the {name} is {value}, the model has {wanted}"
    return None


def _compare_layer(
    design: Design, frame: Frame, state: LayerState, writes: Sequence[Write]
) -> str | None:
    arithmetic = design.arithmetic
    by_block = {write.block.lstrip("0") or "0": write for write in writes}
    for block in state.layer.updated:
        _, column, exponent = frame.mode.matrix.circulants[block]
        write = by_block.get(f"{block:b}")
        if write is None:
            return f"column {column}: the RTL did not write this block"
        messages = state.messages[0, block]
        ones_complement = messages - (messages < 0)
        # Ones' complement has two zeros, so take the RTL's own where the message is zero.
        signs = np.array([bit == "1" for bit in write.messages[:: arithmetic.message_bits][::-1]])
        ones_complement[(messages == 0) & signs[: len(messages)]] = -1
        posteriors = np.roll(state.posteriors[0, column], -exponent)
        wrong = _first_wrong_lane(
            "posterior", write.posteriors, arithmetic.posterior_bits, posteriors
        ) or _first_wrong_lane(
            "ones' complement message", write.messages, arithmetic.message_bits, ones_complement
        )
        if wrong:
            return f"column {column}, {wrong}"
    return None


def first_divergence(design: Design, frame: Frame, writes: Sequence[Write]) -> str:
    findings: list[str] = []
    remaining = iter(writes)

    def compare(state: LayerState) -> None:
        own = list(islice(remaining, len(state.layer.updated)))
        if not findings and (wrong := _compare_layer(design, frame, state, own)):
            findings.append(
                f"RTL and model part at iteration {state.iteration}, layer {state.index} "
                f"(row {state.layer.row}), {wrong}"
            )

    decode(design, frame.mode, frame.llrs, frame.iterations, frame.early_stop, observer=compare)
    if findings:
        return findings[0]
    return "every layer equals the model when this frame runs alone: look at control and output"
