"""A set of golden vectors, in every format."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from fsml_hw.design.design import Design, Mode
from fsml_hw.errors import FsmlError, warn
from fsml_hw.files.tree import Files, with_manifest, write_tree
from fsml_hw.progress import Progress, no_progress
from fsml_hw.vectors.c_arrays import c_array_files
from fsml_hw.vectors.golden import GoldenFrame, mode_frames
from fsml_hw.vectors.manifest import describe
from fsml_hw.vectors.mode_files import mode_files
from fsml_hw.vectors.recipe import Recipe
from fsml_hw.vectors.stream import Stream
from fsml_hw.vectors.trace import trace_csv
from fsml_hw.vectors.transport_blocks import transport_frames


def vector_files(
    design: Design, recipe: Recipe | None = None, progress: Progress = no_progress
) -> Files:
    """The contents of a vectors folder by path, its manifest included."""
    recipe = recipe or Recipe()
    contents: dict[str, str | bytes] = {}
    if recipe.transport:
        frames, files = transport_frames(design, recipe, recipe.transport.links(design), progress)
        contents |= files
    else:
        frames = _case_frames(design, recipe, progress)
    by_mode = defaultdict(list)
    for frame in frames:
        by_mode[frame.mode].append(frame)
        if recipe.trace:
            contents[f"trace/{frame.name}.csv"] = trace_csv(design, frame, recipe)
    for of_mode in by_mode.values():
        contents |= mode_files(of_mode)
    stream = Stream(design, frames)
    contents |= stream.files()
    contents |= c_array_files(design, frames)
    return with_manifest(contents, describe(design, recipe, frames, stream))


def write_vectors(
    design: Design,
    directory: str | PathLike[str],
    *,
    seed: int = Recipe.seed,
    codes: Sequence[str] = (),
    sizes: Sequence[int] = (),
    cases: Sequence[str] = Recipe.cases,
    ebn0_db: Sequence[float] = (),
    count: int = Recipe.count,
    iterations: int = Recipe.iterations,
    early_stop: bool = Recipe.early_stop,
    whole_codeword: bool = Recipe.whole_codeword,
    trace: bool = Recipe.trace,
    rows: Sequence[int] = (),
    progress: Progress = no_progress,
) -> list[str]:
    """Write a vectors folder; the options are `Recipe`'s. Returns the paths within the folder."""
    chosen = tuple(codes), tuple(sizes), tuple(cases), tuple(ebn0_db)
    recipe = Recipe(
        seed, *chosen, count, iterations, early_stop, whole_codeword, trace, tuple(rows)
    )
    files = vector_files(design, recipe, progress)
    write_tree(Path(directory), files)
    return list(files)


def _case_frames(design: Design, recipe: Recipe, progress: Progress) -> list[GoldenFrame]:
    modes, frames = recipe.modes(design), []
    for done, mode in enumerate(modes, 1):
        of_mode = mode_frames(design, mode, recipe)
        _warn_of_missing_cases(mode, recipe, of_mode)
        frames += of_mode
        progress(done, len(modes))
    if not frames:
        raise FsmlError(f"{design.origin} gives no frame of these cases; choose others")
    return frames


def _warn_of_missing_cases(mode: Mode, recipe: Recipe, frames: Sequence[GoldenFrame]) -> None:
    made = Counter(frame.case for frame in frames)
    for case in recipe.cases:
        if made[case] < recipe.count:
            warn(
                f"{mode}: found {made[case]} of {recipe.count} {case} frames with a limit of "
                f"{recipe.iterations} iterations; the rest are left out"
            )
