"""The tables of docs/performance.md that shapes.py does not make."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from resource import RUSAGE_CHILDREN, getrusage

from markdown import print_markdown

from fsml_hw import load_design, search_scales
from fsml_hw.design.analysis import with_scales
from fsml_hw.design.arithmetic import complete_arithmetic
from fsml_hw.design.shape import Shape
from fsml_hw.flows.synth import area
from fsml_hw.flows.yosys import yosys_version
from fsml_hw.hardware.encoder import encoder_plan
from fsml_hw.hardware.lone_frame import lone_frame
from fsml_hw.hardware.rom import exponent_rom
from fsml_hw.hardware.timing import frame_interval

WIMAX = load_design("wimax-r12-fsm")
FAMILIES = "wimax-r12-fsm wimax wifi nr-bg1 nr-bg2 ar4ja-r12-k1024 ar4ja-r45-k4096 ccsds-tc-n128"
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
    intervals = ["Interval, 1 frame", "2 frames", "Encoder interval"]
    yield ["Design", "Blocks", "Clocks an iteration, alone", *intervals, "`generate`, s"]
    for name in FAMILIES.split():
        design = load_design(name)
        modes = [design.mode(code.sizes[-1], code.name) for code in design.codes]
        shaped = [replace(design, shape=Shape(frames_in_flight=frames)) for frames in (1, 2)]
        yield [
            f"`{name}`",
            span(len(mode.matrix.circulants) for mode in modes),
            span(lone_frame(design, mode).clocks_per_iteration for mode in modes),
            *(span(frame_interval(each, mode, 10) for mode in modes) for each in shaped),
            span(encoder_plan(design).engine_clocks),
            f"{generate_seconds(name):.1f}",
        ]


def areas() -> Rows:
    yield ["Core", "Target", "LUTs", "Flip-flops", "LUT RAM", "Block RAM", "DSPs"]
    four_bits = replace(WIMAX, arithmetic=complete_arithmetic(WIMAX.column_degree, llr_bits=4))
    folded = replace(WIMAX, shape=Shape(24))
    smallest = replace(four_bits, shape=Shape(8, frames_in_flight=1, lut_inputs=4))
    for label, design, target, unit in [
        ("Decoder, `llr_bits = 4`", four_bits, "xc7", "decoder"),
        ("Decoder, 24 lanes, `beat_lanes = 16`", replace(folded, beat_lanes=16), "xc7", "decoder"),
        ("Decoder, 8 lanes, 1 frame, `llr_bits = 4`", smallest, "ice40", "decoder"),
        ("Encoder", WIMAX, "xc7", "encoder"),
        ("Encoder, 24 lanes", folded, "xc7", "encoder"),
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
        print_markdown(tables[name]())


if __name__ == "__main__":
    main()
