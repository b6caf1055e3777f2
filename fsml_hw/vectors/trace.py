"""Everything that the model changes in each layer of a frame, as CSV."""

from fsml_hw.design.design import Design
from fsml_hw.model.decoder import LayerState, decode
from fsml_hw.vectors.golden import GoldenFrame
from fsml_hw.vectors.recipe import Recipe

_HEADINGS = ("iteration", "layer", "row", "block", "column", "kind")


def trace_csv(design: Design, frame: GoldenFrame, recipe: Recipe) -> str:
    lines = [",".join([*_HEADINGS, *map(str, range(frame.mode.size))])]

    def record(state: LayerState) -> None:
        for block in state.layer.updated:
            row, column, _ = frame.mode.matrix.circulants[block]
            for kind, values in (
                ("message", state.messages[0, block]),
                ("posterior", state.posteriors[0, column]),
            ):
                place = (state.iteration, state.index, row, block, column, kind)
                lines.append(",".join(map(str, [*place, *values.tolist()])))

    decode(design, frame.mode, frame.llrs, recipe.iterations, recipe.early_stop, observer=record)
    return "\n".join(lines) + "\n"
