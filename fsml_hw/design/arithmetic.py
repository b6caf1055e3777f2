"""The decoder's number formats and check-node correction. docs/arithmetic.md defines them."""

from dataclasses import dataclass

FACTOR_UNIT = 16
"""The normalisation factor is a whole number of sixteenths."""
LLR_BITS = range(3, 9)
MESSAGE_BITS = range(3, 9)
MAX_POSTERIOR_BITS = 16

# (gain, factor, offset) for each LLR width. Stored designs rely on them: they never change.
_DEFAULT_TUNING = {
    3: (0.5, 1.0, 0),
    4: (0.875, 0.8125, 0),
    5: (1.75, 1.0, 1),
    6: (2.5, 1.0, 1),
    7: (4.0, 0.9375, 1),
    8: (8.0, 0.9375, 2),
}


@dataclass(frozen=True)
class Arithmetic:
    llr_bits: int
    message_bits: int
    posterior_bits: int
    factor: float
    offset: int
    gain: float
    """Input steps per unit of natural-log LLR. It belongs to the quantiser, not the decoder."""

    @property
    def llr_range(self) -> tuple[int, int]:
        return _signed_range(self.llr_bits)

    @property
    def posterior_range(self) -> tuple[int, int]:
        return _signed_range(self.posterior_bits)

    @property
    def magnitude_max(self) -> int:
        return _signed_range(self.message_bits)[1]

    @property
    def factor_sixteenths(self) -> int:
        return round(self.factor * FACTOR_UNIT)

    @property
    def correction(self) -> list[int]:
        """The message magnitude for each minimum from 0 to `magnitude_max`."""
        return [
            max(
                (minimum * self.factor_sixteenths + FACTOR_UNIT // 2) // FACTOR_UNIT - self.offset,
                0,
            )
            for minimum in range(self.magnitude_max + 1)
        ]

    def can_saturate(self, column_degree: int) -> bool:
        needed = lossless_posterior_bits(self.llr_bits, self.message_bits, column_degree)
        return self.posterior_bits < needed


def _signed_range(bits: int) -> tuple[int, int]:
    return -(1 << bits - 1), (1 << bits - 1) - 1


def lossless_posterior_bits(llr_bits: int, message_bits: int, column_degree: int) -> int:
    """The width that holds an LLR plus a full-scale message from every check of a column."""
    most_negative = (1 << llr_bits - 1) + column_degree * _signed_range(message_bits)[1]
    return max((most_negative - 1).bit_length(), message_bits) + 1


def complete_arithmetic(
    column_degree: int,
    llr_bits: int = 6,
    message_bits: int | None = None,
    posterior_bits: int | None = None,
    factor: float | None = None,
    offset: int | None = None,
    gain: float | None = None,
) -> Arithmetic:
    """Fill in what a design leaves open. `column_degree` is the largest of all its codes."""
    default_gain, default_factor, default_offset = _DEFAULT_TUNING[llr_bits]
    if message_bits is None:
        message_bits = llr_bits
    if posterior_bits is None:
        posterior_bits = lossless_posterior_bits(llr_bits, message_bits, column_degree)
    return Arithmetic(
        llr_bits,
        message_bits,
        posterior_bits,
        default_factor if factor is None else factor,
        default_offset if offset is None else offset,
        default_gain if gain is None else gain,
    )
