import csv
import json
import signal
import subprocess
import sys
import time

import pytest

from fsml_hw.design.load import load_design
from support import run_cli

QUICK = "simulate", "ccsds-tc-n128", "--frames", 500


def test_json_csv_and_table_agree(tmp_path):
    arguments = *QUICK, "--ebn0", "1:1.3:0.1,3"
    points = json.loads(run_cli(*arguments, "--json").stdout)
    assert [point["ebn0_db"] for point in points] == [1, 1.1, 1.2, 1.3, 3]
    assert all(point["fer"] == point["frame_errors"] / 500 for point in points)
    assert all(point["ber"] == point["bit_errors"] / (500 * 64) for point in points)
    table = run_cli(*arguments, "--csv", tmp_path / "new" / "a.csv").stdout.splitlines()[1:]
    assert [int(line.split()[3]) for line in table] == [point["frame_errors"] for point in points]
    with (tmp_path / "new" / "a.csv").open() as file:
        assert list(csv.DictReader(file)) == [{k: str(v) for k, v in p.items()} for p in points]


def test_plot_holds_every_curve_and_repeats_exactly(tmp_path):
    arguments = "simulate", "wimax-r12", "wimax-r12-fsm", "--size", 24, "--size", 28
    for name in ("a.svg", "b.svg"):
        run_cli(*arguments, "--ebn0", "1,9", "--frames", 64, "--plot", tmp_path / name)
    image = (tmp_path / "a.svg").read_text()
    assert image == (tmp_path / "b.svg").read_text()
    assert all(f"wimax-r12{end} Z={z}" in image for end in ("", "-fsm") for z in (24, 28))


def test_target_fer_gives_an_snr_that_has_it(tmp_path):
    arguments = "simulate", "ccsds-tc-n128", "--modulation", "qpsk", "--json"
    result = run_cli(
        *arguments, "--target-fer", 0.05, "--errors", 500, "--plot", tmp_path / "a.png"
    )
    [found] = json.loads(result.stdout)
    [point] = json.loads(run_cli(*arguments, "--esn0", found["esn0_db"], "--errors", 2000).stdout)
    assert point["fer"] == pytest.approx(0.05, rel=0.15)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_designs_path_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "=$x^$.toml"
    run_cli("init", "ccsds-tc-n128", "-o", "plain.toml")
    (tmp_path / "plain.toml").rename(name)
    result = run_cli("simulate", name, "--ebn0", 1, "--csv", "a.csv", "--plot", "a.png")
    assert result.exit_code == 0
    assert (tmp_path / "a.csv").read_text().splitlines()[1].startswith(f"'{name},")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give one of"),
        (["--ebn0", 1, "--esn0", 1], "give one of"),
        (["--ebn0", "1:0.5:3"], "first:last:step"),
        (["--ebn0", "1:1:3"], "first:last:step"),
        (["--ebn0", "1:2:9"], "first:last:step"),
        (["--ebn0", "1:3:0"], "first:last:step"),
        (["--ebn0", "1:3"], "first:last:step"),
        (["--ebn0", "nan"], "first:last:step"),
        (["--ebn0", "0:9:1e-300"], "more than 1000 points"),
        (["--ebn0", 4000], "from -100 to 100 dB"),
        (["--ebn0", 1, "--factor", 0.75], "belong to --decoder min-sum"),
        (["--ebn0", 1, "--decoder", "min-sum", "--factor", "nan"], "the factor is"),
        (["--ebn0", 1, "--decoder", "min-sum", "--offset", -1], "the offset is"),
        (["--ebn0", 1, "--size", 17], "has no size 17"),
        (["--ebn0", 1, "--plot", "a.doc"], ".png or .svg or .pdf"),
        (["--ebn0", 1, "--csv", "a", "--checkpoint", "a"], "a file of their own"),
        (["--ebn0", 1, "--csv", f"{__file__}/a.csv"], "cannot be written"),
        (["--ebn0", 1, "--jobs", 1, "--scheduler", ""], "not both"),
        (["--ebn0", 1, "--scheduler", ""], "address is empty"),
        (["--target-fer", 0], "the target FER"),
        (["--target-fer", 0.1, "--frames", 5], "chooses its own frames"),
    ],
)
def test_bad_input_gets_one_message(arguments, message):
    result = run_cli("simulate", "ccsds-tc-n128", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(("missing", "extra"), [("numba", "sim"), ("distributed", "cluster")])
def test_a_missing_extra_is_named(missing, extra):
    script = f"import sys; sys.modules['{missing}'] = None; from fsml_hw.cli import main; main()"
    arguments = ["simulate", "ccsds-tc-n128", "--ebn0=1", "--scheduler="]
    result = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )
    assert result.returncode == 2
    assert f"[{extra}]" in result.stderr and result.stderr.count("\n") == 1


def test_a_terminated_run_prints_and_keeps_what_it_counted(tmp_path):
    path = tmp_path / "run.json"
    arguments = ["simulate", "ccsds-tc-n128", "--ebn0=12", "--json", f"--checkpoint={path}"]
    command = [sys.executable, "-m", "fsml_hw", *arguments, "--errors=1000", "--jobs=1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        while process.poll() is None and not (path.exists() and "frames" in path.read_text()):
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)
        printed = json.loads(process.communicate()[0])
    assert process.returncode == 130
    assert json.loads(run_cli(*arguments, "--frames=1").stdout) == printed


def test_tune_writes_what_it_prints_and_keeps_comments(tmp_path):
    path = tmp_path / "short.toml"
    run_cli("init", "ccsds-tc-n128", "-o", path)
    path.write_text("# mine\n" + path.read_text())
    arguments = "tune", path, "--target-fer", 0.1, "--errors", 30
    found = json.loads(run_cli(*arguments, "--json", "--write").stdout)
    written = load_design(path).arithmetic
    assert all(getattr(written, key) == found[key] for key in ("gain", "factor", "offset"))
    assert path.read_text().startswith("# mine\n")
    before, after = run_cli(*arguments).stdout.splitlines()[1:3]
    assert before.split()[1:] == after.split()[1:]


def test_tune_cannot_write_a_builtin():
    result = run_cli("tune", "wimax-r12", "--write")
    assert result.exit_code == 2 and "fsml-hw init wimax-r12" in result.stderr
