"""The constants of the C kit's transport blocks."""

from itertools import product

from fsml_hw.design.design import Design
from fsml_hw.emit.c_tables import shared_arrays
from fsml_hw.transport import ccsds, crc, fit, nr, wifi
from fsml_hw.transport.link import MAX_BITS, SOFT_ONE, standard_mode

NR_RATE_UNIT = 2048
"""The tables of TS 38.214 give R x 1024 in halves."""


def transport_context(design: Design) -> dict[str, object]:
    """A standard's functions are there if the design has any of its codes."""
    nr_modes = {
        (graph, wanted.size): found.number
        for graph in nr.BASE_GRAPHS
        for wanted in nr.nr_design(graph).modes
        if (found := standard_mode(design, wanted))
    }
    wifi_modes = {
        (length, rate.numerator): found.number
        for length, rate in product(wifi.LENGTHS, wifi.RATES)
        if (found := standard_mode(design, wifi.wifi_mode(length, rate)))
    }
    return {
        "most_bits": MAX_BITS,
        "soft_one": SOFT_ONE,
        "crcs": {"CRC16": crc.CRC16, "CRC24A": crc.CRC24A, "CRC24B": crc.CRC24B},
        "costs": fit.COSTS,
        "orders": shared_arrays(design, lambda code: {"sending_order": fit.sending_order(code)}),
        "nr_modes": nr_modes,
        "nr_sizes": sorted(nr.nr_design(1).sizes),
        "nr_rate_unit": NR_RATE_UNIT,
        "base_graphs": nr.BASE_GRAPHS,
        "most_layers": nr.MOST_LAYERS,
        "longest_with_crc16": nr.LONGEST_WITH_CRC16,
        "c2_mode": ccsds.c2_mode(design),
        "c2": ccsds,
        "wifi_modes": wifi_modes,
        "wifi_lengths": wifi.LENGTHS,
    }
