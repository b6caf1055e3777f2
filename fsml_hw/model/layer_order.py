"""The default order of the rows."""


def default_layer_order(base_graph: tuple[tuple[int, ...], ...]) -> tuple[int, ...]:
    return tuple(range(len(base_graph)))
