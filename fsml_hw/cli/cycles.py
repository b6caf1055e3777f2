"""`fsml-hw cycles`"""

import click

from fsml_hw.cli.options import code_option, design_argument, json_option, size_option
from fsml_hw.cli.output import print_json, print_table, progress_bar
from fsml_hw.codes.cycles import MERGED, Girth
from fsml_hw.design.analysis import count_cycles
from fsml_hw.design.load import load_design


def girth_keys(girth: Girth) -> dict[str, object]:
    return {"girth": girth.length, "cycles": girth.cycles, "at_least": girth.cycles is None}


def girth_cells(girth: Girth) -> list[object]:
    if girth.cycles is None:
        return [f"at least {girth.length}", "-"]
    return ["merged", "-"] if girth.length == MERGED else [girth.length, girth.cycles]


@click.command()
@design_argument
@size_option
@code_option
@json_option
def command(source: str, size: int | None, code: str | None, as_json: bool) -> None:
    """Show each mode's girth and its number of shortest cycles."""
    modes = load_design(source).select(size, code)
    with progress_bar("counting") as progress:
        results = list(zip(modes, count_cycles(modes, progress), strict=True))
    if as_json:
        print_json(
            [
                {
                    "code": mode.code.name,
                    "size": mode.size,
                    "scale": mode.scale,
                    **girth_keys(girth),
                }
                for mode, girth in results
            ]
        )
    else:
        print_table(
            ["code", "Z", "r", "girth", "cycles"],
            (
                [mode.code.name, mode.size, mode.scale, *girth_cells(girth)]
                for mode, girth in results
            ),
        )
