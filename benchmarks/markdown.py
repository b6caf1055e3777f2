"""Tables as the manual has them."""

from collections.abc import Iterable, Sequence


def print_markdown(rows: Iterable[Sequence[object]]) -> None:
    """The first row holds the headings. Each row is printed as soon as it is known."""
    print()
    for index, row in enumerate(rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)
        if not index:
            print("|---" + "|--:" * (len(row) - 1) + "|")
