"""Speed and memory of the simulator on the (2304,1152) code, on one core, against their targets."""

import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from release import release_environment

from fsml_hw.cli.output import print_table
from fsml_hw.design.load import load_design
from fsml_hw.model.channel import mean_llr
from fsml_hw.model.decoder import decode
from fsml_hw.sim.experiments.curves import Curve, simulate
from fsml_hw.sim.kernels.decoders import FixedPoint
from fsml_hw.sim.kernels.fast_codewords import fast_codewords

DESIGN = load_design("wimax-r12-fsm")
MODE = DESIGN.mode(96)
EBN0_DB = 2.0
ITERATIONS = 10
LEAST_SPEEDUP = 30
LEAST_RATIO_TO_RELEASE = 2
MOST_GROWTH_MEGABYTES = 5
TURNS = 3
TIMED_RUN = f"""
import sys, time
from fsml_hw import Curve, load_design, simulate

design, seconds = load_design(sys.argv[1]), []
for _ in range(5):
    start = time.process_time()
    [p] = simulate([Curve(design, design.mode(96))], ebn0_db=[{EBN0_DB}], frames=40_000, jobs=1)
    seconds.append(time.process_time() - start)
print(min(seconds), p.frames, p.frame_errors, p.bit_errors, p.mean_iterations)
"""


def megabits_per_second(
    run: Callable[[], object], frames: int, repeats: int
) -> tuple[float, float]:
    """The best and the median, in message bits and CPU time. The first call only warms up."""
    rates = []
    for _ in range(repeats + 1):
        start = time.process_time()
        run()
        rates.append(frames * MODE.message_bits / (time.process_time() - start) / 1e6)
    return max(rates[1:]), statistics.median(rates[1:])


def decoder_speeds() -> dict[str, tuple[float, float]]:
    rng, kernel = np.random.default_rng(1), FixedPoint(DESIGN.arithmetic)
    llrs = kernel.receive(fast_codewords(MODE, 1024, rng), mean_llr(MODE, EBN0_DB), rng)
    model = partial(decode, DESIGN, MODE, llrs, ITERATIONS, False)
    fast = partial(kernel.decode, MODE, llrs, ITERATIONS, False)
    if not np.array_equal(model().bits, fast().bits):
        sys.exit("the kernel differs from the model")
    return {
        "numpy model, 10 iterations": megabits_per_second(model, len(llrs), 3),
        "kernel, 10 iterations": megabits_per_second(fast, len(llrs), 200),
    }


def whole_simulation(decoder: str, frames: int) -> None:
    simulate([Curve(DESIGN, MODE, decoder)], ebn0_db=[EBN0_DB], frames=frames, jobs=1)


def ratio_to_release() -> float:
    """On a design file of the release, so that the counts must agree. The two take turns."""
    python, release = [sys.executable, "-W", "ignore", "-P"], release_environment()
    with tempfile.TemporaryDirectory() as scratch:
        design = str(Path(scratch, "design.toml"))
        init = [*python, "-m", "fsml_hw", "init", DESIGN.origin, "-o", design]
        subprocess.check_output(init, env=release)
        runs = [
            subprocess.check_output([*python, "-c", TIMED_RUN, design], env=environment).split()
            for environment in [release, None] * TURNS
        ]
    if len({tuple(counts) for _, *counts in runs}) > 1:
        sys.exit("the counts differ from the release's")
    old, new = (min(float(seconds) for seconds, *_ in runs[side::2]) for side in (0, 1))
    return old / new


def peak_megabytes_after(frames: int) -> float:
    whole_simulation("fixed", frames)
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def main() -> int:
    short, long = peak_megabytes_after(20_000), peak_megabytes_after(500_000)
    speeds = decoder_speeds()
    for decoder, frames in {
        "fixed": 20_000,
        "min-sum": 4000,
        "layered-bp": 4000,
        "bp": 2000,
    }.items():
        run = partial(whole_simulation, decoder, frames)
        speeds[f"simulate at 2 dB, {decoder}"] = megabits_per_second(run, frames, 9)
    print_table(
        ["Mbit/s", "best", "median"],
        [[name, f"{best:.1f}", f"{median:.1f}"] for name, (best, median) in speeds.items()],
    )
    speedup = speeds["kernel, 10 iterations"][0] / speeds["numpy model, 10 iterations"][0]
    print(f"\nkernel against model: {speedup:.0f} times (target {LEAST_SPEEDUP})")
    ratio = ratio_to_release()
    print(f"whole simulation against the release: {ratio:.2f} (target {LEAST_RATIO_TO_RELEASE})")
    print(f"peak memory: {short:.0f} MB after 20,000 frames, {long:.0f} MB after 500,000 more")
    met = {
        "kernel speed": speedup >= LEAST_SPEEDUP,
        "simulation speed": ratio >= LEAST_RATIO_TO_RELEASE,
        "constant memory": long - short <= MOST_GROWTH_MEGABYTES,
    }
    missed = [target for target, reached in met.items() if not reached]
    print(f"missed: {', '.join(missed)}" if missed else "all targets met")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
