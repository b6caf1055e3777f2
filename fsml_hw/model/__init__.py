"""The encoder and the fixed-point decoder that define what is bit-exact."""
