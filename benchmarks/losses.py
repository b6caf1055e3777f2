"""What the default arithmetic loses to layered sum-product: the tables of docs/simulation.md."""

from dataclasses import replace

import click

from fsml_hw.cli.options import jobs_option
from fsml_hw.cli.output import print_table
from fsml_hw.design.arithmetic import LLR_BITS, complete_arithmetic
from fsml_hw.design.builtin import BUILTINS
from fsml_hw.design.design import Design, Mode
from fsml_hw.design.load import load_design
from fsml_hw.model.decoder import DEFAULT_ITERATIONS
from fsml_hw.sim.curves import open_simulator
from fsml_hw.sim.tuning import Bench, representative_modes

TARGET_FER = 1e-2
ERRORS = 200
LARGEST_SIZE = 128
"""NR goes up to 384, where sum-product would take most of the run."""
HEADINGS = ["Z", "gain", "factor", "offset", "Eb/N0", "loss", "+-95%"]


def loss_cells(bench: Bench, design: Design, mode: Mode) -> list[object]:
    arithmetic = design.arithmetic
    found = bench.waterfall(mode, arithmetic, arithmetic, ERRORS)
    decibels = [f"{value:.2f}" for value in (found.after_db, found.loss_db, found.margin_db)]
    return [mode.size, arithmetic.gain, arithmetic.factor, arithmetic.offset, *decibels]


def width_rows(bench: Bench) -> list[list[object]]:
    design, rows = load_design("wimax-r12-fsm"), []
    for bits in LLR_BITS:
        narrowed = replace(design, arithmetic=complete_arithmetic(design.column_degree, bits))
        rows.append([bits, *loss_cells(bench, narrowed, design.mode(96))])
    return rows


def builtin_rows(bench: Bench) -> list[list[object]]:
    return [
        [design.origin, mode.code.name, *loss_cells(bench, design, mode)]
        for design in map(load_design, BUILTINS)
        for mode in representative_modes([m for m in design.modes if m.size <= LARGEST_SIZE])
    ]


@click.command()
@jobs_option
def main(jobs: int | None) -> None:
    with open_simulator(jobs, checkpoint="build/losses.json") as simulator:
        bench = Bench(simulator, [], TARGET_FER, DEFAULT_ITERATIONS, seed=3)
        print_table(["LLR bits", *HEADINGS], width_rows(bench))
        print()
        print_table(["design", "code", *HEADINGS], builtin_rows(bench))


if __name__ == "__main__":
    main()
