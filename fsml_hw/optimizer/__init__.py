"""Searching a mother matrix's exponents and scales together."""

DEFAULT_BUDGET = 200_000
"""Steps for each code."""
