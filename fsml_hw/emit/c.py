"""The firmware kit: the c/ folder of the output tree."""

from fsml_hw.design.design import Design
from fsml_hw.emit import c_tables
from fsml_hw.emit.c_text import render_c
from fsml_hw.hardware.words import CONTROL, STATUS


def c_files(design: Design, with_encoder: bool) -> dict[str, str]:
    """The text of each file, by its path in the output tree."""
    c_tables.check_entries_fit(design)
    context = _context(design) | {"with_encoder": with_encoder}
    files = {}
    for template in ("tables.h", "codec.h", "codec.c"):
        files |= render_c(design, f"c/{template}", **context)
    return files


def _context(design: Design) -> dict[str, object]:
    gaps = [len(c_tables.solving_plan(code).gap_columns) for code in design.codes]
    return {
        "design": design,
        "arithmetic": design.arithmetic,
        "code_numbers": {code.name: number for number, code in enumerate(design.codes)},
        "words": [("control", "s_axis_tuser", CONTROL), ("status", "m_axis_tuser", STATUS)],
        "largest": c_tables.largest_dimensions(design),
        "largest_edges": max(len(c.mother.circulants) * c.sizes[-1] for c in design.codes),
        "largest_gap": max(*gaps, 1),  # C has no empty arrays
        "gaps": gaps,
        "stream": c_tables.stream_sizes(design),
        "matrices": c_tables.shared_arrays(design, c_tables.matrix_arrays),
        "schedules": c_tables.shared_arrays(design, c_tables.layer_arrays),
        "plans": c_tables.shared_arrays(design, c_tables.plan_arrays),
        "llr_one": c_tables.LLR_ONE,
        "llr_thresholds": c_tables.llr_thresholds(design),
    }
