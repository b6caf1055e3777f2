"""Prints the tables of docs/performance.md, all but the routed clock."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from resource import RUSAGE_CHILDREN, getrusage

from fsml_hw import load_design, search_scales
from fsml_hw.design.analysis import with_scales
from fsml_hw.design.arithmetic import complete_arithmetic
from fsml_hw.design.builtin import BUILTINS
from fsml_hw.flows.synth import area
from fsml_hw.flows.yosys import yosys_version
from fsml_hw.hardware.decoder import code_schedule
from fsml_hw.hardware.encoder import encoder_plan
from fsml_hw.hardware.rom import exponent_rom
from fsml_hw.hardware.timing import core_timing

WIMAX = load_design("wimax-r12-fsm")
Rows = Iterator[list[object]]


def span(values: Iterable[float], form: str = ",") -> str:
    ordered = sorted(values)
    low, high = f"{ordered[0]:{form}}", f"{ordered[-1]:{form}}"
    return low if low == high else f"{low} to {high}"


def generate_seconds(name: str) -> float:
    before = sum(getrusage(RUSAGE_CHILDREN)[:2])
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "fsml_hw", "generate", name, "-o", folder]
        subprocess.run(command, check=True, capture_output=True)
    return sum(getrusage(RUSAGE_CHILDREN)[:2]) - before


def clocks() -> Rows:
    yield [
        "Design",
        "Blocks",
        "Clocks an iteration",
        "Over blocks",
        "Frame interval",
        "Encoder interval",
        "`generate`, s",
    ]
    for name in BUILTINS:
        design = load_design(name)
        pairs = [(code_schedule(c).clocks, len(c.mother.circulants)) for c in design.codes]
        yield [
            f"`{name}`",
            span(blocks for _, blocks in pairs),
            span(count for count, _ in pairs),
            span((count / blocks for count, blocks in pairs), ".2f"),
            span(core_timing(design, mode, 10).frame_interval for mode in design.modes),
            span(encoder_plan(design).engine_clocks),
            f"{generate_seconds(name):.1f}",
        ]


def areas() -> Rows:
    yield ["Core", "Target", "LUTs", "Flip-flops", "LUT RAM", "Block RAM", "DSPs"]
    four_bits = replace(WIMAX, arithmetic=complete_arithmetic(WIMAX.column_degree, llr_bits=4))
    for label, design, target, unit in [
        ("Decoder", WIMAX, "xc7", "decoder"),
        ("Decoder, `llr_bits = 4`", four_bits, "xc7", "decoder"),
        ("Decoder, `beat_lanes = 16`", replace(WIMAX, beat_lanes=16), "xc7", "decoder"),
        ("Decoder", WIMAX, "ecp5", "decoder"),
        ("Decoder", WIMAX, "ice40", "decoder"),
        ("Encoder", WIMAX, "xc7", "encoder"),
    ]:
        used = area(design, target, unit, by_module=False).total
        yield [label, target, *(f"{count:,}" for count in used.values())]


def roms() -> Rows:
    yield ["Sizes", "Form", "Bits", "LUTs", "Flip-flops", "LUT RAM", "Block RAM", "DSPs"]
    every_size = replace(WIMAX, codes=(replace(WIMAX.codes[0], sizes=tuple(range(24, 97))),))
    for family in (WIMAX, with_scales(every_size, search_scales(every_size))):
        for design in (replace(family, rom="computed"), replace(family, rom="expanded")):
            bits = sum(table.total_bits for table in exponent_rom(design).tables)
            used = area(design, "xc7", "rom", by_module=False).total
            yield [len(design.modes), f"`{design.rom}`", f"{bits:,}", *used.values()]


def main() -> None:
    tables = {table.__name__: table for table in (clocks, areas, roms)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", action="append", choices=tables)
    print(yosys_version())
    for name in parser.parse_args().table or tables:
        print()
        for index, row in enumerate(tables[name]()):
            print(f"| {' | '.join(map(str, row))} |", flush=True)
            if not index:
                print("|---" + "|--:" * (len(row) - 1) + "|")


if __name__ == "__main__":
    main()
