"""Time and peak memory of whole `fsml-hw search` commands, beside the last release's."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from release import release_environment

from fsml_hw.cli.output import print_table
from fsml_hw.codes.formats.nr_list import SETS
from fsml_hw.codes.formats.write import format_matrix
from fsml_hw.codes.standards import tables

AUTHORS = Path(__file__).resolve().parents[2] / "shared" / "data" / "paper_authors"
MOST_MEGABYTES = 2000
MOST_RATIO = 1.5


def design_file(folder: Path, matrix: Path, sizes: list[int], extra: str = "") -> str:
    path = folder / f"{matrix.stem}.toml"
    path.write_text(
        f"format = 1\nname = 'bench'\n[[code]]\nmatrix = '{matrix}'\nlifting = 'fsm'\n"
        f"sizes = {sizes}\n{extra}"
    )
    return str(path)


def cases(folder: Path) -> list[tuple[str, str]]:
    """Each with its label."""
    nr = folder / "bg1.qc"
    nr.write_bytes(format_matrix(tables("nr_bg1")["set1"].mother, 384, "qc"))
    nr_sizes = sorted(size for sizes in SETS for size in sizes)
    found = [
        ("802.16e rate 1/2, 19 sizes", "wimax-r12-fsm"),
        ("NR base graph 1, L0 = 384, 51 sizes", design_file(folder, nr, nr_sizes)),
    ]
    matrix = AUTHORS / "proto16x6x1200SEED1808_v1.txt"
    if matrix.exists():
        design = design_file(
            folder, matrix, list(range(5, 1201, 5)), "parity = [1, 2, 3, 4, 5, 14]"
        )
        found.append(("paper's 6 x 16, L0 = 1200, 240 sizes", design))
    else:
        print(f"skipped the 6 x 16 matrix: {matrix} is absent", file=sys.stderr)
    return found


def measure(design: str, environment: dict[str, str] | None = None) -> tuple[float, float, int]:
    """Wall seconds, CPU seconds and peak megabytes."""
    started = time.monotonic()
    command = [sys.executable, "-P", "-m", "fsml_hw", "search", design]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"search {design} failed")
    return time.monotonic() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


def main() -> int:
    rows, missed = [], False
    with tempfile.TemporaryDirectory() as folder:
        for label, design in cases(Path(folder)):
            wall, cpu, megabytes = measure(design)
            ratio = cpu / measure(design, release_environment())[1]
            missed |= ratio > MOST_RATIO or megabytes > MOST_MEGABYTES
            rows.append([label, f"{wall:.1f}", f"{cpu:.1f}", f"{ratio:.2f}", megabytes])
    print_table(["search", "wall s", "CPU s", "over the release", "peak MB"], rows)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
