from dataclasses import replace

import numpy as np
import pytest

from fsml_hw.codes.chains import ace, chain_sums, chains
from fsml_hw.codes.cycles import girth
from fsml_hw.codes.lifting import lift
from fsml_hw.codes.parity import is_invertible
from fsml_hw.codes.parity_choice import may_be_encodable
from fsml_hw.codes.walks import Walks
from fsml_hw.design.analysis import search_scales
from fsml_hw.design.load import load_design
from fsml_hw.errors import FsmlError, FsmlWarning
from support import design_of


def test_table_ii_of_the_paper():
    results = search_scales(load_design("wimax-r12"))
    assert [
        " ".join(map(str, column)) for column in zip(*map(table_column, results), strict=True)
    ] == [
        "95 1 1 95 1 95 1 1 1 1 34 53 11 91 2 11 41 13 1",
        "13 1 11 7 7 5 7 6 5 6 5 4 6 4 5 3 3 4 5",
        "20 1 11 13 7 10 7 6 5 6 9 8 9 5 7 8 6 8 5",
    ]
    for result in results:
        assert result.best.girth.length == result.floor.length == (4 if result.size == 28 else 6)


def table_column(result):
    return result.best.scale, result.best.girth.cycles, result.floor.cycles


@pytest.mark.filterwarnings("ignore::fsml_hw.errors.FsmlWarning")
@pytest.mark.parametrize("seed", range(8))
def test_search_agrees_with_trying_each_r_alone(seed):
    random = np.random.default_rng(seed)
    mother_size = int(random.integers(20, 50))
    cells = random.integers(0, mother_size, (3, 5)).tolist()
    cells[0][0], cells[0][2], cells[1][3] = [1, 4], -1, -1
    design = design_of(cells, mother_size, [7, 15, mother_size], "fsm")
    code = design.codes[0]

    def rank(size, scale):
        matrix = lift(code.mother, "fsm", mother_size, size, scale)
        found, singular = girth(matrix, size), not is_invertible(matrix, size, code.parity_columns)
        return bool(matrix.merged()), singular, -found.length, found.cycles, scale

    for result in search_scales(design):
        assert result.best.scale == min(rank(result.size, r) for r in range(1, mother_size))[-1]


def test_a_singular_parity_part_is_passed_over():
    design = load_design("ar4ja-r45-k4096")
    design = replace(design, codes=(replace(design.codes[0], sizes=(28,)),))
    assert search_scales(replace(design, encoder=False))[0].best.scale == 85
    with pytest.warns(FsmlWarning, match="singular parity part: r = 85"):
        scale = search_scales(design)[0].best.scale
    code = design.codes[0]
    assert is_invertible(lift(code.mother, "fsm", 128, 28, scale), 28, code.parity_columns)


def test_cycles_decide_if_every_r_is_singular():
    design = design_of([[0, 1, 3], [5, 2, 9]], 12, [6], "fsm")
    assert not may_be_encodable(design.codes[0].mother, (1, 2))
    with pytest.warns(FsmlWarning, match="singular for every r at Z = 6"):
        (result,) = search_scales(design)
    assert result.best.scale == search_scales(replace(design, encoder=False))[0].best.scale


def test_merging_is_passed_over_or_refused():
    with pytest.warns(FsmlWarning, match="merges a weight-2 block, at Z = 3"):
        assert search_scales(design_of([[[0, 1], 0]], 12, [3], "fsm"))[0].best.scale == 4
    with pytest.raises(FsmlError, match="at size 1 every r merges"):
        search_scales(design_of([[[0, 1], 0]], 12, [1], "fsm"))


def test_a_mother_size_of_1_has_r_1():
    assert search_scales(design_of([[0, 0]], 1, [1], "fsm"))[0].best.scale == 1


def test_ace_only_breaks_ties():
    design = load_design("wimax-r12")
    mother = design.codes[0].mother
    walks = Walks(mother)

    def spectrum(result):
        exponents = np.array(lift(mother, "fsm", 96, result.size, result.best.scale).exponents)
        found = chains(walks, result.best.girth.length)
        return sorted(ace(walks, found[chain_sums(found, exponents) % result.size == 0]))

    pairs = list(zip(search_scales(design), search_scales(design, by_ace=True), strict=True))
    assert all(plain.best.girth == tied.best.girth for plain, tied in pairs)
    assert all(spectrum(tied) >= spectrum(plain) for plain, tied in pairs)
    assert any(spectrum(tied) > spectrum(plain) for plain, tied in pairs)
