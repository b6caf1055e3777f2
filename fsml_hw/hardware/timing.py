"""Clock counts at the decoder's ports, when neither stream stalls."""

from dataclasses import dataclass
from functools import lru_cache

from fsml_hw.design.design import Design, Mode
from fsml_hw.hardware.decoder import code_schedule
from fsml_hw.hardware.encoder import encoder_plan
from fsml_hw.hardware.pipeline import (
    CHECK_LATENCY,
    CONTROL_TO_LOAD,
    LOAD_TO_FIRST_READ,
    REPLY_TO_READABLE,
    SEND_LATENCY,
)


@dataclass(frozen=True)
class Timing:
    """For frames that run all their iterations and return the message."""

    clocks_per_iteration: int
    latency: int
    """From a frame's first `tvalid` to its reply's last beat."""
    frame_interval: int
    """Between back-to-back frames."""


def _load_clocks(mode: Mode, clocks_between_columns: int) -> int:
    clock = ready = CONTROL_TO_LOAD
    for column in range(mode.code.mother.columns):
        if column in mode.code.punctured:
            clock += 1
        else:
            clock = max(clock, ready) + 1
            ready = clock + clocks_between_columns
    return clock


def _send_clocks(mode: Mode, beat_lanes: int | None) -> int:
    columns = mode.code.message_columns
    if not beat_lanes:
        return columns[-1]
    last_chunk = (mode.size - 1) % beat_lanes + 1
    spills = (mode.message_bits - last_chunk) % beat_lanes + last_chunk > beat_lanes
    return columns[0] + len(columns) * (1 - -mode.size // beat_lanes) + spills


def core_timing(design: Design, mode: Mode, iterations: int) -> Timing:
    """For at least one iteration."""
    plan = code_schedule(mode.code)
    chunks = -(-mode.size // design.beat_lanes) if design.beat_lanes else 0
    engine = (
        _load_clocks(mode, chunks)
        + LOAD_TO_FIRST_READ
        + plan.last_reply(iterations)
        + REPLY_TO_READABLE
    )
    result = (
        CHECK_LATENCY
        + len(mode.matrix.circulants)
        + _send_clocks(mode, design.beat_lanes)
        + SEND_LATENCY
    )
    first_column = CONTROL_TO_LOAD + chunks if chunks else 0  # gathered while the last frame runs
    return Timing(plan.clocks, first_column + engine + result, engine)


def patience(design: Design, mode: Mode, iterations: int) -> int:
    """Clocks without a beat after which a frame that runs this many iterations counts as hung."""
    slowest = max(code_schedule(code).clocks + code.mother.columns for code in design.codes)
    return 2 * iterations * code_schedule(mode.code).clocks + 8 * slowest + 400


@lru_cache(maxsize=1)
def encoder_patience(design: Design) -> int:
    columns = max(code.mother.columns for code in design.codes)
    return 2 * (max(encoder_plan(design).engine_clocks) + columns) + 400
