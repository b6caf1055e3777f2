"""The Verilog of a design, one module a file."""

from collections.abc import Iterable

from fsml_hw.design.design import Design
from fsml_hw.emit.render import render
from fsml_hw.hardware.decoder import decoder_plan
from fsml_hw.hardware.rom import ROM_LATENCY, Widths, exponent_rom
from fsml_hw.hardware.shifter import Shifter
from fsml_hw.hardware.table import Table
from fsml_hw.hardware.words import CONTROL

_DECODER_MODULES = (
    "decoder",
    "fifo",
    "funnel",
    "mux4",
    "lane",
    "layer_control",
    "layer_engine",
    "loader",
    "ram",
    "result_control",
    "result_unit",
    "rotation",
    "sequencer",
    "shifter",
    "snapshot_queue",
)


def render_modules(
    design: Design, modules: Iterable[str], tables: Iterable[Table], **context: object
) -> dict[str, str]:
    """Each module from the template of its name, and each table as a ROM module."""
    context |= {
        "design": design,
        "name": design.name,
        "widths": Widths.of(design),
        "rom_latency": ROM_LATENCY,
        "control": CONTROL,
    }
    texts = {module: render(f"verilog/{module}.v", module=module, **context) for module in modules}
    for table in tables:
        texts[table.name] = render("verilog/table.v", module=table.name, table=table, **context)
    return {f"rtl/{design.name}_{module}.v": text for module, text in texts.items()}


def rom_files(design: Design) -> dict[str, str]:
    """The exponent ROM and all that it instantiates."""
    rom = exponent_rom(design)
    modules = ["exponent_rom", "delay", *([] if rom.lifted else ["lift"])]
    return render_modules(design, modules, rom.tables, rom=rom)


def decoder_files(design: Design) -> dict[str, str]:
    plan = decoder_plan(design)
    return rom_files(design) | render_modules(
        design, _DECODER_MODULES, plan.tables, plan=plan, shifter=Shifter.of(design)
    )
