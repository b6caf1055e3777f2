import json
import os
import pty
import re
import shlex
import signal
import subprocess
import sys

import pytest

from fsml_hw.design.analysis import count_cycles
from fsml_hw.design.load import load_design
from support import ROOT, run_cli

GRAPH = "1 1 1 1 1 0 0\n1 0 1 0 1 1 0\n0 1 1 1 0 1 1\n1 1 0 1 0 0 1\n"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "graph.txt").write_text(GRAPH)
    (tmp_path / "regular.txt").write_text("1 1 1 1 1\n" * 3)


@pytest.mark.full
def test_the_documented_command_remakes_the_built_in_without_numba():
    manual = (ROOT / "docs" / "optimize.md").read_text()
    arguments = shlex.split(re.search(r"\$ fsml-hw (optimize .* -o g8.toml)", manual)[1])
    program = "import sys; sys.modules['numba'] = None; from fsml_hw.cli import main; main()"
    printed = subprocess.check_output([sys.executable, "-c", program, *arguments], text=True)
    made, built_in = load_design("g8.toml"), load_design("wimax-r12-g8")
    assert (made.codes, made.arithmetic) == (built_in.codes, built_in.arithmetic)
    assert "\n".join(printed.splitlines()[:3]) in manual


def test_json_compares_the_input_with_the_file_that_is_written():
    result = run_cli("optimize", "wimax-r12-fsm", "-o", "new.toml", "--budget", 3000, "--json")
    records = json.loads(result.stdout)
    designs = ("wimax-r12-fsm", "new.toml")
    old, new = (json.loads(run_cli("cycles", d, "--json").stdout) for d in designs)
    for record, before, after in zip(records, old, new, strict=True):
        assert {"code": "r12", "size": record["size"], **record.pop("before")} == before
        assert record == after
    assert new != old


def test_new_sizes_are_compared_at_their_best_r():
    arguments = ("--sizes", "25,96", "--budget", 500, "--json")
    records = json.loads(run_cli("optimize", "wimax-r12-fsm", "-o", "a.toml", *arguments).stdout)
    run_cli("init", "wimax-r12-fsm", "--sizes", "25,96", "-o", "searched.toml")
    searched = load_design("searched.toml").modes
    assert [(r["size"], r["before"]["scale"]) for r in records] == [
        (mode.size, mode.scale) for mode in searched
    ]


def test_a_base_graph_then_its_design_then_its_matrix_can_each_be_the_input(tmp_path):
    first = run_cli("optimize", "graph.txt", "--mother-size", 20, "--budget", 1, "-o", "a.toml")
    assert first.stdout.splitlines()[1].split()[:5] == ["main", "20", "-", "-", "-"]
    for source, output in (("a.toml", "b.toml"), ("a_main.txt", "c.toml")):
        assert run_cli("optimize", source, "--budget", 500, "-o", output).exit_code == 0
    girths = [count_cycles(load_design(f"{name}.toml").modes)[0].length for name in "abc"]
    assert girths[0] == 4 < girths[1] == girths[2]
    assert [load_design(f"{name}.toml").name for name in "abc"] == ["a", "a", "c"]
    assert "optimize a.toml --seed 1 --budget 500" in (tmp_path / "b.toml").read_text()


def test_ctrl_c_writes_the_best_so_far(tmp_path):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "fsml_hw", "optimize", "wimax-r12-fsm", "-o", "new.toml"]
    with subprocess.Popen(
        [*command, "--budget", "3000000"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        text=True,
        env=os.environ | {"TERM": "xterm"},
        # A test run in the background would hand down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while not re.search(rb" [1-9]%", shown):
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        table, _ = process.communicate(timeout=60)
    os.close(screen)
    assert process.returncode == 130
    assert len(table.splitlines()) == 20
    assert {girth.length for girth in count_cycles(load_design("new.toml").modes)} == {8}
    assert "interrupted" in (tmp_path / "new.toml").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("graph.txt -o new.toml", "give the largest as --mother-size"),
        ("graph.txt --mother-size 9 --sizes 5,10 -o new.toml", "above the mother size 9"),
        ("graph.txt --mother-size 9 -o graph.txt --force", "is the input"),
        ("regular.txt --mother-size 31 -o new.toml", "no exponents make this base graph encodable"),
        ("wimax-r12 --sizes 24:4:96 -o new.toml", "--sizes: 24:4:96 is not a range"),
        ("wimax-r12 --sizes 24,24 -o new.toml", "has 24 twice"),
        ("wimax-r12 --sizes 0 -o new.toml", "sizes has 0"),
        ("wimax-r12 --mother-size 48 -o new.toml", "its own mother size"),
        ("wimax-r12 -o graph.txt", "already exists"),
        ("wimax-r12 -o graph.txt/new.toml", "cannot be written"),
        ("wimax-r12 -o .", "is a folder"),
        ("wimax-r21 -o new.toml", "no such file or built-in"),
        ("ccsds-tc-n128 --sizes 1 --budget 200 -o new.toml", "merges a block"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(arguments, message, tmp_path):
    result = run_cli("optimize", *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["graph.txt", "regular.txt"]
    assert (tmp_path / "graph.txt").read_text() == GRAPH
