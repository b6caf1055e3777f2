"""The shape of the cyclic shift network."""

from collections.abc import Collection
from dataclasses import dataclass
from math import gcd

_MOST_SEGMENTS = 6  # with the wrapped one, a 7:1 multiplexer: two 6-input LUTs


@dataclass(frozen=True)
class Shifter:
    fine_bits: int
    """A segment is 2^fine_bits lanes."""
    group_bits: int
    """2^group_bits divides every size, so that many lanes share their select lines."""

    @classmethod
    def of(cls, sizes: Collection[int]) -> "Shifter":
        fine_bits = 1
        while max(sizes) > _MOST_SEGMENTS << fine_bits:
            fine_bits += 1
        return cls(fine_bits, gcd(1 << fine_bits, *sizes).bit_length() - 1)
