"""The files of one mode. They depend on neither the mode's number nor the width of the core."""

from collections.abc import Sequence

import numpy as np

from fsml_hw.streams.words import STATUS_BYTES
from fsml_hw.vectors.encodings import hex_lines, npz, word_bytes
from fsml_hw.vectors.golden import GoldenFrame, mode_label


def mode_files(frames: Sequence[GoldenFrame]) -> dict[str, str | bytes]:
    label, size = mode_label(frames[0].mode), frames[0].mode.size
    bit_arrays = {
        "message": np.stack([frame.message for frame in frames]),
        "codeword": np.stack([frame.codeword for frame in frames]),
        "bits": np.stack([frame.bits for frame in frames]),
    }
    llrs = np.stack([frame.llrs for frame in frames])
    texts = {
        name: hex_lines(np.packbits(bits.reshape(-1, size), axis=1, bitorder="little"), size)
        for name, bits in bit_arrays.items()
    }
    texts["llrs"] = hex_lines(llrs.view(np.uint8).reshape(-1, size))
    texts["status"] = hex_lines(word_bytes([frame.status for frame in frames], STATUS_BYTES))
    arrays = {
        **bit_arrays,
        "llrs": llrs,
        "iterations": np.array([frame.iterations for frame in frames], np.uint8),
        "parity_ok": np.array([frame.parity_ok for frame in frames]),
        "case": np.array([frame.case for frame in frames]),
    }
    return {
        **{f"hex/{label}/{name}.hex": text for name, text in texts.items()},
        f"npz/{label}.npz": npz(arrays),
    }
