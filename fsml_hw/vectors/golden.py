"""Golden frames: decoder inputs with the model's answers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fsml_hw.arrays import Bits
from fsml_hw.design.design import Design, Mode
from fsml_hw.model.decoder import decode
from fsml_hw.streams.words import control_word, status_word
from fsml_hw.vectors.cases import CaseInput, case_input
from fsml_hw.vectors.recipe import AWGN, NAMED_CASES, Recipe

_FRAMES_PER_BATCH = 64


@dataclass(frozen=True)
class GoldenFrame:
    mode: Mode
    case: str
    label: str
    """Unique within the mode."""
    ebn0_db: float | None
    control: int
    codeword: Bits
    llrs: NDArray[np.int8]
    bits: Bits
    """What the decoder returns: the whole word or the message, as `control` asks."""
    iterations: int
    parity_ok: bool

    @property
    def name(self) -> str:
        return f"{mode_label(self.mode)}/{self.label}"

    @property
    def message(self) -> Bits:
        return self.codeword[self.mode.message_positions]

    @property
    def status(self) -> int:
        return status_word(self.iterations, self.parity_ok)


def mode_label(mode: Mode) -> str:
    """Unlike the mode's number, this stays the same when other modes are added."""
    return f"{mode.code.name}_z{mode.size}" + (f"_rows{mode.rows}" if mode.cut_rows else "")


def mode_frames(design: Design, mode: Mode, recipe: Recipe) -> list[GoldenFrame]:
    """A case that the mode cannot give, such as a toy code that always converges, is left out."""
    kinds: list[tuple[str, str, float | None]]
    kinds = [(case, case, None) for case in NAMED_CASES if case in recipe.cases]
    levels = sorted({level + 0.0 for level in recipe.ebn0_db})  # floats, and no negative zero
    kinds += [(AWGN, f"{AWGN}_{level}dB", level) for level in levels]
    inputs = [
        (case, f"{label}_{index}", given)
        for case, label, level in kinds
        for index in range(recipe.count)
        if (given := case_input(design, mode, recipe, case, index, level))
    ]
    return answered(design, mode, recipe, inputs)


def answered(
    design: Design, mode: Mode, recipe: Recipe, inputs: Sequence[tuple[str, str, CaseInput]]
) -> list[GoldenFrame]:
    """Each input comes after its case and its label."""
    control = control_word(mode, recipe.iterations, recipe.early_stop, recipe.whole_codeword)
    frames = []
    for start in range(0, len(inputs), _FRAMES_PER_BATCH):
        batch = inputs[start : start + _FRAMES_PER_BATCH]
        llrs = np.array([given.llrs for _, _, given in batch], np.int8)
        decoded = decode(design, mode, llrs, recipe.iterations, recipe.early_stop)
        bits = decoded.bits if recipe.whole_codeword else decoded.bits[:, mode.message_positions]
        frames += [
            GoldenFrame(
                mode,
                case,
                label,
                given.ebn0_db,
                control,
                given.codeword,
                llrs[index],
                bits[index],
                int(decoded.iterations[index]),
                bool(decoded.parity_ok[index]),
            )
            for index, (case, label, given) in enumerate(batch)
        ]
    return frames
