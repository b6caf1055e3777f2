"""Speed and memory of the simulator on the (2304,1152) code, on one core, against their targets."""

import resource
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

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
LEAST_SIMULATION_MBPS = 100
MOST_GROWTH_MEGABYTES = 5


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
    print(f"peak memory: {short:.0f} MB after 20,000 frames, {long:.0f} MB after 500,000 more")
    met = {
        "kernel speed": speedup >= LEAST_SPEEDUP,
        "simulation speed": speeds["simulate at 2 dB, fixed"][0] >= LEAST_SIMULATION_MBPS,
        "constant memory": long - short <= MOST_GROWTH_MEGABYTES,
    }
    missed = [target for target, reached in met.items() if not reached]
    print(f"missed: {', '.join(missed)}" if missed else "all targets met")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
