"""The Jinja environment that all templates share."""

from functools import cache
from importlib.resources import files

import jinja2

from fsml_hw.streams import words


def sized_literal(value: int, bits: int, base: str = "d") -> str:
    """A Verilog literal of an exact width; `base` is d, h or b."""
    if not 0 <= value < 1 << bits:
        raise ValueError(f"{value} does not fit {bits} bits")
    digits = {"d": "d", "h": f"0{-(-bits // 4)}x", "b": f"0{bits}b"}[base]
    return f"{bits}'{base}{value:{digits}}"


def bus(bits: int, width: int = 8) -> str:
    """The range of a declaration, padded so that names line up."""
    return (f"[{bits - 1}:0]" if bits > 1 else "").ljust(width)


def widen(signal: str, bits: int, to_bits: int) -> str:
    """A signal extended with zeros, as lint tools want it spelt out."""
    return signal if bits == to_bits else f"{{{sized_literal(0, to_bits - bits)}, {signal}}}"


def within(outer: str, inner: str, inner_bits: int) -> str:
    """An address of two fields. The inner one may have no bits."""
    return f"{{{outer}, {inner}}}" if inner_bits else outer


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(str(files("fsml_hw.templates"))),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["sized"] = sized_literal
    environment.filters["pad"] = str.ljust
    environment.globals |= {
        "bus": bus,
        "widen": widen,
        "within": within,
        "control": words.CONTROL,
        "status": words.STATUS,
        "CONTROL_BITS": words.CONTROL_BITS,
        "STATUS_BITS": words.STATUS_BITS,
        "TAG_BITS": words.TAG_BITS,
        "USED_STATUS_BITS": words.used_bits(words.STATUS),
    }
    return environment


def render(template: str, /, **context: object) -> str:
    """Render templates/<template>.j2."""
    return _environment().get_template(f"{template}.j2").render(**context)
