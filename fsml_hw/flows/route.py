"""The routed clock on an ECP5."""

import json
import tempfile
from collections.abc import Callable
from pathlib import Path

from fsml_hw.design.design import Design
from fsml_hw.emit.render import render
from fsml_hw.emit.rtl import decoder_files
from fsml_hw.errors import FsmlError
from fsml_hw.flows.tools import first_errors, run_tool, synthesis_tool
from fsml_hw.flows.yosys import TARGETS, run_yosys_or_fail
from fsml_hw.hardware.beats import beat_lanes

DEVICE = "ECP5-85k, speed 8"
_NEXTPNR_OPTIONS = "--85k --package CABGA381 --speed 8 --freq 150 --timing-allow-fail --seed 1"


def routed_mhz(design: Design, on_line: Callable[[str], None]) -> float:
    """Place and route the decoder. `on_line` gets nextpnr's log as it is written."""
    nextpnr = synthesis_tool("nextpnr-ecp5")
    wrapper = render("flows/pin_wrapper.v", name=design.name, beat=beat_lanes(design))
    with tempfile.TemporaryDirectory(prefix="fsml-hw-") as scratch:
        directory = Path(scratch)
        run_yosys_or_fail(
            directory,
            decoder_files(design) | {"pin_wrapper.v": wrapper},
            f"{TARGETS['ecp5'].flat} -top pin_wrapper -json netlist.json",
        )
        files = ["--json", "netlist.json", "--report", "report.json"]
        status, output = run_tool(
            [nextpnr, *_NEXTPNR_OPTIONS.split(), *files], directory, on_line=on_line
        )
        if status:
            raise FsmlError(f"nextpnr failed on {DEVICE}: {first_errors(output)}")
        clocks = json.loads((directory / "report.json").read_bytes())["fmax"]
    return min(float(clock["achieved"]) for clock in clocks.values())
