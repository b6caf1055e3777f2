"""The output tree of `generate`: Verilog, C and memory images."""
