"""The three ways to derive a smaller code from a mother matrix."""

from typing import Literal

from fsml_hw.codes.matrix import ExponentMatrix

Lifting = Literal["fsm", "floor", "modulo"]


def lift_exponent(
    exponent: int, lifting: Lifting, mother_size: int, size: int, scale: int = 1
) -> int:
    if lifting == "modulo":
        return exponent % size
    if lifting == "fsm":
        exponent = scale * exponent % mother_size
    return size * exponent // mother_size


def lift(
    mother: ExponentMatrix, lifting: Lifting, mother_size: int, size: int, scale: int = 1
) -> ExponentMatrix:
    return mother.with_exponents(
        lift_exponent(exponent, lifting, mother_size, size, scale) for exponent in mother.exponents
    )
