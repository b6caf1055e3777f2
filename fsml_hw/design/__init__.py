"""Designs: their codes, modes and decoder options, built in or from a file."""
