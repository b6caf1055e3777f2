import json

import pytest

from fsml_hw import load_design
from support import run_cli

QUICK = "--simulate", "--target-fer", 1e-2, "--errors", 40, "--json"


def test_the_papers_r_stays_when_no_other_is_measurably_better(tmp_path):
    options = (
        "search",
        "wimax-r12-fsm",
        "--size",
        24,
        *QUICK,
        "--checkpoint",
        tmp_path / "race.json",
    )
    first, again = run_cli(*options).stdout, run_cli(*options).stdout
    [result] = json.loads(first)
    found = result["simulation"]
    assert (result["scale"], found["paper_scale"]) == (95, 95)
    assert found["gain_low_db"] < 0 < found["gain_high_db"]
    assert again == first


@pytest.mark.full
def test_a_code_with_fewer_errors_replaces_the_one_with_fewer_cycles(tmp_path):
    path = tmp_path / "ar4ja.toml"
    run_cli("init", "ar4ja-r45-k4096", "--sizes", 16, "--lifting", "fsm", "-o", path)
    assert load_design(path).mode().scale == 44
    options = "--simulate", "--target-fer", 5e-4, "--errors", 100, "--write", "--json"
    [result] = json.loads(run_cli("search", path, *options).stdout)
    assert load_design(path).mode().scale == result["scale"] != 44
    assert result["simulation"]["errors"] < 0.75 * result["simulation"]["paper_errors"]


def test_options_of_the_race_need_it():
    assert "--errors needs --simulate" in run_cli("search", "wimax-r12", "--errors", 5).stderr
