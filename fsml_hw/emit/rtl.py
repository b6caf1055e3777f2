"""The Verilog of a design, one module a file."""

from collections.abc import Iterable

from fsml_hw.design.design import Design
from fsml_hw.emit.render import render
from fsml_hw.hardware.decoder import decoder_plan
from fsml_hw.hardware.encoder import encoder_plan
from fsml_hw.hardware.rom import ROM_LATENCY, exponent_rom
from fsml_hw.hardware.shifter import Shifter
from fsml_hw.hardware.table import Table
from fsml_hw.hardware.widths import Widths
from fsml_hw.hardware.words import CONTROL, STATUS

_SHIFTER_MODULES = ("shifter", "funnel", "mux4")
_SHARED_MODULES = ("bank_queue", "fifo", "loader", "ram", "rotation")
_GEARBOX_MODULES = ("widener", "narrower")
_DECODER_MODULES = (
    "decoder",
    "lane",
    "lane_group",
    "layer_control",
    "layer_engine",
    "result_control",
    "result_unit",
    "sequencer",
)
_ENCODER_MODULES = ("encoder", "encoder_engine", "encoder_sender")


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
        "status": STATUS,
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


def shifter_files(design: Design) -> dict[str, str]:
    return render_modules(design, _SHIFTER_MODULES, [], shifter=Shifter.of(design))


def _shared_files(design: Design) -> dict[str, str]:
    modules = _SHARED_MODULES + (_GEARBOX_MODULES if design.beat_lanes else ())
    return rom_files(design) | shifter_files(design) | render_modules(design, modules, [])


def decoder_files(design: Design) -> dict[str, str]:
    plan = decoder_plan(design)
    return _shared_files(design) | render_modules(design, _DECODER_MODULES, plan.tables, plan=plan)


def encoder_files(design: Design) -> dict[str, str]:
    plan = encoder_plan(design)
    return _shared_files(design) | render_modules(design, _ENCODER_MODULES, plan.tables, plan=plan)


def rtl_files(design: Design, with_encoder: bool) -> dict[str, str]:
    return decoder_files(design) | (encoder_files(design) if with_encoder else {})
