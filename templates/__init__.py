"""Jinja templates, laid out like the output tree."""
