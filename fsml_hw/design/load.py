"""From what the user names to a design."""

from os import PathLike

from fsml_hw.design.builtin import builtin_design
from fsml_hw.design.design import Design


def load_design(source: str | PathLike[str]) -> Design:
    """Load a built-in design by name, or a design file."""
    return builtin_design(str(source))
