"""Measures the bench: does a default `verify` catch every planted fault that has an effect?"""

import argparse
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path

from long_run import CLOCKS, HARNESS, exchange_file, long_run
from mutants import Mutant, all_mutants, original, victims

from fsml_hw import load_design
from fsml_hw.bench.effort import choose_effort
from fsml_hw.bench.jobs import Job, plan_jobs
from fsml_hw.cli.output import print_table
from fsml_hw.design.design import Design
from fsml_hw.emit.rtl import decoder_files, dma_top_files, encoder_files, rom_files
from fsml_hw.files.atomic import write_atomically
from fsml_hw.files.manifest import checksum
from fsml_hw.flows.simulator import Simulator
from fsml_hw.flows.tools import write_sources
from fsml_hw.flows.verify import link_file
from fsml_hw.processors import available_processors

OUTCOMES = "caught", "equivalent", "timing only", "does not build", "GAP"
CAUGHT, EQUIVALENT, TIMING_ONLY, UNBUILDABLE, GAP = OUTCOMES
_EVIDENCE_LENGTH = 100
_VERDICTS = Path("build/long-runs")
_UNIT_FILES = {
    "decoder": cache(decoder_files),
    "encoder": cache(encoder_files),
    "decoder_axi": cache(partial(dma_top_files, core="decoder")),
    "encoder_axi": cache(partial(dma_top_files, core="encoder")),
}
_LATER_TESTS = ["bad-frames", "in-flight", "rows", "checker", "stream-2", "back-pressure"]


def _units(mutant: Mutant) -> list[str]:
    """The innermost tops that hold it."""
    units = [unit for unit, files in _UNIT_FILES.items() if mutant.path in files(mutant.design)]
    return [unit for unit in units if not unit.endswith("_axi")] or units


def _likeliest_first(jobs: list[Job], mutant: Mutant) -> list[Job]:
    """The order changes only how soon a fault is found."""
    order = ["stream-1", "resets", *_LATER_TESTS]
    if _units(mutant)[0].endswith("_axi"):
        order = [job.name for job in reversed(jobs) if job.unit in _units(mutant)]
    elif "decoder" not in _units(mutant):
        order = ["encoder", "banks", "link"]
    elif mutant.path in rom_files(mutant.design) and mutant.module != "delay":
        order.insert(0, jobs[0].name)
    elif mutant.kind == "reset or flush guard":
        order.insert(0, "resets")
    if "encoder" in _units(mutant):
        order.insert(2, "encoder")
    return sorted(jobs, key=lambda job: order.index(job.name) if job.name in order else len(order))


def bench_results(
    design: Design, files: dict[str, str], mutant: Mutant | None = None
) -> Iterator[tuple[str, str | None]]:
    """Each test of a default `verify` with its failure, run as it is asked for."""
    simulator, effort = Simulator("icarus"), choose_effort("icarus", design, design.modes)
    jobs = plan_jobs(design, design.modes, 1, None, True, effort)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        sources = write_sources(folder, files | link_file(design))
        for job in _likeliest_first(jobs, mutant) if mutant else jobs:
            build = folder / f"build-{job.unit}"
            complaint = None if build.exists() else simulator.build(job, sources, build)
            yield job.name, complaint or simulator.run(job, build, folder / job.name).failure


def remembered_long_run(design: Design, unit: str, files: dict[str, str]) -> str:
    """What a fault does to the ports stays true while the bench is being improved."""
    own = {path: files[path] for path in sorted(_UNIT_FILES[unit](design))}
    key = repr([own, CLOCKS, HARNESS.read_text()]).encode() + exchange_file(design, unit)
    path = _VERDICTS / checksum(key)
    if not path.exists():
        write_atomically(path, long_run(design, unit, own).encode())
    return path.read_text()


def _effect(mutant: Mutant) -> tuple[str, str]:
    """The outcome if the bench does not catch it, and the evidence."""
    design, effect = mutant.design, (EQUIVALENT, "")
    for unit in _units(mutant):
        result = remembered_long_run(design, unit, mutant.files())
        if not result.startswith("SAME"):
            return GAP, f"{unit} {result}"
        if result != remembered_long_run(design, unit, original(design)):
            effect = TIMING_ONLY, f"{unit} {result}"
    return effect


def judge(mutant: Mutant) -> tuple[str, str]:
    """The outcome, and the evidence for it."""
    for name, failure in bench_results(mutant.design, mutant.files(), mutant):
        if failure:
            outcome = UNBUILDABLE if failure.startswith("compile error") else CAUGHT
            return outcome, f"{name}: {failure.splitlines()[0][:_EVIDENCE_LENGTH]}"
        # The long run takes less time than the rest of the bench, so it comes second.
        if (effect := _effect(mutant))[0] != GAP:
            break
    return effect


def check_original(design: Design) -> None:
    runs = [remembered_long_run(design, unit, original(design)) for unit in _UNIT_FILES]
    print(f"{design.name}, no fault planted: {'; '.join(runs)}", flush=True)
    failures = [failure for _, failure in bench_results(design, original(design)) if failure]
    if failures or not all(run.startswith("SAME") for run in runs):
        sys.exit(f"the original fails: {failures or runs}")


def measure(title: str, mutants: list[Mutant], jobs: int) -> int:
    """Prints the score, and returns the number of gaps."""

    def outcome(mutant: Mutant) -> str:
        found, evidence = judge(mutant)
        print(f"{found:15}{mutant}  [{evidence}]", file=sys.stderr, flush=True)
        return found

    with ThreadPoolExecutor(jobs) as pool:
        outcomes = list(pool.map(outcome, mutants))
    counts = Counter(zip((mutant.kind for mutant in mutants), outcomes, strict=True))
    kinds = sorted({mutant.kind for mutant in mutants})
    rows = [[kind, *(counts[kind, each] for each in OUTCOMES)] for kind in kinds]
    print_table([title, *OUTCOMES], [*rows, ["all", *map(outcomes.count, OUTCOMES)]])
    for mutant, found in zip(mutants, outcomes, strict=True):
        if found == GAP:
            print(f"{GAP}: {mutant}")
    return outcomes.count(GAP)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100, help="mutants of wimax-r12-fsm")
    parser.add_argument("--only", type=Path, help="run just the mutants that this log names")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=available_processors())
    options = parser.parse_args()
    real = all_mutants([load_design("wimax-r12-fsm")], options.seed)
    groups = {
        "small design": all_mutants(victims(), options.seed),
        "wimax-r12-fsm": random.Random(options.seed).sample(real, options.count),
    }
    if options.only:
        log = options.only.read_text()
        groups = {title: [m for m in group if str(m) in log] for title, group in groups.items()}
    with ThreadPoolExecutor(options.jobs) as pool:
        list(pool.map(check_original, {m.design for group in groups.values() for m in group}))
    return int(
        sum(measure(title, group, options.jobs) for title, group in groups.items() if group) > 0
    )


if __name__ == "__main__":
    sys.exit(main())
