"""The fields of the control and status words on the streams' `tuser`."""

from typing import NamedTuple


class Field(NamedTuple):
    low: int
    bits: int

    @property
    def high(self) -> int:
        return self.low + self.bits - 1

    def put(self, value: int) -> int:
        if not 0 <= value < 1 << self.bits:
            raise ValueError(f"{value} does not fit {self.bits} bits")
        return value << self.low

    def get(self, word: int) -> int:
        return word >> self.low & (1 << self.bits) - 1


CONTROL = {
    "mode": Field(0, 16),
    "iterations": Field(16, 8),
    "no_early_stop": Field(24, 1),
    "whole_codeword": Field(25, 1),
}
STATUS = {"iterations": Field(0, 8), "parity_ok": Field(8, 1), "bad_frame": Field(9, 1)}


def pack_word(fields: dict[str, Field], **values: int) -> int:
    return sum(fields[name].put(int(value)) for name, value in values.items())
