"""Rendering templates and writing output trees."""
