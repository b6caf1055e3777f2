"""Arguments and options that several commands share."""

from pathlib import Path

import click

design_argument = click.argument("source", metavar="DESIGN")
size_option = click.option("--size", type=int, metavar="Z", help="Circulant size of the mode.")
code_option = click.option("--code", metavar="NAME", help="Code of the mode, where Z is ambiguous.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON value.")
seed_option = click.option(
    "--seed", type=click.IntRange(0, 2**63 - 1), default=1, show_default=True, help="Random seed."
)
jobs_option = click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Cores to use.  [default: all cores]",
)
directory_option = click.option(
    "-o",
    "--output",
    "directory",
    required=True,
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Output folder.",
)
check_option = click.option(
    "--check", is_flag=True, help="Write nothing; exit 1 if DIR differs from what would be written."
)
