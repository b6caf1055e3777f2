"""cocotb benches, drivers and scoreboard. Installed as `fsml_hw.rtl_tests`."""
