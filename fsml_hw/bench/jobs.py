"""The tests of one `verify` run. Each is one simulator process, and repeats for a seed."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fsml_hw.design.design import Design, Mode
from fsml_hw.hardware.decoder import code_schedule

JOB_VARIABLE = "FSML_HW_JOB"
"""Names the file from which the simulator's Python reads its job."""
HEARTBEAT_FILE = "heartbeat"
TALLY_FILE = "tally.pickle"

_FRAMES_IN_A_LONG_STREAM = 5000
_FRAMES_IN_A_SHORT_STREAM = 24


@dataclass(frozen=True)
class Job:
    name: str
    unit: str
    """The module under test, without the design's prefix."""
    test: str
    """module.function, as Python imports it."""
    design: Design
    modes: Sequence[Mode]
    seed: int
    frames: int = 0

    def rng(self) -> np.random.Generator:
        return np.random.default_rng([self.seed, zlib.crc32(self.name.encode())])

    def scaled(self, thorough: int, least: int) -> int:
        """A count for directed tests, cut down where the core is slow to simulate."""
        clocks = max(code_schedule(mode.code).clocks for mode in self.modes)
        return max(least, min(thorough, thorough * 2000 // (clocks * self.design.lanes)))


@dataclass
class Tally:
    """What a test did."""

    checked: int = 0
    """Frames, look-ups or rotations."""
    clocks: int = 0
    coverage: dict[str, int] = field(default_factory=dict)


def _streams(modes: Sequence[Mode], frames: int) -> list[tuple[Sequence[Mode], int]]:
    """Split the random frames, by their number alone, so that `--jobs` changes no result."""
    per_stream = max(_FRAMES_IN_A_SHORT_STREAM, min(frames // 16, _FRAMES_IN_A_LONG_STREAM))
    count = -(-frames // per_stream)
    shares = [frames // count + (index < frames % count) for index in range(count)]
    if shares[-1] >= len(modes):
        return [(modes, share) for share in shares]
    return [(modes[index::count] or modes, share) for index, share in enumerate(shares)]


def plan_jobs(
    design: Design, modes: Sequence[Mode], seed: int, frames: int | None, with_encoder: bool
) -> list[Job]:
    def job(name: str, unit: str, test: str, own: Sequence[Mode] = modes, count: int = 0) -> Job:
        return Job(name, unit, f"fsml_hw.rtl_tests.{test}", design, own, seed, count)

    streams = _streams(modes, frames or max(2 * _FRAMES_IN_A_SHORT_STREAM, len(modes)))
    directed = ("corners", "bad_frames", "checker", "back_pressure", "resets")
    jobs = [
        job(f"rom-{design.rom}", "exponent_rom", "test_rom.every_block"),
        job("shifter", "shifter", "test_shifter.every_rotation"),
        *(
            job(f"stream-{number}", "decoder", "test_decoder.stream", own, count)
            for number, (own, count) in enumerate(streams, 1)
        ),
        *(job(name.replace("_", "-"), "decoder", f"test_decoder.{name}") for name in directed),
    ]
    if with_encoder:
        jobs.append(job("encoder", "encoder", "test_encoder.stream"))
        jobs.append(job("link", "link", "test_encoder.link"))
    return jobs
