"""Running outside tools: simulators, Yosys and nextpnr."""
