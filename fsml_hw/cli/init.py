"""`fsml-hw init`"""

from pathlib import Path
from typing import Any, get_args

import click

from fsml_hw.cli.output import progress_bar
from fsml_hw.codes.formats.place import located
from fsml_hw.codes.lifting import Lifting
from fsml_hw.codes.limits import MAX_MOTHER_SIZE
from fsml_hw.design.create import create_design
from fsml_hw.design.names import safe_name
from fsml_hw.design.ranges import parse_ranges
from fsml_hw.errors import FsmlError


def _ranges(_: click.Context, option: click.Parameter, text: str | None) -> list[int] | None:
    with located(option.opts[0]):
        return None if text is None else parse_ranges(text)


@click.command()
@click.argument("source")
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="The design file to write.",
)
@click.option("--name", help="Prefix of the generated files.  [default: from FILE]")
@click.option(
    "--mother-size",
    type=click.IntRange(1, MAX_MOTHER_SIZE),
    metavar="L0",
    help="Circulant size of the matrix, if its file does not say. It picks a 3GPP list's set.",
)
@click.option("--sizes", callback=_ranges, metavar="LIST", help="As 24:96:4 or 27,54,81.")
@click.option(
    "--lifting",
    type=click.Choice(get_args(Lifting), case_sensitive=False),
    help="[default: a standard's own; fsm for a matrix file with smaller sizes]",
)
@click.option("--rows", type=int, metavar="N", help="Keep the first N rows, and their columns.")
@click.option("--punctured", callback=_ranges, metavar="LIST", help="Columns not sent, as 0,1.")
@click.option("--left-shift", is_flag=True, help="The matrix's exponents shift left, not right.")
@click.option("--code", "codes", multiple=True, metavar="NAME", help="Keep this code; may repeat.")
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
def command(source: str, output: Path, name: str | None, force: bool, **options: Any) -> None:
    """Write a commented design file from a built-in name or a matrix file.

    The matrix is copied beside FILE. Missing r values are searched for, and so are parity
    columns if the last ones cannot be encoded.
    """
    from fsml_hw.design.save import check_target, save_design

    if output.exists() and Path(source).exists() and output.samefile(source):
        raise FsmlError(f"{output} is the matrix file; give the design file another name")
    check_target(output, force)
    with progress_bar("searching") as progress:
        design = create_design(source, name or safe_name(output.stem), progress=progress, **options)
    note = f"An fsml-hw design, made from {Path(source).name}."
    for path in save_design(design, output, overwrite=force, note=note):
        click.echo(f"wrote {path}")
