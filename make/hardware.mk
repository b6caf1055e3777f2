.PHONY: bench-hardware route prove mutate soak

bench: bench-hardware route

bench-hardware: $(VENV)/.dev
	$(BIN)/python benchmarks/hardware.py

route: $(VENV)/.dev
	$(FSML) synth wimax-r12-fsm --route

prove: $(VENV)/.dev
	$(BIN)/pytest tests/hardware/test_*proofs.py -m "full or not full" -v

# Hundreds of builds would push your own out of the cache.
mutate: $(VENV)/.dev tools
	XDG_CACHE_HOME=$(CURDIR)/build/cache $(BIN)/python benchmarks/mutate.py

soak: $(VENV)/.dev tools
	$(BIN)/python benchmarks/soak.py
