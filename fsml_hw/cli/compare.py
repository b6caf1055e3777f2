"""`fsml-hw compare`"""

import sys
from dataclasses import asdict
from pathlib import Path

import click

from fsml_hw.cli import EXIT_CHECK_FAILED
from fsml_hw.cli.options import json_option
from fsml_hw.cli.output import print_json

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("vectors", type=click.Path(file_okay=False, path_type=Path))
@click.argument("output", type=_FILE)
@click.option("--status", type=_FILE, help="The captured status words, 16 bits a frame.")
@json_option
def command(vectors: Path, output: Path, status: Path | None, as_json: bool) -> None:
    """Compare captured results with golden vectors.

    VECTORS is a folder written by `vectors`. OUTPUT holds the decoder's output beats for all its
    frames, in order. Files named .hex, .mem or .txt hold one hex word a line; others are raw
    binary, lowest byte first.
    """
    from fsml_hw.vectors.compare import compare_capture

    result = compare_capture(vectors, output, status)
    if as_json:
        print_json(asdict(result))
    elif result.first_difference:
        click.echo(f"FAIL: {result.wrong_frames} of {result.frames} frames differ")
        click.echo("\n".join(filter(None, [result.first_difference, result.hint])))
    else:
        scope = "bits and status" if status else "bits only; no --status was given"
        click.echo(f"PASS: {result.frames} of {result.frames} frames match ({scope})")
    if result.first_difference:
        sys.exit(EXIT_CHECK_FAILED)
