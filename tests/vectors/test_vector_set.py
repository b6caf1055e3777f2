import csv
import hashlib
import io
import json
import re
from dataclasses import replace

import numpy as np
import pytest

from fsml_hw import FsmlError, FsmlWarning, decode, load_design, write_vectors
from fsml_hw.files.tree import compare_tree
from fsml_hw.vectors.recipe import Recipe
from fsml_hw.vectors.vector_set import vector_tree
from support import ROOT, design_of, run_cli, vector_files

CELLS = [[3, 7, 1, 0, -1, 5], [5, -1, 0, 0, 0, 2], [[1, 9], 4, 1, -1, 0, -1]]


def toy(sizes=(11,)):
    return design_of(CELLS, 19, sizes, punctured=(1,), parity=(3, 4, 5))


def hex_words(content):
    return [int(line, 16) for line in content.decode().splitlines()]


def lanes_of(words, lanes, bits):
    return [word >> bits * lane & (1 << bits) - 1 for word in words for lane in range(lanes)]


@pytest.mark.parametrize("name", ["wimax-r12-fsm", "ccsds-tc-n128", "ar4ja-r45-k1024"])
def test_golden_set_has_not_drifted(name):
    folder = ROOT / "golden" / name
    recipe = Recipe(**json.loads((folder / "manifest.json").read_text())["recipe"])
    differences = compare_tree(folder, vector_tree(load_design(name), recipe))
    assert not differences, "if this change is meant, run: make golden"


@pytest.mark.parametrize(("beat_lanes", "whole"), [(None, True), (7, False)])
def test_every_format_holds_the_same_frames_as_the_model(beat_lanes, whole):
    design = replace(toy([11, 19]), beat_lanes=beat_lanes)
    mode = design.mode(11)
    files = vector_files(design, Recipe(sizes=(11,), count=2, whole_codeword=whole))
    manifest = json.loads(files.pop("manifest.json"))
    assert manifest["files"] == {p: hashlib.sha256(c).hexdigest() for p, c in files.items()}

    arrays = np.load(io.BytesIO(files["npz/main_z11.npz"]))
    result = decode(design, mode, arrays["llrs"])
    returned = slice(None) if whole else mode.message_positions
    assert (arrays["bits"] == result.bits[:, returned]).all()
    assert (arrays["message"] == arrays["codeword"][:, :33]).all()
    assert (arrays["iterations"] == result.iterations).all()
    assert (arrays["parity_ok"] == result.parity_ok).all()
    assert arrays["case"].tolist() == [frame["case"] for frame in manifest["frames"]]

    llrs, status = arrays["llrs"].view(np.uint8), result.iterations + 256 * result.parity_ok
    for name in ("message", "codeword", "bits"):
        words = hex_words(files[f"hex/main_z11/{name}.hex"])
        assert lanes_of(words, 11, 1) == arrays[name].ravel().tolist()
    assert lanes_of(hex_words(files["hex/main_z11/llrs.hex"]), 11, 8) == llrs.ravel().tolist()
    assert hex_words(files["hex/main_z11/status.hex"]) == status.tolist()

    assert hex_words(files["stream/status.hex"]) == status.tolist()
    assert hex_words(files["stream/control.hex"]) == [15 << 16 | whole << 25] * 10
    for port, frames, bits in (("input", llrs, 8), ("output", arrays["bits"], 1)):
        used, words = beat_lanes or 11, hex_words(files[f"stream/{port}.hex"])
        padded = np.pad(frames, ((0, 0), (0, -frames.shape[1] % used)))
        assert lanes_of(words, used, bits) == padded.ravel().tolist()
        assert max(words) < 1 << used * bits
        assert hex_words(files[f"stream/{port}_beats.hex"]) == [len(words) // 10] * 10
    sizes = {"control": 4, "status": 2, "input_beats": 4, "output_beats": 4}
    sizes |= {port: manifest[f"{port}_beat_bytes"] for port in ("input", "output")}
    for name, size in sizes.items():
        words = hex_words(files[f"stream/{name}.hex"])
        assert files[f"stream/{name}.bin"] == b"".join(w.to_bytes(size, "little") for w in words)


def test_adding_modes_leaves_the_files_of_the_others_unchanged():
    recipe = Recipe(ebn0_db=(2.0,), trace=True)
    before, after = vector_files(toy([11]), recipe), vector_files(toy([7, 11, 19]), recipe)
    of_mode = [path for path in before if "main_z11" in path]
    assert len(of_mode) == 13
    assert all(before[path] == after[path] for path in of_mode)


def test_a_frame_depends_on_the_seed_but_not_on_the_other_frames():
    def llrs(**options):
        files = vector_files(toy(), Recipe(**options))
        return np.load(io.BytesIO(files["npz/main_z11.npz"]))["llrs"].tolist()

    alone = llrs(cases=("near-threshold",))[0]
    assert llrs(count=2)[2] == alone
    assert llrs(cases=("near-threshold",), seed=2)[0] != alone


def test_trace_accounts_for_every_posterior_and_ends_in_the_decided_bits():
    design = toy()
    mode = design.mode()
    files = vector_files(design, Recipe(cases=("not-converging",), iterations=3, trace=True))
    arrays = np.load(io.BytesIO(files["npz/main_z11.npz"]))
    rows = list(csv.reader(files["trace/main_z11/not-converging_0.csv"].decode().splitlines()))
    assert rows[0][:7] == ["iteration", "layer", "row", "block", "column", "kind", "0"]
    assert len(rows) == 1 + 3 * 2 * len(mode.matrix.circulants)
    posteriors = np.insert(arrays["llrs"][0].astype(int).reshape(5, 11), 1, 0, axis=0)
    messages = np.zeros((len(mode.matrix.circulants), 11), int)
    for message, posterior in zip(rows[1::2], rows[2::2], strict=True):
        block, new = int(message[3]), np.array(message[6:], int)
        row, column, exponent = mode.matrix.circulants[block]
        assert message[2:6] == [str(row), str(block), str(column), "message"]
        posteriors[column] += np.roll(new - messages[block], exponent)
        messages[block] = new
        assert posteriors[column].tolist() == list(map(int, posterior[6:]))
    assert ((posteriors < 0).ravel() == arrays["bits"][0]).all()


def test_a_case_that_a_code_cannot_give_is_left_out_with_a_warning():
    repetition = design_of([[0, 0]], 1, decoder={"factor": 1.0, "offset": 0})
    with pytest.warns(FsmlWarning, match="found 0 of 1 not-converging frames"):
        files = vector_files(repetition, Recipe(cases=("clean", "not-converging")))
    assert [frame["case"] for frame in json.loads(files["manifest.json"])["frames"]] == ["clean"]
    with pytest.warns(FsmlWarning), pytest.raises(FsmlError, match="no frame"):
        vector_files(repetition, Recipe(cases=("not-converging",)))


def test_command_writes_what_its_options_choose_and_checks_it(tmp_path):
    command = ["vectors", "wimax", "-o", tmp_path, "--code", "r56", "--size", 28, "--size", 24]
    command += ["--case", "awgn", "--ebn0", 4.5, "--count", 2, "--iterations", 2, "--no-early-stop"]
    assert run_cli(*command).exit_code == 0
    frames = json.loads((tmp_path / "manifest.json").read_text())["frames"]
    assert [(frame["name"], frame["mode"], frame["iterations"]) for frame in frames] == [
        (f"r56_z{size}/awgn_4.5dB_{index}", mode, 2)
        for size, mode in ((24, 95), (28, 96))
        for index in (0, 1)
    ]
    assert run_cli(*command, "--check").exit_code == 0
    drifted = run_cli(*command, "--check", "--seed", 2)
    assert drifted.exit_code == 1
    assert "differs: hex/r56_z24/llrs.hex" in drifted.stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--size", 25], "has no size 25"),
        (["--code", "half"], "has no code 'half'"),
        (["--code", "n648_r12", "--size", 27, "--size", 54], "size 54 has no mode among"),
        (["--case", "awgn"], "give --ebn0"),
        (["--ebn0", "nan"], "Eb/N0 is -100 to 100 dB, not nan"),
    ],
)
def test_bad_choice_is_refused_and_writes_nothing(tmp_path, options, message):
    result = run_cli("vectors", "wifi", "-o", tmp_path / "out", *options)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


def test_the_worked_example_in_the_docs_is_true():
    folder, page = ROOT / "golden" / "wimax-r12-fsm", (ROOT / "docs" / "vectors.md").read_text()
    rows = re.findall(r"^\| `(\S+)` \| `([0-9a-f ]+)` \|$", page, re.MULTILINE)
    assert len(rows) == 7
    for path, start in rows:
        content = (folder / path).read_bytes()
        assert (content.hex(" ") if path.endswith(".bin") else content.decode()).startswith(start)
    column = "".join(map(str, np.load(folder / "npz" / "r12_z24.npz")["message"][0, :24]))
    assert f"`{column[:8]} {column[8:16]} {column[16:]}`" in page


def test_write_vectors_reports_progress(tmp_path):
    calls = []
    design = load_design("wimax-r12")
    write_vectors(design, tmp_path, sizes=(24, 28), progress=lambda *call: calls.append(call))
    assert calls == [(5, 10), (10, 10)]
