"""Users' own frames, in the forms that captures have."""

import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from fsml_hw import decode, encode, load_design, quantise
from fsml_hw.streams import binary_frames
from fsml_hw.vectors import decoding
from support import files_in, run_cli

NAME = "ccsds-tc-n128"
DESIGN = load_design(NAME)
MODE, RNG = DESIGN.mode(), np.random.default_rng(1)
SENT = encode(MODE, RNG.integers(0, 2, (7, 64)))
FLOATS = (RNG.normal(1.0 - 2.0 * SENT, 0.75) * 2 / 0.75**2).astype("<f4")
INTEGERS = quantise(DESIGN, FLOATS).astype(np.int8)
RESULT = decode(DESIGN, MODE, INTEGERS)


@pytest.fixture(autouse=True)
def in_small_batches(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(binary_frames, "_VALUES_AT_ONCE", 2 * 128)


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def check(output):
    frames = json.loads(output)
    assert [list(map(int, frame["bits"])) for frame in frames] == RESULT.bits.tolist()
    assert [frame["iterations"] for frame in frames] == RESULT.iterations.tolist()


FILES = {
    "a.i8": INTEGERS.tobytes(),
    "a.f32": FLOATS.tobytes(),
    "bytes.npy": npy(INTEGERS),
    "big-endian.npy": npy(FLOATS.astype(">f8")),
    "flat.dat": npy(INTEGERS.astype(int).ravel()),
    "a.txt": "\n".join(" ".join(map(str, frame)) for frame in INTEGERS).encode(),
}


@pytest.mark.parametrize("name", FILES)
def test_every_form_decodes_and_makes_a_set(name):
    Path(name).write_bytes(FILES[name])
    check(run_cli("decode", NAME, name, "--json").stdout)
    assert run_cli("vectors", NAME, "-o", "set", "--llrs", name, "--trace").exit_code == 0
    arrays = np.load("set/npz/n128_z16.npz")
    assert (arrays["llrs"] == INTEGERS).all() and (arrays["bits"] == RESULT.bits).all()
    assert len(list(Path("set/trace").glob("*/captured_?.csv"))) == 7
    assert run_cli("compare", "set", "set/dma/output.bin").stdout.startswith("PASS: 7 of 7")


def test_a_real_pipe():
    command = [sys.executable, "-m", "fsml_hw", "decode", NAME, "-", "--format", "f32", "--json"]
    check(subprocess.run(command, input=FILES["a.f32"], capture_output=True, check=True).stdout)


@pytest.mark.parametrize(
    "options", [[NAME], ["nr-bg2", "--size", 2, "--size", 30, "--rows", 5, "--rows", 0]]
)
def test_the_compiled_decoder_writes_the_same_set(monkeypatch, options):
    for folder, seconds in (("model", 1e9), ("compiled", 0)):
        monkeypatch.setattr(decoding, "_MODEL_SECONDS", seconds)
        assert run_cli("vectors", *options, "-o", folder).exit_code == 0
    assert files_in(Path("model")) == files_in(Path("compiled"))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.bin", FILES["a.f32"], "name it .i8 or .f32, or give --format"),
        ("a.i8", FILES["a.i8"][:-1], "6 frames of 128 bytes and 127 more"),
        ("a.i8", b"", "at least one"),
        ("a.f32", b"\xff" * 512, "frame 0, LLR 0 is nan"),
        ("a.npy", FILES["bytes.npy"][:-128], "its header promises 896 bytes, but 768 follow"),
        ("a.npy", npy(INTEGERS.T.copy()), "its shape is (128, 7)"),
        ("a.npy", npy(np.asfortranarray(INTEGERS)), "Fortran order"),
        ("a.npy", npy(INTEGERS.view(np.uint8)), "it holds uint8"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_a_bad_file_is_refused_and_leaves_no_set(name, content, message):
    Path(name).write_bytes(content)
    for command in (["decode", NAME, name], ["vectors", NAME, "-o", "set", "--llrs", name]):
        result = run_cli(*command)
        assert (result.exit_code, result.stdout) == (2, "")
        assert f"{name}: " in result.stderr and message in result.stderr
    assert not Path("set").exists()


def test_highest_bit_first_gives_the_published_telecommand_bytes():
    Path("message.bin").write_bytes(bytes(range(8)))
    word = run_cli("encode", NAME, "message.bin", "--binary", "--msb-first").stdout_bytes
    assert word == bytes(range(8)) + bytes.fromhex("34 99 98 87 94 E1 62 56")
    assert run_cli("encode", NAME, "message.bin", "--binary").stdout_bytes != word
    llrs = np.where(np.unpackbits(np.frombuffer(word, np.uint8)), -9, 9).astype(np.int8)
    Path("word.i8").write_bytes(llrs.tobytes())
    assert run_cli("decode", NAME, "word.i8", "--binary", "--msb-first").stdout_bytes == word
