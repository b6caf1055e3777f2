"""Single faults for generated RTL, and running the bench on them."""

import random
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from fsml_hw.bench.jobs import Job, plan_jobs
from fsml_hw.codes.matrix import ExponentMatrix
from fsml_hw.design.arithmetic import complete_arithmetic
from fsml_hw.design.design import Code, Design, largest_column_degree
from fsml_hw.emit.rtl import rtl_files
from fsml_hw.flows.simulator import Simulator
from fsml_hw.flows.tools import write_sources

NAME = r"!?\b[a-z_][a-z_0-9]*\b(?![\[(])"
OPERATORS = [
    ("handshake or enable term", rf" && {NAME}(?=[;)]| &&| \|\||$)", ""),
    ("handshake or enable term", rf" \|\| {NAME}(?=[;)]| \|\||$)", ""),
    ("logic", r" && ", " || "),
    ("logic", r" \|\| ", " && "),
    ("logic", r"(?<=[ (])[!~](?=[a-z(])", ""),
    ("logic", r" \^ ", " | "),
    ("comparison", r" == ", " != "),
    ("comparison", r" != ", " == "),
    ("comparison", r" < ", " > "),
    ("comparison", r" >= ", " > "),
    ("arithmetic", r"(?<=[a-z0-9)}]) \+ (?=[a-z0-9{(])", " - "),
    ("arithmetic", r"(?<=[a-z0-9)}]) - (?=[a-z0-9{(])", " + "),
    ("arithmetic", r"(?<=[a-z]) \* (?=[a-z])", " + "),
    ("constant", r"(?<=<= )1'b0", "1'b1"),
    ("constant", r"(?<=<= )1'b1", "1'b0"),
    ("selection", r"\b([a-z][a-z_0-9]*(?:\[\w+\])?)(?= \? )", r"(!\1)"),
    ("dropped write enable", r"if \(write\)", "if (1'b1)"),
    ("dropped clear", r"\.clear\((?!1'b0)[^)]*\)", ".clear(1'b0)"),
    ("logic", r" & ", " | "),
    ("wiring", r"in\[STRIDE \+: BITS\]", "in[0 +: BITS]"),
    ("wiring", r"\[([123]) \* STRIDE", "[0 * STRIDE"),
    ("saturation bound", r"\{!(llr_8\[7\]|sum\[INPUT_BITS-1\])\}", r"{\1}"),
    ("saturation bound", r"looked_up : LARGEST", "looked_up : LARGEST - 1'b1"),
    ("saturation bound", r"&(high_bits|llr_8\[7:LLR_BITS-1\]) \|\| ", ""),
]
_DECLARATION = re.compile(r"\s*(localparam|parameter|for|genvar|module|input|output|`)")
_LITERAL = re.compile(r"(\d+)'([dh])([0-9a-f]+)")


def victims() -> list[Design]:
    """A small design with every feature, and its variant with the modules that it lacks."""
    first = [[1, 4, -1, 6, 1, 0, -1], [5, -1, [2, 9], 7, 0, 0, 0], [-1, 3, 6, 2, 1, -1, 0]]
    second = [[3, 8, 1, 5, 2, -1], [7, 2, 10, 0, -1, 4]]
    codes = (
        Code("a", ExponentMatrix.from_cells(first), 14, "fsm", (7, 14), {7: 3, 14: 5}, (3,)),
        Code("b", ExponentMatrix.from_cells(second), 12, "modulo", (9,), parity=(0, 5)),
    )
    arithmetic = complete_arithmetic(largest_column_degree(codes), 4, 4, posterior_bits=5)
    design = Design("victim", codes, arithmetic)
    return [design, replace(design, rom="expanded", beat_lanes=4)]


@dataclass(frozen=True)
class Mutant:
    design: Design
    path: str
    kind: str
    line: int
    before: str
    after: str

    @property
    def module(self) -> str:
        return Path(self.path).stem.removeprefix(f"{self.design.name}_")

    def __str__(self) -> str:
        return f"{self.module}: {' '.join(self.after.split())}"

    def files(self) -> dict[str, str]:
        files = rtl_files(self.design, True)
        lines, new = files[self.path].split("\n"), self.after.split("\n")
        lines[self.line : self.line + len(new)] = new
        return files | {self.path: "\n".join(lines)}


def _flipped(code: str, literal: re.Match[str], rng: random.Random) -> str:
    bits, value = int(literal[1]), int(literal[3], 16 if literal[2] == "h" else 10)
    changed = f"{bits}'d{value ^ 1 << rng.randrange(bits)}"
    return code[: literal.start()] + changed + code[literal.end() :]


def _changes(lines: list[str], index: int, rng: random.Random) -> Iterator[tuple[str, str]]:
    code, _, comment = lines[index].partition("//")
    is_program = lines[0].endswith("program_table")
    if re.match(r"\s*\d+'d\d+: word <=", code):
        literals = list(_LITERAL.finditer(code))[1:]
        # Nothing reads the fields of an idle step, so only its first bit can be a fault.
        is_idle = is_program and not any(int(literal[3], 16) for literal in literals)
        yield "ROM bit", _flipped(code, literals[0] if is_idle else rng.choice(literals), rng)
        if scale := re.search(r"r = (\d+), L0 = (\d+)", comment):
            bits, other = int(literals[-1][1]), int(scale[1]) + 1
            step = -(-(other << bits) // int(scale[2]))
            yield "r constant", code.replace(literals[-1][0], f"{bits}'d{step}")
        following = lines[index + 1].partition("//")
        if not comment and "column" in following[2]:
            (place, idle), (next_place, read) = code.split("="), following[0].split("=")
            yield "dropped stall", f"{place}={read}\n{next_place}={idle}"
    elif not _DECLARATION.match(code):
        for kind, pattern, replacement in OPERATORS:
            for match in re.finditer(pattern, code.rstrip()):
                if not _inside_range(code, match.start()) or kind in ("wiring", "saturation bound"):
                    yield (
                        kind,
                        code[: match.start()] + match.expand(replacement) + code[match.end() :],
                    )


def _inside_range(code: str, position: int) -> bool:
    """Changing a width or a generate condition breaks the build, which tests nothing."""
    before = code[:position]
    return before.count("[") > before.count("]") or "#(" in before or "begin :" in code


def all_mutants(seed: int) -> list[Mutant]:
    rng, mutants, seen = random.Random(seed), [], set()
    for design in victims():
        for path, text in sorted(rtl_files(design, True).items()):
            if path not in seen:
                seen.add(path)
                lines = text.split("\n")
                mutants += [
                    Mutant(design, path, kind, index, line, after)
                    for index, line in enumerate(lines)
                    for kind, after in _changes(lines, index, rng)
                ]
    return mutants


def sample(count: int, seed: int) -> list[Mutant]:
    """Two of each kind and one in each module; the rest at random."""
    mutants = all_mutants(seed)
    random.Random(seed).shuffle(mutants)
    chosen = {mutant.module: mutant for mutant in reversed(mutants)}
    picks = list(chosen.values())
    for kind in sorted({mutant.kind for mutant in mutants}):
        picks += [mutant for mutant in mutants if mutant.kind == kind][:2]
    return list(dict.fromkeys([*picks, *mutants]))[:count]


def _likeliest_first(jobs: list[Job], module: str) -> list[Job]:
    if module.startswith(("encoder", "message", "codeword")):
        unit = "encoder"
    elif module in ("lift", "exponent_rom", "mode_table", "mother_table", "lifted_table"):
        unit = "exponent_rom"
    else:
        unit = "decoder"
    return sorted((job for job in jobs if job.unit != "link"), key=lambda job: job.unit != unit)


def first_failure(
    design: Design, files: dict[str, str], module: str = ""
) -> tuple[str, str] | None:
    """Run the default bench until a test fails. Returns that test's name and message."""
    simulator, jobs = Simulator("icarus"), plan_jobs(design, design.modes, 1, None, True)
    with tempfile.TemporaryDirectory() as scratch:
        sources = write_sources(Path(scratch), files)
        for job in _likeliest_first(jobs, module):
            build = Path(scratch) / f"build-{job.unit}"
            if not build.exists() and (complaint := simulator.build(job, sources, build)):
                raise RuntimeError(f"a mutant of {module} does not build: {complaint}")
            if failure := simulator.run(job, build, Path(scratch) / job.name).failure:
                return job.name, failure
    return None
