"""Exponent matrices, lifting, cycles and matrix files."""
