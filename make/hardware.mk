.PHONY: bench-hardware bench-shapes bench-dma route prove mutate soak pictures

bench: bench-hardware bench-shapes bench-dma route

bench-hardware: $(VENV)/.dev
	$(BIN)/python benchmarks/hardware.py

bench-shapes: $(VENV)/.dev tools
	$(BIN)/python benchmarks/shapes.py

bench-dma: $(VENV)/.dev tools
	$(BIN)/python benchmarks/dma.py

route: $(VENV)/.dev
	mkdir -p build/route
	$(FSML) init wimax-r12-fsm --parallelism 24 --lut-inputs 4 -o build/route/folded.toml --force
	$(FSML) synth build/route/folded.toml --route --device 25k
	$(FSML) init wimax-r12-fsm --lut-inputs 4 -o build/route/whole.toml --force
	$(FSML) synth build/route/whole.toml --route
	$(FSML) synth wimax-r12-fsm --route

prove: $(VENV)/.dev
	$(BIN)/pytest tests/hardware/test_*proofs.py -m "full or not full" -v

# Hundreds of builds would push your own out of the cache.
mutate: $(VENV)/.dev tools
	XDG_CACHE_HOME=$(CURDIR)/build/cache $(BIN)/python benchmarks/mutate.py

soak: $(VENV)/.dev tools
	$(BIN)/python benchmarks/soak.py

pictures: $(VENV)/.dev tools
	$(BIN)/python benchmarks/pictures.py
