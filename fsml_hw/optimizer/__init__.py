"""Searching a mother matrix's exponents and scales together."""
