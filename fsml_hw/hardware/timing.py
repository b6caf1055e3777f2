"""Clock counts at the decoder's ports, when neither stream stalls."""

from dataclasses import dataclass

from fsml_hw.design.design import Design, Mode
from fsml_hw.hardware.decoder import code_schedule

# Fixed latencies of the RTL. A test holds the sums to simulation.
_BEFORE_LOAD = 3
"""The loader reads the control word and looks up the mode."""
_LOAD_TO_FIRST_READ = 10
_LAST_REPLY_TO_FREE = 2
_CHECK_LATENCY = 14
_SEND_LATENCY = 8


@dataclass(frozen=True)
class Timing:
    """For frames that run all their iterations and return the message."""

    clocks_per_iteration: int
    latency: int
    """From a frame's first `tvalid` to its reply's last beat."""
    frame_interval: int
    """Between back-to-back frames."""


def core_timing(mode: Mode, iterations: int) -> Timing:
    """With a block column in each beat, and at least one iteration."""
    code, plan = mode.code, code_schedule(mode.code)
    engine = (
        _BEFORE_LOAD
        + code.mother.columns
        + _LOAD_TO_FIRST_READ
        + plan.last_reply(iterations)
        + _LAST_REPLY_TO_FREE
    )
    result = _CHECK_LATENCY + len(code.mother.circulants) + code.message_columns[-1] + _SEND_LATENCY
    return Timing(plan.clocks, engine + result, engine)


def reply_beats(design: Design) -> int:
    """The most beats that a reply has."""
    return max(-(-mode.codeword_bits // (design.beat_lanes or mode.size)) for mode in design.modes)


def patience(design: Design, mode: Mode, iterations: int) -> int:
    """Clocks without a beat after which a frame that runs this many iterations counts as hung."""
    slowest = max(code_schedule(code).clocks + code.mother.columns for code in design.codes)
    return 2 * iterations * code_schedule(mode.code).clocks + 8 * slowest + 400
