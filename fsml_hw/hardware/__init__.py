"""All that the Verilog templates need, computed once: schedules, widths, ROM words."""
