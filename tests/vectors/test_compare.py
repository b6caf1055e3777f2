import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from fsml_hw import compare_capture
from support import ROOT, run_cli

VECTORS = ROOT / "golden" / "wimax-r12-fsm"  # beats of 12 bytes, 24 beats a frame
FORMAT_1 = Path(__file__).with_name("format1")


def golden(name):
    return bytearray((VECTORS / "stream" / name).read_bytes())


@pytest.fixture
def compare(tmp_path):
    def run(output=None, status=None, *options, suffix=".bin"):
        path = tmp_path / f"output{suffix}"
        path.write_bytes(golden("output.bin") if output is None else output)
        (tmp_path / "status.bin").write_bytes(golden("status.bin") if status is None else status)
        return run_cli("compare", VECTORS, path, "--status", tmp_path / "status.bin", *options)

    return run


def test_right_capture_passes(compare):
    result = compare()
    assert result.exit_code == 0
    assert result.stdout == "PASS: 10 of 10 frames match (bits and status)\n"


def test_first_wrong_bit_is_named(compare):
    output, byte = golden("output.bin"), (6 * 24 + 2) * 12 + 1
    expected = output[byte] >> 3 & 1
    output[byte] ^= 0b11000
    output[-12] ^= 1
    result = compare(output, None, "--json")
    assert result.exit_code == 1
    found = json.loads(result.stdout)
    assert [(each["frame"], each["kind"]) for each in found.pop("differences")] == [
        (6, "wrong bits"),
        (9, "wrong bits"),
    ]
    assert found == {
        "top": "decoder",
        "frames": 10,
        "wrong_frames": 2,
        "first_frame": 6,
        "first_difference": f"frame 6 (r12_z68/near-threshold_0, mode 11): bit 147 is "
        f"{1 - expected}, expected {expected} (beat 2, lane 11, byte {byte} of the stream); "
        "wrong bits in the frame: 2",
        "hint": None,
    }


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        ("output", lambda data: b"", "the output ends after 0 of its 288 bytes"),
        ("output", lambda data: data[:-1], "frame 9 (r12_z68/zero_0, mode 11): the output ends"),
        ("output", lambda data: data + b"\0", "the output goes on after the last frame"),
        ("output", lambda data: data[:3] + b"\1" + data[4:], "a padding bit is 1, expected 0"),
        ("output", lambda data: np.frombuffer(data, "u4").byteswap().tobytes(), "32-bit word rev"),
        ("output", lambda data: bytes(int(f"{b:08b}"[::-1], 2) for b in data), "bits of each byte"),
        ("output", lambda data: golden("output.hex"), "looks like hex text; name it .hex"),
        ("status", lambda data: b"\2" + data[1:], "iterations is 2, expected 1"),
        ("status", lambda data: b"\1\2" + data[2:], "parity_ok is 0, expected 1; bad_frame is 1"),
        ("status", lambda data: b"\1\x81" + data[2:], "the status word is 0x8101, expected 0x0101"),
        ("status", lambda data: data[:-1], "its status word is missing"),
        ("status", lambda data: data + data, "the status goes on after the last frame"),
    ],
)
def test_each_kind_of_difference_fails(compare, file, change, message):
    result = compare(**{file: change(golden(f"{file}.bin"))})
    assert result.exit_code == 1
    assert message in result.stdout


@pytest.mark.parametrize(
    "respell",
    [
        lambda lines: "\n".join(lines).encode(),
        lambda lines: "\r\n".join(lines).upper().encode("utf-16"),
        lambda lines: "\n\n".join(f" {int(line, 16):#x} # beat" for line in lines).encode(),
        lambda lines: ("// 0x0\n/* two\nlines */ @0 " + " ".join(lines)).encode("utf-8-sig"),
        lambda lines: "\n".join(f"@{n:x} {w[:4]}_{w[4:]}" for n, w in enumerate(lines)).encode(),
    ],
)
def test_hex_is_read_as_simulators_and_terminals_save_it(compare, respell):
    assert compare(respell(golden("output.hex").decode().split()), suffix=".hex").exit_code == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"/*\n*/00\n0xx0\n", "line 3: '0xx0' is no hex number"),
        (b"1" + b"0" * 24, "is wider than 96 bits"),
        (b"00\n@5\n", "line 2: the address '@5' is not the next word's"),
    ],
)
def test_unreadable_hex_is_refused(compare, text, message):
    result = compare(text, suffix=".txt")
    assert result.exit_code == 2
    assert message in result.stderr


def test_format_1_set_is_read():
    result = run_cli("compare", FORMAT_1, FORMAT_1 / "stream" / "output.bin")
    assert result.stdout == "PASS: 2 of 2 frames match (bits only; no --status was given)\n"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "needs a newer fsml-hw"),
        ({"kind": "core"}, "is not the manifest of an fsml-hw vectors folder"),
        ({"frames": [{}]}, "frames.0.name is missing or wrong"),
        ({"frames": []}, "does not fit its files"),
        ({"files": {}}, "does not match its checksum"),
    ],
)
def test_damaged_or_newer_set_is_refused(tmp_path, change, message):
    folder = shutil.copytree(FORMAT_1, tmp_path / "set")
    manifest = json.loads((folder / "manifest.json").read_text())
    (folder / "manifest.json").write_text(json.dumps(manifest | change))
    result = run_cli("compare", folder, folder / "stream" / "output.bin")
    assert result.exit_code == 2
    assert message in result.stderr


FRAME, BEAT = 24 * 12, 12


def beats_padded(data):
    return np.pad(np.frombuffer(data, "u1").reshape(-1, BEAT), ((0, 0), (0, 4))).tobytes()


@pytest.mark.parametrize(
    ("change", "found"),
    [
        (lambda d: d[: 2 * FRAME] + d[3 * FRAME :], [(2, "missing frame")]),
        (lambda d: d[2 * FRAME :], [(0, "missing frame"), (1, "missing frame")]),
        (lambda d: d[: 7 * FRAME] + d[6 * FRAME :], [(6, "doubled frame")]),
        (lambda d: d[: FRAME + 5 * BEAT] + d[FRAME + 6 * BEAT :], [(1, "missing beats")]),
        (lambda d: d[: FRAME + 5 * BEAT] + d[FRAME + 4 * BEAT :], [(1, "doubled beats")]),
        (lambda d: d[: 5 * FRAME] + bytes(BEAT) + d[6 * FRAME :], [(5, "bad frame")]),
        (
            lambda d: d[FRAME : 7 * FRAME] + bytes([d[7 * FRAME] ^ 1]) + d[7 * FRAME + 1 :],
            [(0, "missing frame"), (7, "wrong bits")],
        ),
    ],
)
def test_lost_data_is_named_and_the_rest_still_matches(tmp_path, change, found):
    (tmp_path / "got.bin").write_bytes(change(golden("output.bin")))
    result = compare_capture(VECTORS, tmp_path / "got.bin")
    assert [(each.frame, each.kind) for each in result.differences] == found


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("a.bin", lambda d: d.ljust(4096, b"\0"), "1216 more bytes, which look like padding"),
        ("a.bin", beats_padded, "each 96-bit word padded to 128 bits"),
        (
            "a.hex",
            lambda d: "\n".join(f"{word:08x}" for word in np.frombuffer(d, "<u4")).encode(),
            "laid out as 32-bit words",
        ),
    ],
)
def test_another_layout_is_named(tmp_path, name, change, message):
    (tmp_path / name).write_bytes(change(golden("output.bin")))
    result = run_cli("compare", VECTORS, tmp_path / name)
    assert result.stdout.startswith("FAIL: every frame matches, but")
    assert message in result.stdout


def test_packets_are_compared_with_their_trailers(tmp_path):
    packets = bytearray((VECTORS / "dma" / "output.bin").read_bytes())
    lengths = np.fromfile(VECTORS / "dma" / "output_bytes.bin", "<u4")
    packets[lengths[0] - 8] ^= 2
    (tmp_path / "got.bin").write_bytes(packets[: lengths[0]] + packets[lengths[:2].sum() :])
    first, second = compare_capture(VECTORS, tmp_path / "got.bin").differences
    assert first.text.endswith("iterations is 3, expected 1")
    assert (second.frame, second.kind) == (1, "missing frame")


def test_another_design_is_named(tmp_path, compare):
    assert compare(None, None, "--core", "wimax-r12-fsm").exit_code == 0
    assert "made for another design" in compare(None, None, "--core", "wimax-r12").stdout
    run_cli("vectors", "wimax-r12-g8", "-o", tmp_path / "other", "--size", 24, "--size", 68)
    output = (tmp_path / "other" / "stream" / "output.bin").read_bytes()
    assert "may have been made for another design" in compare(output).stdout


def packets():
    data = (VECTORS / "dma" / "output.bin").read_bytes()
    ends = np.fromfile(VECTORS / "dma" / "output_bytes.bin", "<u4").cumsum()
    return bytearray(data), ends.astype(int)


@pytest.mark.parametrize("tag", [0, 0x5A])
def test_packets_with_other_tags_are_still_read_as_packets(tmp_path, tag):
    data, ends = packets()
    for end in ends:
        data[end - 6] = tag
    (tmp_path / "capture.bin").write_bytes(data)
    result = compare_capture(VECTORS, tmp_path / "capture.bin")
    assert result.top == "decoder's DMA top"
    assert result.hint.startswith("only the tags differ")


@pytest.mark.parametrize("count", [1, 4])
@pytest.mark.parametrize("kind", ["missing bytes", "stray bytes"])
def test_a_slip_of_less_than_a_beat_is_named(tmp_path, count, kind):
    data, ends = packets()
    start, is_lost = ends[0] + 20, kind == "missing bytes"
    data[start : start + count * is_lost] = b"" if is_lost else b"\xee" * count
    (tmp_path / "capture.bin").write_bytes(data)
    [found] = compare_capture(VECTORS, tmp_path / "capture.bin").differences
    assert (found.frame, found.kind) == (1, kind)
    assert f"{count} byte" in found.text
