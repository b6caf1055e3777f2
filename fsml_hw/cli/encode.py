"""`fsml-hw encode`"""

import click

from fsml_hw.arrays import Bits
from fsml_hw.cli.options import code_option, design_argument, rows_option, size_option
from fsml_hw.codes.formats.frame_files import read_messages
from fsml_hw.design.load import load_design
from fsml_hw.errors import located
from fsml_hw.model.encoder import encode, encoding_plan


def bit_string(bits: Bits) -> str:
    return (bits + ord("0")).tobytes().decode()


@click.command()
@design_argument
@click.argument("file")
@size_option
@code_option
@rows_option
def command(source: str, file: str, size: int | None, code: str | None, rows: int | None) -> None:
    """Encode messages, and print whole codewords, punctured bits too.

    FILE has a line of 0s and 1s for each message; - is standard input.
    """
    mode = load_design(source).mode(size, code, rows)
    with located(source):
        encoding_plan(mode)  # a code that cannot be encoded is refused before any input is read
    for codeword in encode(mode, read_messages(file, mode.message_bits)):
        click.echo(bit_string(codeword))
