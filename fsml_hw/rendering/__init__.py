"""From a template and its values to text."""
