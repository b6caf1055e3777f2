"""One iteration of the layered pipeline, clock by clock.

The pipeline reads one block a clock and writes one back a clock. Within a layer, neither order
changes a result, so columns needed soonest are written first and columns ready last are read
last. Idle clocks stand only where a read would overtake a write.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from fsml_hw.hardware.pipeline import BUFFER_STAGE, QUEUE_STAGE, REPLY_STAGE, REPLY_TO_READABLE
from fsml_hw.model.layers import Layer

_SETTLING_ITERATIONS = 4


@dataclass(frozen=True)
class Read:
    block: int
    slot: int
    """Its place in the layer's write order. Blocks that are only read come after all writes."""
    idle_before: int


@dataclass(frozen=True)
class Schedule:
    layers: tuple[Layer, ...]
    reads: tuple[tuple[Read, ...], ...]
    """For each layer, in read order."""
    buffer_depth: int
    """Entries that the buffer of check inputs needs."""
    _write_ends: tuple[int, ...]

    @cached_property
    def clocks(self) -> int:
        return sum(1 + read.idle_before for layer in self.reads for read in layer)

    def last_reply(self, iterations: int) -> int:
        """The clock of a frame's last reply, counted from the first step of its first iteration."""
        known = min(iterations, len(self._write_ends))
        return self._write_ends[known - 1] + (iterations - known) * self.clocks


class _Pipeline:
    """The timing of layer_engine.v."""

    def __init__(self, columns: Sequence[int]) -> None:
        self.columns = columns
        self.ready = dict.fromkeys(columns, 0)
        self.clock = 0
        self.first_reply = 0
        self.replies_end = 0
        self.filled: list[int] = []
        self.emptied: list[int | None] = []

    def run(self, layer: Layer, reads: Sequence[Read]) -> tuple[Read, ...]:
        """Issue the reads, and return them with any further idle clocks that they needed."""
        issued, clocks = [], {}
        for read in reads:
            clock = max(self.clock + read.idle_before, self.ready[self.columns[read.block]])
            if read is reads[-1]:  # the previous layer must have left the queue register
                clock = max(clock, self.first_reply - QUEUE_STAGE)
            issued.append(Read(read.block, read.slot, clock - self.clock))
            clocks[read.slot] = clock
            self.clock = clock + 1
        self.first_reply = max(self.clock - 1 + REPLY_STAGE, self.replies_end)
        self.replies_end = self.first_reply + len(layer.updated)
        for read in sorted(reads, key=lambda read: read.slot):
            reply = self.first_reply + read.slot if read.block in layer.updated else None
            if reply is not None:
                self.ready[self.columns[read.block]] = reply + REPLY_TO_READABLE
            self.filled.append(clocks[read.slot] + BUFFER_STAGE)
            self.emptied.append(reply)
        return tuple(issued)

    def holds(self, depth: int) -> bool:
        """Whether a circular buffer of this depth is never overwritten too soon."""
        return all(
            emptied is None or emptied <= refilled
            for emptied, refilled in zip(self.emptied, self.filled[depth:], strict=False)
        )


def _write_order(layers: Sequence[Layer], index: int, columns: Sequence[int]) -> list[int]:
    later = [*layers[index + 1 :], *layers[: index + 1]]
    ends = list(accumulate(len(layer.blocks) for layer in later))

    def needed_by(block: int) -> int:
        return next(
            end
            for end, layer in zip(ends, later, strict=True)
            if any(columns[other] == columns[block] for other in layer.blocks)
        )

    layer = layers[index]
    only_read = [block for block in layer.blocks if block not in layer.updated]
    return sorted(layer.updated, key=needed_by) + only_read


def _greedy_reads(layers: Sequence[Layer], columns: Sequence[int]) -> list[list[tuple[Read, ...]]]:
    """Several iterations in which every block is read as soon as it can be."""
    pipeline = _Pipeline(columns)
    write_orders = [_write_order(layers, index, columns) for index in range(len(layers))]

    def issue(layer: Layer, write_order: list[int]) -> tuple[Read, ...]:
        # The read that updates a column also moves its rotation, so it comes after the others.
        order = sorted(
            layer.blocks, key=lambda b: (pipeline.ready[columns[b]], b in layer.updated, b)
        )
        return pipeline.run(layer, [Read(block, write_order.index(block), 0) for block in order])

    return [list(map(issue, layers, write_orders)) for _ in range(_SETTLING_ITERATIONS)]


def _settle(
    layers: Sequence[Layer], columns: Sequence[int], reads: list[tuple[Read, ...]]
) -> Schedule:
    """Add idle clocks until the same program is safe in every iteration."""
    while True:
        pipeline, issued = _Pipeline(columns), reads
        write_ends: list[int] = []
        backlogs: list[int] = []
        while issued == reads and (len(backlogs) < 3 or backlogs[-1] != backlogs[-3]):
            issued = list(map(pipeline.run, layers, reads))
            write_ends.append(pipeline.replies_end - 1)
            backlogs.append(pipeline.replies_end - pipeline.clock)
        if issued == reads:
            depth = 2
            while depth < max(map(len, reads)) or not pipeline.holds(depth):
                depth *= 2
            return Schedule(tuple(layers), tuple(reads), depth, tuple(write_ends))
        reads = issued


def schedule(layers: Sequence[Layer], columns: Sequence[int]) -> Schedule:
    """`columns` gives the column of each block number."""
    candidates = _greedy_reads(layers, columns)[1:]
    return min((_settle(layers, columns, reads) for reads in candidates), key=lambda s: s.clocks)
