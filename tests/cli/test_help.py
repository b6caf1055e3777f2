"""Help texts, and the examples in them."""

import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

from fsml_hw.cli import COMMANDS, main
from support import ROOT, run_cli


def command(name):
    return main.get_command(click.Context(main), name)


def examples(name):
    lines = re.findall(r"^ +fsml-hw (.*)", run_cli(name, "--help").stdout, re.M)
    return list(map(shlex.split, lines))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_explained_and_every_command_has_an_example(name):
    options = [each for each in command(name).params if isinstance(each, click.Option)]
    assert [each.name for each in options if not re.match(r"\w", each.help or "")] == []
    assert not re.search(r"<=|>=|RANGE", run_cli(name, "--help").stdout)
    assert {first for first, *_ in examples(name)} == {name}
    for _, *arguments in examples(name):
        command(name).make_context(name, arguments)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--seed=-1", "-1 is too small; the least is 0"),
        ("--iterations=256", "256 is too large; the most is 255"),
        ("--iterations=1.5", "not a valid integer"),
    ],
)
def test_a_number_out_of_bounds_is_told_the_bound(option, message):
    result = run_cli("simulate", "wimax-r12", option)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.full
def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    walkthrough = (ROOT / "docs" / "walkthrough.md").read_text()
    Path("mother.txt").write_text(re.search(r"<<END\n(.*?)END", walkthrough, re.S)[1])
    Path("capture.i8").write_bytes(bytes([9]) * 2 * 576)
    Path("messages.bin").write_bytes(bytes(range(8)))
    for name in COMMANDS:
        if name == "compare":
            shutil.copy("vectors/dma/output.bin", "replies.bin")
        for arguments in examples(name):
            result = run_cli(*arguments)
            assert result.exit_code == 0, (arguments, result.stderr)


@pytest.mark.parametrize("name", ["cycles", "search"])
def test_each_girth_has_a_panel_of_its_own(name, tmp_path):
    assert run_cli(name, "wimax-r12-fsm", "--plot", tmp_path / "plot.svg").exit_code == 0
    assert re.findall(r"girth \d", (tmp_path / "plot.svg").read_text()) == ["girth 4", "girth 6"]
    (tmp_path / "notes.png").write_text("mine")
    assert "is no picture" in run_cli(name, "wimax-r12", "--plot", tmp_path / "notes.png").stderr
