"""Matrix files, read as people save them and written in common formats."""
