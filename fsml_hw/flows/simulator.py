"""Building one module for a simulator, and running one cocotb job on it."""

import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

from fsml_hw.bench.jobs import HEARTBEAT_FILE, JOB_VARIABLE, TALLY_FILE, Job, Tally
from fsml_hw.flows.tools import first_errors, require_icarus, verilator_environment
from fsml_hw.hardware.table import bits_for
from fsml_hw.rendering.environment import render

SimulatorName = Literal["icarus", "verilator"]
STUCK_SECONDS = 120.0
"""A simulation whose clock stands still for this long is in a combinational loop."""

_STREAM_UNITS = ("decoder", "encoder", "link")
# Settings of an enclosing pytest or cocotb run would change which tests run, and how.
_FOREIGN_VARIABLES = ("PYTEST_CURRENT_TEST", "COCOTB_", "WAVES", "GUI", "MAKEFLAGS")


@dataclass(frozen=True)
class TestResult:
    __test__ = False  # not a pytest class

    name: str
    failure: str | None
    seconds: float
    tally: Tally = field(default_factory=Tally)
    waves: Path | None = None


class Simulator:
    def __init__(self, name: SimulatorName, waves: bool = False) -> None:
        self.name, self.waves = name, waves
        self.stopping = threading.Event()
        self._environment = {
            key: value
            for key, value in os.environ.items()
            if not key.startswith(_FOREIGN_VARIABLES)
        } | {"OPENBLAS_NUM_THREADS": "1", "COCOTB_REWRITE_ASSERTION_FILES": ""}
        if name == "verilator":
            self._environment |= verilator_environment()
        else:
            require_icarus()

    def build(self, job: Job, sources: Sequence[Path], directory: Path) -> str | None:
        """Compile the job's unit. Returns the compiler's complaint, if it has one."""
        directory.mkdir(parents=True)
        top, options = f"{job.design.name}_{job.unit}", []
        if self.name == "verilator":
            streams = job.unit in _STREAM_UNITS
            public = render("flows/public.vlt", top=top, name=job.design.name, streams=streams)
            (directory / "public.vlt").write_text(public)
            options = ["--no-public-flat-rw", "-Wno-fatal", "-O3", str(directory / "public.vlt")]
        arguments = {
            "sources": [str(path.resolve()) for path in sources],
            "hdl_toplevel": top,
            "build_dir": str(directory),
            "build_args": options,
            "parameters": {"WIDTH": bits_for(job.design.lanes)} if job.unit == "shifter" else {},
            "timescale": ["1ns", "1ps"],
            "waves": self.waves,
        }
        if self._call("build", arguments, directory) == 0:
            return None
        log = _log(directory).split("Traceback (most recent call last)")[0]
        return f"compile error: {first_errors(log or _log(directory))}"

    def run(self, job: Job, build: Path, directory: Path) -> TestResult:
        directory.mkdir(parents=True)
        (directory / "job.pickle").write_bytes(pickle.dumps(job))
        (directory / HEARTBEAT_FILE).touch()
        module, test = job.test.rsplit(".", 1)
        waves = directory / ("dump.fst" if self.name == "icarus" else "dump.vcd")
        arguments = {
            "test_module": module,
            "test_filter": rf"\.{test}$",
            "hdl_toplevel": f"{job.design.name}_{job.unit}",
            "hdl_toplevel_lang": "verilog",
            "build_dir": str(build),
            "test_dir": str(directory),
            "results_xml": str(directory / "results.xml"),
            "extra_env": {JOB_VARIABLE: str(directory / "job.pickle")},
            "plusargs": [f"+dumpfile_path={waves}"],
            "waves": self.waves,
        }
        start = time.monotonic()
        status = self._call("test", arguments, directory)
        tally_file = directory / TALLY_FILE
        tally = pickle.loads(tally_file.read_bytes()) if tally_file.exists() else Tally()
        if status is None:
            failure: str | None = "hang: simulation time stands still; is there a loop? (watchdog)"
        else:
            failure = _failure(directory, test) or (
                None if tally.checked else "the test checked nothing"
            )
        seconds = time.monotonic() - start
        return TestResult(job.name, failure, seconds, tally, waves if waves.exists() else None)

    def _call(self, step: str, arguments: Mapping[str, object], directory: Path) -> int | None:
        """The exit status, or None if the process had to be ended."""
        request = json.dumps([self.name, step, arguments])
        heartbeat = directory / HEARTBEAT_FILE
        with (directory / "log.txt").open("w") as log:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "fsml_hw.flows.cocotb_process", request],
                cwd=directory,
                env=self._environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                process_group=0,
            )
        try:
            while not self.stopping.is_set():
                with suppress(subprocess.TimeoutExpired):
                    return process.wait(0.2)
                if heartbeat.exists() and time.time() - heartbeat.stat().st_mtime > STUCK_SECONDS:
                    break
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        return None


def _log(directory: Path) -> str:
    return (directory / "log.txt").read_text(errors="replace")


def _failure(directory: Path, test: str) -> str | None:
    """cocotb's runner does not fail with its tests, so the results file decides."""
    try:
        cases = list(ElementTree.parse(directory / "results.xml").iter("testcase"))
    except (OSError, ElementTree.ParseError):
        cases = []
    cases = [case for case in cases if case.get("name") == test]  # cocotb 2.0 lists the others too
    if len(cases) != 1 or cases[0].find("skipped") is not None:
        return f"no test ran: {first_errors(_log(directory))}"
    for problem in cases[0]:
        if problem.tag in ("failure", "error"):
            if "SimFailure" in (problem.get("type"), problem.get("error_type")):
                return "the simulation ended before the test did; does the RTL call $finish?"
            message = problem.get("message") or problem.get("error_msg")
            return message or first_errors(_log(directory))
    return None
