from hypothesis import given, settings
from hypothesis import strategies as st

from fsml_hw.codes.parity import is_invertible, rank
from fsml_hw.model.encoder import encode
from support import design_of


def binary_rank(dense):
    basis = []
    for row in dense:
        value = int("".join(map(str, row)), 2)
        for vector in basis:
            value = min(value, value ^ vector)
        if value:
            basis.append(value)
    return len(basis)


@settings(max_examples=300)
@given(st.integers(1, 4), st.integers(1, 15), st.data())
def test_rank_and_inverse_agree_with_binary_elimination(rows, size, data):
    cell = st.lists(st.integers(0, size - 1), max_size=3, unique=True)
    cells = [[data.draw(cell) for _ in range(rows + 1)] for _ in range(rows)]
    mode = design_of(cells, size).mode()
    dense = mode.matrix.expand(size)
    invertible = binary_rank(dense[:, size:]) == rows * size
    assert rank(mode.matrix, size) == binary_rank(dense)
    assert is_invertible(mode.matrix, size, mode.code.parity_columns) == invertible
    if invertible:
        assert not (dense @ encode(mode, [1] + [0] * (size - 1)) % 2).any()
