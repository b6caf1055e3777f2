.PHONY: bench-hardware route prove mutate soak

bench: bench-hardware route

bench-hardware: $(VENV)/.dev
	$(BIN)/python benchmarks/hardware.py

route: $(VENV)/.dev
	$(FSML) synth wimax-r12-fsm --route

prove: $(VENV)/.dev
	$(BIN)/pytest tests/hardware/test_proofs.py -m "full or not full" -v

mutate: $(VENV)/.base tools
	$(BIN)/python benchmarks/mutate.py

soak: $(VENV)/.dev tools
	$(BIN)/python benchmarks/soak.py
