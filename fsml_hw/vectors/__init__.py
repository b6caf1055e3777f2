"""Golden vectors: their cases, files and comparison."""
