from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fsml_hw.codes import walks as walks_module
from fsml_hw.codes.chains import ace, chain_sums, chains, cycles
from fsml_hw.codes.cycles import MERGED, Girth, girth
from fsml_hw.codes.matrix import ExponentMatrix
from fsml_hw.codes.walks import Walks
from fsml_hw.design.load import load_design


def graph_search(matrix, size, longest):
    """Girth and chains by depth-first search for simple cycles in the expanded H."""
    dense = matrix.expand(size)
    neighbours = [[np.flatnonzero(line).tolist() for line in side] for side in (dense, dense.T)]

    def closed(path, length):
        side = (len(path) - 1) % 2
        for node in neighbours[side][path[-1]]:
            if len(path) == length:
                if node == path[0]:
                    yield path
            elif node not in path[1 - side :: 2]:
                yield from closed([*path, node], length)

    def chain(path):
        edges = []
        for step, node in enumerate(path):
            after = path[(step + 1) % len(path)]
            check, bit = (after, node) if step % 2 else (node, after)
            edges.append((check // size, bit // size, (bit - check) % size))
        turns = range(0, len(edges), 2)
        return min(tuple(way[t:] + way[:t]) for way in (edges, edges[::-1]) for t in turns)

    for length in range(4, longest + 1, 2):
        starts = range(0, len(dense), size)
        if found := {chain(path) for start in starts for path in closed([start], length)}:
            return Girth(length, len(found))
    return None


def test_wimax_has_the_published_numbers_of_chains():
    walks = Walks(load_design("wimax-r12").codes[0].mother)
    assert [len(chains(walks, length)) for length in (4, 6, 8)] == [101, 516, 6818]


def test_counts_agree_with_a_graph_search_for_girths_4_to_12():
    random, seen = np.random.default_rng(1), Counter()
    for _ in range(600):
        rows, size = int(random.integers(2, 4)), int(random.integers(2, 40))
        weights = random.choice(3, (rows, rows + 1), p=[0.2, 0.72, 0.08])
        cells = [[random.choice(size, w, replace=False).tolist() for w in row] for row in weights]
        matrix = ExponentMatrix.from_cells(cells)
        found = girth(matrix, size)
        assert graph_search(matrix, size, 12) == (found if found.length <= 12 else None), cells
        seen[found.length] += 1
    assert all(seen[length] >= 10 for length in range(4, 13, 2))


@settings(max_examples=60)
@given(st.integers(2, 24), st.data())
def test_listed_cycles_are_the_chains_that_sum_to_zero(size, data):
    cell = st.lists(st.integers(0, size - 1), min_size=1, max_size=2, unique=True)
    matrix = ExponentMatrix.from_cells([[data.draw(cell) for _ in range(3)] for _ in range(2)])
    walks, exponents, found = Walks(matrix), np.array(matrix.exponents), girth(matrix, size)
    every = chains(walks, found.length)
    expected = every[chain_sums(every, exponents) % size == 0].tolist()
    assert len(expected) == found.cycles
    assert sorted(cycles(walks, found.length, exponents, size).tolist()) == sorted(expected)


@pytest.mark.parametrize(
    ("cells", "size", "expected"),
    [
        ([[0, 0], [0, 2]], 4, Girth(8, 1)),  # a 4-chain walked twice
        ([[0, 0], [0, 1]], 3, Girth(12, 1)),
        ([[0, 0], [0, 1]], 4, Girth(16, 1)),
        ([[0, 0], [0, 1]], 5, Girth(18, None)),
        ([[[0, 3], 0]], 6, Girth(4, 1)),
        ([[[1, 1], 0]], 6, Girth(MERGED, 1)),
        ([[0, 1, 2]], 3, Girth(18, None)),
    ],
)
def test_small_cases(cells, size, expected):
    assert girth(ExponentMatrix.from_cells(cells), size) == expected


@pytest.mark.parametrize(("name", "count"), [("ar4ja-r45-k1024", 10), ("ar4ja-r45-k4096", 1)])
def test_ar4ja_has_its_known_4_cycles(name, count):
    mode = load_design(name).mode()
    assert girth(mode.matrix, mode.size) == Girth(4, count)


def test_too_many_walks_give_a_lower_bound(monkeypatch):
    monkeypatch.setattr(walks_module, "MAX_WALKS", 400)
    mode = load_design("wimax-r12").mode(96)
    assert girth(mode.matrix, 96) == Girth(6, None)


def test_ace_sums_the_spare_edges_of_a_chains_columns():
    walks = Walks(ExponentMatrix.from_cells([[0, 0, -1], [0, 0, -1], [0, -1, 0], [0, -1, 0]]))
    assert ace(walks, chains(walks, 4)).tolist() == [2, 2]
