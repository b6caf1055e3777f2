"""The simulator-independent half of the bench: stimulus, expectations, coverage."""
