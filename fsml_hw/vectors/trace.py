"""Everything that the model changes in each layer of a frame, as CSV."""

from collections.abc import Callable

from fsml_hw.design.design import Design
from fsml_hw.model.decoder import LayerState, decode
from fsml_hw.vectors.golden import GoldenFrame
from fsml_hw.vectors.recipe import Recipe

_HEADINGS = ("iteration", "layer", "row", "block", "column", "kind")


def trace_lines(
    design: Design, frame: GoldenFrame, recipe: Recipe, write: Callable[[bytes], object]
) -> None:
    def line(*cells: object) -> None:
        write(",".join(map(str, cells)).encode() + b"\n")

    def record(state: LayerState) -> None:
        for block in state.layer.updated:
            row, column, _ = frame.mode.matrix.circulants[block]
            for kind, values in (
                ("message", state.messages[0, block]),
                ("posterior", state.posteriors[0, column]),
            ):
                place = (state.iteration, state.index, row, block, column, kind)
                line(*place, *values.tolist())

    line(*_HEADINGS, *range(frame.mode.size))
    decode(design, frame.mode, frame.llrs, recipe.iterations, recipe.early_stop, observer=record)
