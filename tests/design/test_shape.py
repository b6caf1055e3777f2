"""A shape changes area and speed, and nothing else."""

from dataclasses import replace

import pytest

from fsml_hw import FsmlWarning, create_design, load_design, save_design
from fsml_hw.design.shape import Shape
from fsml_hw.model.fingerprint import fingerprint
from support import ROOT, run_cli


def test_golden_vectors_and_the_fingerprint_fit_every_shape(tmp_path):
    design = load_design("ccsds-tc-n128")
    shaped = replace(design, shape=Shape(4, 3, 2, 4))
    save_design(shaped, tmp_path / "shaped.toml")
    assert load_design(tmp_path / "shaped.toml").shape == shaped.shape
    assert fingerprint(shaped) == fingerprint(design)
    run_cli("vectors", "ccsds-tc-n128", "-o", tmp_path / "set")
    result = run_cli("vectors", tmp_path / "shaped.toml", "-o", tmp_path / "set", "--check")
    assert result.exit_code == 0, result.stdout


@pytest.mark.filterwarnings("ignore::fsml_hw.FsmlWarning")
@pytest.mark.parametrize(("file_format", "frames"), [(1, 1), (2, 2)])
def test_a_file_without_the_keys_has_the_shape_of_its_format(file_format, frames):
    design = load_design(ROOT / "tests" / "design" / "samples" / f"format{file_format}.toml")
    assert design.shape == Shape(None, frames, 1)


def test_a_prime_size_is_named_with_the_values_that_work():
    with pytest.warns(FsmlWarning, match=r"size 29 does not fold at all.* are 1, 2, 29, 32, 48"):
        create_design("wimax-r12", "toy", sizes=[29, 96], parallelism=24)
