.PHONY: bench-optimize girth8-fer

bench: bench-optimize

bench-optimize: $(VENV)/.base
	$(BIN)/python benchmarks/optimize.py

# Carries on from build/girth8_fer.json after an interruption.
girth8-fer: $(VENV)/.dev
	$(BIN)/python benchmarks/girth8_fer.py $(if $(JOBS),--jobs $(JOBS))
