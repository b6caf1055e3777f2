"""What manifest.json says of a set of golden vectors."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from fsml_hw.design.design import Design, Mode
from fsml_hw.design.rows import for_rows
from fsml_hw.streams.beats import used_lanes
from fsml_hw.vectors.golden import GoldenFrame, mode_label
from fsml_hw.vectors.recipe import Recipe
from fsml_hw.vectors.stream import Stream

KIND = "vectors"
FORMAT = 1

_BIT_ORDER = "bit column * Z + i is lane i of that column; lane 0 is the lowest bit or byte"
_LAYOUT = {
    "hex/MODE/{message,codeword,bits}.hex": "a block column of Z bits a line, frame after frame",
    "hex/MODE/llrs.hex": "a transmitted block column of Z bytes a line, frame after frame",
    "hex/MODE/status.hex": "a word a frame: [7:0] iterations run, [8] parity ok",
    "npz/MODE.npz": "message, codeword, llrs, bits, iterations, parity_ok, case; a row a frame",
    "stream/{input,output}.{hex,bin}": "the beats of s_axis_tdata and m_axis_tdata",
    "stream/control.{hex,bin}": "s_axis_tuser, 32 bits a frame",
    "stream/status.{hex,bin}": "m_axis_tuser of the last beat, 16 bits a frame",
    "stream/{input,output}_beats.{hex,bin}": "how many beats each frame has, 32 bits a frame",
    "c/": "every frame as C arrays; bit i is (array[i / 8] >> i % 8) & 1",
    "tb/": "a self-checking Verilog test bench over stream/*.hex",
    "trace/MODE/FRAME.csv": "if asked for: the messages and posteriors that each layer writes",
}
_TRANSPORT_LAYOUT = {
    "transport/LEVEL_PAYLOAD_TURN.npz": "payload, sent, llrs in 1/256, and the bits and ok so far"
}


@dataclass(frozen=True)
class FrameEntry:
    """One frame, in the order of the stream."""

    name: str
    mode: int
    case: str
    ebn0_db: float | None
    iterations: int
    parity_ok: bool
    input_beats: int
    output_beats: int
    output_bits: int
    lanes_used: int
    """The LLRs or bits in a full beat."""


def describe(
    design: Design, recipe: Recipe, frames: Sequence[GoldenFrame], stream: Stream
) -> dict[str, object]:
    return {
        "format": FORMAT,
        "kind": KIND,
        "design": design.name,
        "seed": recipe.seed,
        "recipe": recipe.recorded(),
        "number_format": {
            "llr": "two's complement, sign-extended to a byte; positive means bit 0",
            **design.arithmetic.recorded(),
        },
        "bit_order": _BIT_ORDER,
        "byte_order": "little",
        "layout": _LAYOUT | (_TRANSPORT_LAYOUT if recipe.transport else {}),
        "checksum": "sha256",
        "input_beat_bytes": stream.inputs[0].shape[1],
        "output_beat_bytes": stream.outputs[0].shape[1],
        "modes": [
            {
                "mode": mode.number,
                "name": mode_label(mode),
                "code": mode.code.name,
                "size": mode.size,
                "scale": mode.scale,
                "message_bits": mode.message_bits,
                "codeword_bits": mode.codeword_bits,
                "transmitted_bits": mode.transmitted_bits,
            }
            | _cut_entry(design, mode)
            for mode in dict.fromkeys(frame.mode for frame in frames)
        ],
        "frames": [
            asdict(_entry(design, frame, len(beats_in), len(beats_out)))
            for frame, beats_in, beats_out in zip(
                frames, stream.inputs, stream.outputs, strict=True
            )
        ],
    }


def _cut_entry(design: Design, mode: Mode) -> dict[str, float]:
    gain = for_rows(design.arithmetic, mode.code).gain
    return {"rows": mode.rows, "gain": gain} if mode.cut_rows else {}


def _entry(design: Design, frame: GoldenFrame, input_beats: int, output_beats: int) -> FrameEntry:
    return FrameEntry(
        frame.name,
        frame.mode.number,
        frame.case,
        frame.ebn0_db,
        frame.iterations,
        frame.parity_ok,
        input_beats,
        output_beats,
        len(frame.bits),
        used_lanes(design, frame.mode.size),
    )
