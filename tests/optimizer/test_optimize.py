import warnings

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fsml_hw.codes.chains import ace, cycles
from fsml_hw.codes.parity_choice import may_be_encodable
from fsml_hw.codes.walks import Walks
from fsml_hw.design.analysis import count_cycles, search_scales
from fsml_hw.design.load import load_design
from fsml_hw.design.save import save_design
from fsml_hw.errors import FsmlError, FsmlWarning
from fsml_hw.optimizer import watchlist
from fsml_hw.optimizer.optimize import InterruptedOptimization, optimize
from support import design_of


def has_invertible_parity_part(mode):
    """By Gaussian elimination on the expanded H."""
    dense = np.delete(mode.matrix.expand(mode.size), mode.message_positions, axis=1)
    basis = {}
    for row in dense:
        vector = int.from_bytes(np.packbits(row).tobytes())
        while vector.bit_length() in basis:
            vector ^= basis[vector.bit_length()]
        if not vector:
            return False
        basis[vector.bit_length()] = vector
    return True


def girth_up_to_8(mode):
    """From the walks between two checks of the expanded H, which never step straight back."""
    dense = mode.matrix.expand(mode.size).astype(np.float32)
    shared = dense @ dense.T
    np.fill_diagonal(shared, 0)
    if shared.max() > 1:
        return 4
    # Checks that are two apart, less those that three checks on one bit account for.
    degrees = dense.sum(axis=0).astype(np.int64)
    triangles = ((shared[:: mode.size] @ shared) * shared[:: mode.size]).sum() * mode.size
    return 6 if triangles > (degrees * (degrees - 1) * (degrees - 2)).sum() else 8


def parity_part(code):
    return [each for each in code.mother.circulants if each.column in code.parity_columns]


def rank(girth):
    return girth.length, -(girth.cycles or 0)


def saved(design, folder):
    return save_design(design, folder / "toy.toml", overwrite=True)[0]


def base_graph_file(folder, cells):
    np.savetxt(folder / "graph.txt", [[cell != -1 for cell in row] for row in cells], fmt="%d")
    return folder / "graph.txt"


def test_the_independent_girth_agrees_with_the_paper():
    design = load_design("wimax-r12-fsm")
    assert [girth_up_to_8(design.mode(size)) for size in (24, 28, 96)] == [6, 4, 6]


def test_the_built_in_has_girth_8_and_the_standards_structure():
    design, (standard,) = load_design("wimax-r12-g8"), load_design("wimax-r12").codes
    assert [girth_up_to_8(mode) for mode in design.modes] == [8] * 19
    assert all(map(has_invertible_parity_part, design.modes))
    assert design.codes[0].mother.base_graph == standard.mother.base_graph
    assert parity_part(design.codes[0]) == parity_part(standard)


def test_ar4ja_loses_its_4_cycles_and_keeps_its_parity_part():
    (standard,) = load_design("ar4ja-r45-k4096").codes
    design = optimize("ar4ja-r45-k4096", sizes=[32, 64, 128], budget=8000).design
    assert [mode.size for mode in design.modes] == [32, 64, 128]
    assert all(girth_up_to_8(mode) >= 6 for mode in design.modes)
    assert all(map(has_invertible_parity_part, design.modes))
    assert parity_part(design.codes[0]) == parity_part(standard)
    assert design.codes[0].punctured == standard.punctured


def test_a_4_cycle_inside_the_parity_part_is_broken_too():
    result = optimize("ar4ja-r45-k1024", budget=5000)
    assert rank(result.before[0].girth) == (4, -10)
    assert girth_up_to_8(result.design.mode()) == 6
    assert has_invertible_parity_part(result.design.mode())


def test_a_seed_repeats_and_another_differs():
    first, again, other = (optimize("wimax-r12", seed=s, budget=2000).design for s in (5, 5, 6))
    assert first == again != other


def test_at_equal_girth_poorly_connected_cycles_are_thinned_out(monkeypatch):
    def poorly_connected():
        modes = optimize("wimax-r12", sizes=[24, 28], budget=10_000).design.modes
        assert [girth_up_to_8(mode) for mode in modes] == [8, 8]
        walks = Walks(modes[0].matrix)
        found = [cycles(walks, 8, np.array(mode.matrix.exponents), mode.size) for mode in modes]
        return (ace(walks, np.vstack(found)) <= 5).sum()

    by_ace = poorly_connected()
    monkeypatch.setattr(watchlist, "_WORST_ACE_HARM", 0)
    assert 2 * by_ace < poorly_connected()


def test_every_code_is_searched_and_modulo_lifting_stays():
    with warnings.catch_warnings(action="ignore", category=FsmlWarning):
        result = optimize("wimax", sizes=[96], budget=2000)
    assert result.design.codes[1].lifting == "modulo"
    assert len(result.after) == 6
    pairs = zip(result.before, result.after, strict=True)
    assert all(rank(after.girth) > rank(before.girth) for before, after in pairs)


def test_an_input_that_is_not_beaten_comes_back_unchanged():
    with pytest.warns(FsmlWarning, match="found nothing better"):
        result = optimize("wimax-r12-g8", budget=1)
    assert result.design.codes == load_design("wimax-r12-g8").codes


def test_cycles_too_many_to_watch_never_make_the_result_worse(monkeypatch):
    monkeypatch.setattr(watchlist, "_MAX_SUMS", 19 * 200)
    with pytest.warns(FsmlWarning, match="found nothing better"):
        result = optimize("wimax-r12-g8", budget=3000)
    assert result.design.codes == load_design("wimax-r12-g8").codes
    monkeypatch.setattr(watchlist, "_MAX_SUMS", 19 * 100)
    with pytest.raises(FsmlError, match="too many chains of length 4"):
        optimize("wimax-r12-g8")


def test_an_interrupt_carries_the_best_so_far():
    def interrupt(done, total):
        if done > 1000:
            raise KeyboardInterrupt

    with pytest.warns(FsmlWarning), pytest.raises(InterruptedOptimization) as caught:
        optimize("wimax", sizes=[48], progress=interrupt)
    design = caught.value.result.design
    assert girth_up_to_8(design.modes[0]) == 8
    assert design.codes[1].mother == load_design("wimax").codes[1].mother


def test_a_bare_dual_diagonal_gets_the_usual_parity_part(tmp_path):
    (standard,) = load_design("wimax-r12").codes
    graph = base_graph_file(tmp_path, standard.mother.cells())
    result = optimize(graph, mother_size=96, sizes=[24, 60, 96], budget=5000)
    (code,) = result.design.codes
    assert result.before == [None] * 3
    assert code.mother.base_graph == standard.mother.base_graph
    assert [girth_up_to_8(mode) for mode in result.design.modes] == [8] * 3
    first, second = [each for each in parity_part(code) if each.exponent]
    assert (first.row, second.row, first[1:]) == (0, 11, second[1:])


@pytest.mark.parametrize("name", ["ar4ja-r12-k1024", "nr-bg2"])
def test_other_bare_graphs_lose_their_4_cycles_and_can_be_encoded(name, tmp_path):
    graph = base_graph_file(tmp_path, load_design(name).codes[0].mother.cells())
    design = optimize(graph, mother_size=48, sizes=[21, 48], budget=5000).design
    assert all(girth_up_to_8(mode) >= 6 for mode in design.modes)
    assert all(map(has_invertible_parity_part, design.modes))


def test_no_other_r_gives_the_result_a_higher_girth(tmp_path):
    graph = base_graph_file(tmp_path, load_design("wimax-r23a").codes[0].mother.cells())
    result = optimize(graph, mother_size=400, sizes=range(10, 401, 30), budget=100)
    searched = [found.best.girth.length for found in search_scales(result.design)]
    assert [each.girth.length for each in result.after] == searched


def test_a_bare_graph_whose_last_columns_are_singular_gets_others(tmp_path):
    graph = base_graph_file(tmp_path, [[0, -1, 0, 0, 0], [0, 0, -1, 0, 0]])
    with pytest.warns(FsmlWarning, match=r"parity columns are \[0, 1\]"):
        design = optimize(graph, mother_size=11, budget=500).design
    assert has_invertible_parity_part(design.mode())


def test_a_singular_parity_part_is_chosen_anew(tmp_path):
    # The determinant, 1 + x + x^3, divides x^7 + 1, and so do its images under every r.
    given = design_of([[2, 4, [0, 1, 3]]], 7)
    assert not has_invertible_parity_part(given.mode())
    with pytest.warns(FsmlWarning, match="chosen anew"):
        result = optimize(saved(given, tmp_path), budget=500)
    assert result.before == [None]
    assert has_invertible_parity_part(result.design.mode())
    assert not result.design.mode().matrix.merged()


@st.composite
def designs(draw):
    rows, mother_size = draw(st.integers(1, 4)), draw(st.integers(4, 30))
    exponent = st.integers(0, mother_size - 1)
    pair = st.lists(exponent, min_size=2, max_size=2, unique=True)
    cell = st.sampled_from([exponent] * 5 + [st.just(-1)] * 3 + [pair]).flatmap(lambda s: s)
    cells = [[draw(cell) for _ in range(rows + 2)] for _ in range(rows)]
    sizes = sorted(draw(st.sets(st.integers(4, mother_size), min_size=1, max_size=3)))
    assume(any(each != -1 for row in cells for each in row))
    design = design_of(cells, mother_size, sizes, draw(st.sampled_from(["floor", "modulo"])))
    (code,) = design.codes
    assume(all(code.mother.column_degrees) and may_be_encodable(code.mother, code.parity_columns))
    return design


@pytest.mark.filterwarnings("ignore::fsml_hw.errors.FsmlWarning")
@settings(max_examples=60)
@given(designs(), st.sampled_from([1, 300]))
def test_any_result_can_be_encoded_and_is_no_worse(tmp_path_factory, design, budget):
    folder = tmp_path_factory.mktemp("any")
    usable = [has_invertible_parity_part(m) and not m.matrix.merged() for m in design.modes]
    try:
        result = optimize(saved(design, folder), budget=budget)
    except FsmlError as error:
        assert "raise --budget" in str(error) and not all(usable)
        return
    found = load_design(saved(result.design, folder))
    assert found == result.design
    assert found.codes[0].mother.base_graph == design.codes[0].mother.base_graph
    assert all(map(has_invertible_parity_part, found.modes))
    before, after = count_cycles(design.modes), count_cycles(found.modes)
    assert after == [each.girth for each in result.after]
    for was_usable, old, new in zip(usable, before, after, strict=True):
        assert not was_usable or rank(new) >= rank(old)
