"""`fsml-hw search`"""

from pathlib import Path

import click

from fsml_hw.cli.cycles import girth_cells, girth_keys
from fsml_hw.cli.options import code_option, design_argument, json_option, size_option
from fsml_hw.cli.output import print_json, print_table, progress_bar
from fsml_hw.design.analysis import SearchResult, narrowed, scales_by_code, search_scales
from fsml_hw.design.design import Design
from fsml_hw.design.load import is_builtin, load_unlifted
from fsml_hw.errors import FsmlError, warn

_HEADINGS = ["code", "Z", "r", "girth", "cycles", "floor", "cycles", "modulo", "cycles"]


@click.command()
@design_argument
@size_option
@code_option
@click.option("--write", is_flag=True, help="Store the r values in the design file.")
@click.option("--ace", is_flag=True, help="Among equals, prefer better-connected shortest cycles.")
@json_option
def command(
    source: str, size: int | None, code: str | None, write: bool, ace: bool, as_json: bool
) -> None:
    """Find the best r for each size, beside floor and modulo lifting.

    The best r has the largest girth, then the fewest cycles of that length, then the smallest
    value. The floor and modulo columns give the girth of those liftings.
    """
    design = narrowed(load_unlifted(source), size, code)
    if write:
        _check_writable(source, design)
    with progress_bar("searching") as progress:
        results = search_scales(design, by_ace=ace, progress=progress)
    if as_json:
        print_json(list(map(_record, results)))
    else:
        print_table(_HEADINGS, map(_row, results))
    if write:
        from fsml_hw.design.update import update_scales

        update_scales(Path(source), scales_by_code(results))
        click.echo(f"stored the scales in {source}", err=True)


def _check_writable(source: str, design: Design) -> None:
    if is_builtin(source):
        raise FsmlError(
            f"{source} is built in, so there is no file to write; "
            f"run: fsml-hw init {source} --lifting fsm -o FILE"
        )
    plain = [code for code in design.codes if code.lifting != "fsm"]
    for code in plain:
        message = (
            f"{source}: code {code.name}: {code.lifting} lifting has no r to store; "
            'set lifting = "fsm" first, which makes it a different code'
        )
        if len(plain) == len(design.codes):
            raise FsmlError(message)
        warn(message)


def _record(result: SearchResult) -> dict[str, object]:
    return {
        "code": result.code.name,
        "size": result.size,
        "scale": result.best.scale,
        **girth_keys(result.best.girth),
        "floor": girth_keys(result.floor),
        "modulo": girth_keys(result.modulo),
    }


def _row(result: SearchResult) -> list[object]:
    girths = (result.best.girth, result.floor, result.modulo)
    cells = [cell for girth in girths for cell in girth_cells(girth)]
    return [result.code.name, result.size, result.best.scale, *cells]
