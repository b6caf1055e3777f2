"""Many mixed frames through Verilator, and a few through Icarus to compare their speed."""

import argparse
import sys

from fsml_hw import load_design, verify
from fsml_hw.cli.output import progress_bar

ICARUS_FRAMES = 96


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int)
    options, design, passed = parser.parse_args(), load_design("wimax-r12-fsm"), True
    for simulator, frames in (("icarus", ICARUS_FRAMES), ("verilator", options.frames)):
        with progress_bar(simulator) as progress:
            settings = {"seed": options.seed, "jobs": options.jobs, "progress": progress}
            result = verify(
                design, simulator=simulator, frames=frames, tests=["stream"], **settings
            )
        failures = [test for test in result.tests if test.failure]
        for test in failures:
            print(f"FAILED {test.name}: {test.failure}")
        checked = sum(test.tally.checked for test in result.tests)
        clocks = sum(test.tally.clocks for test in result.tests)
        seconds = sum(test.seconds for test in result.tests)
        print(
            f"{simulator}: {checked} frames, {clocks} clocks, {len(failures)} failures; "
            f"{checked / seconds:.1f} frames and {clocks / seconds:.0f} clocks a second a process"
        )
        print("  " + ", ".join(f"{name} {hits}" for name, hits in result.coverage.items() if hits))
        passed &= result.passed and checked == frames
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
