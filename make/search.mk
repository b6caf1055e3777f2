.PHONY: bench-search

bench: bench-search

bench-search: $(VENV)/.base
	$(BIN)/python benchmarks/search.py
