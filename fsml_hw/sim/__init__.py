"""Error-rate simulation: the channel, the compiled decoders and the Monte Carlo loop."""

from fsml_hw.errors import require_extra

require_extra("numba", "sim")
