"""A ROM with named fields. Every constant table in the RTL is one of these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


def bits_for(largest: int) -> int:
    """The width of an unsigned value, at least 1."""
    return max(largest.bit_length(), 1)


@dataclass(frozen=True)
class Field:
    name: str
    bits: int
    meaning: str
    base: str = "d"


@dataclass(frozen=True)
class Row:
    values: Mapping[str, int]
    note: str = ""


@dataclass(frozen=True)
class Table:
    name: str
    purpose: str
    fields: Sequence[Field]
    """The most significant first."""
    rows: Sequence[Row]

    @property
    def address_bits(self) -> int:
        return bits_for(len(self.rows) - 1)

    @property
    def word_bits(self) -> int:
        return sum(field.bits for field in self.fields)

    @property
    def total_bits(self) -> int:
        return self.word_bits * len(self.rows)

    def words(self) -> list[int]:
        words = [0] * len(self.rows)
        for field in self.fields:
            words = [
                word << field.bits | row.values[field.name]
                for word, row in zip(words, self.rows, strict=True)
            ]
        return words
