"""The shapes of docs/performance.md: their area and speed, a plot, and the targets."""

import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

from markdown import print_markdown
from traffic_bench import Traffic, measure_speed

from fsml_hw import load_design
from fsml_hw.design.design import Design
from fsml_hw.design.shape import Shape
from fsml_hw.files.figures import new_figure, save_figure
from fsml_hw.flows.synth import area
from fsml_hw.processors import available_processors

PLOT = Path("docs/img/shapes.png")
WIMAX, NR = "wimax-r12-fsm", "nr-bg1"
ONE, TWO, THREE = (Shape(frames_in_flight=frames) for frames in (1, 2, 3))
FOLDED, NARROW_ENGINES, WIDE_ENGINES = Shape(24, 1), Shape(24, 1, 4), Shape(None, 1, 8)
NR_FOLDED, FOR_LUT4 = Shape(48, 1), replace(ONE, lut_inputs=4)
PLOTTED = [Shape(12, 2), FOLDED, Shape(24, 2), Shape(48, 2), NARROW_ENGINES, ONE, TWO, WIDE_ENGINES]
WATERFALL = Traffic(1000, 2.25)
EARLY_STOP = [
    # The design, its shape, Z, the traffic, and the most clocks for a useful block.
    (WIMAX, TWO, 96, WATERFALL, 1.15),
    (WIMAX, TWO, 96, Traffic(1000, 4.0), 1.25),
    ("wifi-n1944-r12", THREE, 81, WATERFALL, 1.20),
    ("wifi-n1944-r56", THREE, 81, Traffic(1000, 4.5), 1.35),
]


def shaped(name: str, shape: Shape) -> Design:
    return replace(load_design(name), shape=shape)


def fixed(shape: Shape, iterations: int = 10) -> Traffic:
    return Traffic(11 * shape.contexts, fixed_iterations=iterations)


def measure_area(name: str, shape: Shape) -> dict[str, int]:
    target = "ecp5" if shape.lut_inputs == 4 else "xc7"
    return area(shaped(name, shape), target, by_module=False).total


def measure_speeds(name: str, shape: Shape, runs: list[tuple[int, Traffic]]) -> dict:
    """One after another, so that they share a build."""
    design = shaped(name, shape)
    return {run: measure_speed(design, design.mode(run[0]), run[1]) for run in runs}


class Measurements:
    def __init__(self, pool: ProcessPoolExecutor) -> None:
        runs = {(WIMAX, shape): [(96, fixed(shape)), (96, WATERFALL)] for shape in PLOTTED}
        runs[WIMAX, FOLDED].append((96, fixed(FOLDED, 11)))
        runs[WIMAX, NARROW_ENGINES].append((24, fixed(NARROW_ENGINES)))
        runs[NR, NR_FOLDED] = [(384, fixed(NR_FOLDED, count)) for count in (2, 3)]
        for name, shape, size, traffic, _ in EARLY_STOP:
            runs.setdefault((name, shape), []).append((size, traffic))
        cores = [(NR, NR_FOLDED), (WIMAX, FOR_LUT4), *((WIMAX, shape) for shape in PLOTTED[::-1])]
        self._areas = {core: pool.submit(measure_area, *core) for core in cores}
        self._speeds = {
            core: pool.submit(measure_speeds, *core, list(dict.fromkeys(own)))
            for core, own in runs.items()
        }

    def area(self, shape: Shape, name: str = WIMAX) -> dict[str, int]:
        return self._areas[name, shape].result()

    def speed(self, shape: Shape, traffic: Traffic, size: int = 96, name: str = WIMAX):
        return self._speeds[name, shape].result()[size, traffic]

    def iteration(self, shape: Shape, count: int, *mode: object) -> float:
        """What one more iteration adds to a frame."""
        more, fewer = (self.speed(shape, fixed(shape, n), *mode) for n in (count + 1, count))
        return more.interval - fewer.interval

    def worst_estimate(self) -> Iterator[list[object]]:
        yield ["Engines", "The estimate of `synth` is off by at most"]
        for label, several in (("one", False), ("several", True)):
            speeds = [
                speed
                for (_, shape), runs in self._speeds.items()
                for speed in runs.result().values()
                if (shape.engines > 1) == several
            ]
            worst = max(abs(speed.interval / speed.predicted_interval - 1) for speed in speeds)
            yield [label, f"{worst:.1%}"]


def shape_rows(measured: Measurements) -> Iterator[list[object]]:
    areas = ["LUTs", "Flip-flops", "LUT RAM", "Block RAM", "DSPs"]
    yield ["Lanes", "In flight", "Engines", *areas, "Clocks, 10 iterations", "With early stop"]
    for shape in PLOTTED:
        clocks = [measured.speed(shape, traffic).interval for traffic in (fixed(shape), WATERFALL)]
        counts = [f"{count:,.0f}" for count in (*measured.area(shape).values(), *clocks)]
        yield [shape.parallelism or 96, shape.frames_in_flight, shape.engines, *counts]


def targets(measured: Measurements) -> Iterator[tuple[str, float, float]]:
    """Each figure, and the most that it may be."""
    for name, shape, size, traffic, most in EARLY_STOP:
        speed = measured.speed(shape, traffic, size, name)
        blocks = speed.iterations * len(load_design(name).mode(size).matrix.circulants)
        what = f"`{name}`, {shape.frames_in_flight} frames, {traffic.ebn0_db} dB"
        yield f"{what}: clocks a useful block", speed.interval / blocks, most
    yield "24 lanes: LUTs", measured.area(FOLDED)["luts"], 4500
    yield "24 lanes: clocks an iteration", measured.iteration(FOLDED, 10), 310
    small = measured.speed(NARROW_ENGINES, fixed(NARROW_ENGINES), 24)
    yield "4 engines of 24 lanes, Z = 24: clocks a frame", small.interval, 220
    one, eight = (measured.speed(shape, fixed(shape)).interval for shape in (ONE, WIDE_ENGINES))
    yield "8 engines: clocks a frame, for 7.5 times one engine's speed", eight, one / 7.5
    yield "`nr-bg1`, 48 lanes: LUTs", measured.area(NR_FOLDED, NR)["luts"], 13_000
    yield "`nr-bg1`, 48 lanes: block RAM", measured.area(NR_FOLDED, NR)["block_ram"], 100
    yield "`nr-bg1`, 48 lanes: clocks an iteration", measured.iteration(NR_FOLDED, 2, 384, NR), 2700
    yield "96 lanes on ECP5: LUT4s", measured.area(FOR_LUT4)["luts"], 22_000
    yield "2 frames: LUTs", measured.area(TWO)["luts"], 1.12 * measured.area(ONE)["luts"]


def plot(measured: Measurements) -> None:
    figure, bits = new_figure(), load_design(WIMAX).mode(96).message_bits
    axes, luts = figure.subplots(), [measured.area(shape)["luts"] for shape in PLOTTED]
    stopping = [100 * bits / measured.speed(shape, WATERFALL).interval for shape in PLOTTED]
    counting = [100 * bits / measured.speed(shape, fixed(shape)).interval for shape in PLOTTED]
    axes.loglog(luts, stopping, "o", label=f"early stop at {WATERFALL.ebn0_db} dB")
    axes.loglog(luts, counting, "s", markerfacecolor="none", label="10 iterations")
    for shape, x, y in zip(PLOTTED, luts, stopping, strict=True):
        label = f"{shape.parallelism or 96} / {shape.frames_in_flight} / {shape.engines}"
        side = -1 if shape.frames_in_flight > 1 or shape in (ONE, WIDE_ENGINES) else 1
        alignment = {"ha": "right" if side < 0 else "left", "va": "center", "fontsize": 9}
        axes.annotate(label, (x, y), (7 * side, 0), textcoords="offset points", **alignment)
    axes.set_xticks([2000, 5000, 10_000, 20_000, 50_000, 100_000])
    axes.set_yticks([20, 50, 100, 200, 500, 1000, 2000])
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,.0f}")
    axes.set(xlabel="xc7 LUTs", ylabel="message Mbit/s at 100 MHz", xlim=(1600, None))
    axes.set_title(f"{WIMAX} at Z = 96, by lanes / frames in flight / engines", fontsize=11)
    axes.grid(alpha=0.3)
    axes.legend()
    save_figure(figure, PLOT)


def main() -> int:
    with ProcessPoolExecutor(available_processors()) as pool:
        measured = Measurements(pool)
        print_markdown(shape_rows(measured))
        print_markdown(measured.worst_estimate())
        figures = list(targets(measured))
        plot(measured)
    rows = [
        [what, f"{value:,.5g}", f"{most:,.5g}", "met" if value <= most else "MISSED"]
        for what, value, most in figures
    ]
    print_markdown([["Figure", "Measured", "At most", ""], *rows])
    return int(any(value > most for _, value, most in figures))


if __name__ == "__main__":
    sys.exit(main())
