import json

import numpy as np
import pytest
from c_kit import Kit
from rtl_support import cut_down, design_with
from transport_support import DRIVER, exchange, noisy, nr_plan

from fsml_hw import FsmlError, fit_transport, load_design, nr_transport, wifi_transport
from fsml_hw.transport.crc import CRC16, CRC24A, CRC24B
from fsml_hw.transport.link import SOFT_ONE
from fsml_hw.transport.wifi import RATES, wifi_design
from support import random_code, run_cli

WIMAX = load_design("wimax-r12-fsm")


@pytest.mark.parametrize(
    ("crc", "check"), [(CRC16, "31c3"), (CRC24A, "cde703"), (CRC24B, "23ef52")]
)
def test_crcs_give_the_check_values_of_the_reveng_catalogue(crc, check):
    digits = np.unpackbits(np.frombuffer(b"123456789", np.uint8))
    assert np.packbits(crc.of(digits)).tobytes().hex() == check


@pytest.mark.parametrize(
    ("payload_bits", "sent_bits"),
    [(1, 2), (1, 900), (100, 201), (500, 750), (1152, 2304), (1153, 2000), (700, 3000)],
)
def test_one_mother_matrix_serves_every_length(payload_bits, sent_bits):
    rng, link = np.random.default_rng(1), fit_transport(WIMAX, payload_bits, sent_bits)
    payload = rng.integers(0, 2, payload_bits)
    sent = link.encode(payload)
    result = link.decode(noisy(sent, 0.45, rng) / SOFT_ONE)
    assert len(sent) == sent_bits
    assert (result.bits == payload).all()


def test_a_payload_that_fits_a_mode_is_its_plain_codeword():
    [block] = fit_transport(WIMAX, 576, 1152).blocks
    assert block.mode == WIMAX.mode(48)
    assert sorted(block.positions) == list(range(1152))


def test_c_fits_any_design_as_python_does(tmp_path):
    rng, exchanges = np.random.default_rng(5), []
    design = design_with([random_code(rng, f"code{n}", extra_rows=n) for n in range(3)])
    for payload_bits in rng.integers(1, 120, 60):
        lengths = int(payload_bits), int(payload_bits * rng.uniform(1.3, 5)) + 2
        link, payload = fit_transport(design, *lengths), rng.integers(0, 2, payload_bits)
        exchanges.append(
            exchange(["F", *lengths], link, payload, noisy(link.encode(payload), 0.6, rng))
        )
    Kit(design, tmp_path).check(exchanges, DRIVER)


def test_c_plans_802_11n_as_python_does(tmp_path):
    rng, exchanges = np.random.default_rng(2), []
    for payload_bits in rng.integers(1, 2300, 40).tolist():
        rate, symbol = RATES[payload_bits % 4], int(rng.choice([52, 104, 312, 1296, 2592]))
        link, payload = wifi_transport(payload_bits, rate, symbol), rng.integers(0, 2, payload_bits)
        plan = ["W", payload_bits, rate.numerator, symbol]
        exchanges.append(exchange(plan, link, payload, noisy(link.encode(payload), 0.3, rng)))
    Kit(wifi_design(), tmp_path).check(exchanges, DRIVER)


def test_a_high_rate_takes_few_rows_and_a_retransmission_more():
    first, second = (nr_transport(8424, 948 / 1024, 9104, 8, rv=rv) for rv in (0, 2))
    soft = first.combine(np.ones(9104))
    assert [mode.rows for mode, _ in first.frames(soft)] == [4]
    assert [mode.rows for mode, _ in second.frames(second.combine(np.ones(9104), soft))] == [37]


@pytest.mark.parametrize("rv", [0, 1])
def test_knowing_nothing_is_no_success(rv):
    link = nr_transport(304, 0.7, 432, 2, rv=rv)
    assert not link.decode(np.zeros(432)).ok
    if rv:
        assert not link.decode(4 - 8.0 * link.encode(np.arange(304) % 3 == 0)).ok


@pytest.mark.parametrize(
    ("arguments", "rule", "c_error"),
    [
        ((24, 0.25, 241, 2, 1, 0, None), "multiple of layers times bits_per_symbol", -3),
        ((24, 0.25, 240, 3, 1, 0, None), "NR has", -2),
        ((24, 0.25, 240, 2, 5, 0, None), "layers is 5", -2),
        ((24, 0.25, 240, 2, 1, 4, None), "rv is 4", -2),
        ((24, 0.25, 240, 2, 1, 0, 30), "buffer_limit is 30", -2),
        ((24, 120, 240, 2, 1, 0, None), "between 0 and 1", -2),
        ((3841, 0.25, 16000, 2, 1, 0, None), "2 equal code blocks", -4),
        ((400, 0.75, 600, 2, 1, 0, None), "needs base graph 1 at Z = 20", -1),
    ],
)
def test_impossible_parameters_name_their_rule(arguments, rule, c_error, nr_kit):
    with pytest.raises(FsmlError, match=rule):
        nr_transport(*arguments, design=nr_kit.design)
    assert nr_kit.ask([nr_plan(*arguments)], DRIVER) == [[c_error]]


@pytest.fixture(scope="module")
def nr_kit(tmp_path_factory):
    return Kit(cut_down("nr-bg2", 7), tmp_path_factory.mktemp("kit"))


NR_OPTIONS = "--standard nr --payload-bits 80 --rate 602/1024 --sent-bits 160 --bits-per-symbol 2"
HARQ = "nr-bg2", *NR_OPTIONS.split(), "--rv", 0, "--rv", 2


def test_the_command_plans_encodes_and_combines():
    first, second = json.loads(run_cli("transport", *HARQ, "--json").stdout)
    assert (first["size"], first["known"], first["rows"], second["start"]) == (16, 64, 6, 400)
    payload = "0111" * 20
    sent = run_cli("transport", *HARQ, "--encode", "-", stdin=payload).stdout.split()
    weights = [0] * 100 + [3.5] * 220
    llrs = np.reshape(
        [(1 - 2 * int(b)) * w for b, w in zip("".join(sent), weights, strict=True)], (2, -1)
    )
    text = "\n".join(" ".join(map(str, line)) for line in llrs)
    _, first_verdict, *last = run_cli(
        "transport", *HARQ, "--decode", "-", stdin=text
    ).stdout.split()
    assert (first_verdict, last) == ("failed", [payload, "ok"])


def test_options_of_another_standard_are_refused():
    result = run_cli("transport", "wifi", "--standard", "wifi", "--rv", 1)
    assert "--standard wifi does not take --rv" in result.stderr


def test_vectors_of_a_transport_block_pass_the_c_selftest(tmp_path):
    assert run_cli("vectors", *HARQ, "--ebn0", 0, "-o", tmp_path / "set").exit_code == 0
    first, second = (np.load(tmp_path / f"set/transport/0.0dB_0_{turn}.npz") for turn in (0, 1))
    assert (first["ok"], second["ok"]) == (False, True)
    assert (second["bits"] == first["payload"]).all()
    assert Kit(load_design("nr-bg2"), tmp_path).selftest(tmp_path / "set").returncode == 0


def test_the_choices_of_fit_transport_never_change():
    links = [fit_transport(WIMAX, *lengths) for lengths in [(500, 750), (500, 1300), (2000, 4100)]]
    assert [[block.mode.size for block in link.blocks] for link in links] == [[44], [68], [88, 88]]
    assert links[0].blocks[0].columns[12:] == (*range(12, 24, 2), *range(13, 24, 2))
