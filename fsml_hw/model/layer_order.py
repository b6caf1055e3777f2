"""The default order of the rows: one that keeps rows with common columns apart.

The order changes the decoded bits, so this search is part of the design format and never
changes, whatever becomes of the hardware. docs/arithmetic.md states it in words.
"""

from functools import lru_cache

import numpy as np

from fsml_hw.arrays import Integers

_WANTED_DISTANCE = 10
_ROWS_LOOKED_BACK = 3
_BEAM_WIDTH = 1024


@lru_cache(maxsize=64)
def default_layer_order(base_graph: tuple[tuple[int, ...], ...]) -> tuple[int, ...]:
    rows = len(base_graph)
    degrees = np.array([len(row) for row in base_graph])
    column_sets = [set(row) for row in base_graph]
    shared = np.array([[len(a & b) for b in column_sets] for a in column_sets])

    def cost(earlier: Integers, following: Integers) -> Integers:
        total, distance = np.zeros(len(following), np.int64), degrees[following]
        for row in earlier.T[::-1][:_ROWS_LOOKED_BACK]:
            common = shared[row, following]
            total += (common > 0) * np.maximum(_WANTED_DISTANCE + common - distance, 0) ** 2
            distance = distance + degrees[row]
        return total

    orders, costs = np.zeros((1, 1), np.int64), np.zeros(1, np.int64)
    for _ in range(rows - 1):
        unused = np.ones((len(orders), rows), np.bool_)
        np.put_along_axis(unused, orders, False, axis=1)
        parent, row = np.nonzero(unused)
        extended = costs[parent] + cost(orders[parent, -_ROWS_LOOKED_BACK:], row)
        best = np.argsort(extended, kind="stable")[:_BEAM_WIDTH]
        orders, costs = np.column_stack([orders[parent[best]], row[best]]), extended[best]

    for wrapped in range(min(_ROWS_LOOKED_BACK, rows)):
        costs = costs + cost(np.hstack([orders, orders[:, :wrapped]]), orders[:, wrapped])
    return tuple(orders[np.argmin(costs)].tolist())
