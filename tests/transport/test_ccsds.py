import numpy as np
from c_kit import Kit
from transport_support import DRIVER, exchange, noisy

from fsml_hw import ccsds_c2_transport, encode


def test_shortened_c2_frame_in_python_and_c(tmp_path):
    link, rng = ccsds_c2_transport(), np.random.default_rng(1)
    payload = rng.integers(0, 2, 7136)
    sent = link.encode(payload)
    # Clause 7.3.5: 18 zeros go before the payload and are not sent, and 2 zeros end the frame.
    word = encode(link.design.mode(), [*[0] * 18, *payload])
    assert sent.tolist() == [*word[18:], 0, 0]
    llrs = noisy(sent, 0.43, rng)
    assert ((llrs < 0) != sent).sum() > 50
    request, answer = exchange(["C"], link, payload, llrs)
    assert answer[2][-1] and answer[3] == np.packbits(payload, bitorder="little").tolist()
    Kit(link.design, tmp_path).check([(request, answer)], DRIVER)
