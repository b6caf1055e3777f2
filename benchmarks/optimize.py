"""The girths that whole `fsml-hw optimize` commands reach, against targets, and their time."""

import json
import resource
import subprocess
import sys
import tempfile
from typing import NamedTuple

from fsml_hw.cli.output import print_table


class Case(NamedTuple):
    arguments: str
    at_girth_8: int
    """The fewest sizes that must reach it. None may have a 4-cycle."""


CASES = [
    Case("wimax-r12-fsm", 19),
    Case("ar4ja-r45-k4096 --sizes 32,64,128", 0),
    Case("wimax-r12-fsm --sizes 24:96 --budget 2000000", 68),
]


def measure(arguments: str) -> tuple[list[int], float]:
    """Each size's girth, and the CPU seconds."""
    earlier = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "fsml_hw", "optimize", *arguments.split(), "--json"]
        printed = subprocess.check_output([*command, "-o", f"{folder}/result.toml"])
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - earlier
    return [mode["girth"] for mode in json.loads(printed)], seconds


def main() -> int:
    rows, missed = [], False
    for case in CASES:
        girths, seconds = measure(case.arguments)
        counts = [girths.count(4), girths.count(6), sum(girth >= 8 for girth in girths)]
        missed |= counts[0] > 0 or counts[2] < case.at_girth_8
        rows.append([case.arguments, *counts, f"{seconds:.0f}"])
    print_table(["optimize", "girth 4", "girth 6", "girth 8 or more", "CPU s"], rows)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
