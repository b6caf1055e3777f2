"""Measures the bench: how many planted faults does a default `verify` catch?"""

import argparse
import sys
import tomllib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mutants import Mutant, first_failure, sample, victims

from fsml_hw.emit.rtl import rtl_files
from fsml_hw.processors import available_processors

LEAST_SHARE = 0.95
EXPLANATIONS = tomllib.loads(Path(__file__).with_name("survivors.toml").read_text())


def catcher(mutant: Mutant) -> str | None:
    failure = first_failure(mutant.design, mutant.files(), mutant.module)
    print(f"{failure[0] if failure else 'SURVIVED':14}{mutant}", file=sys.stderr, flush=True)
    return failure[0] if failure else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=120)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=available_processors())
    options = parser.parse_args()
    mutants = sample(options.count, options.seed)
    with ThreadPoolExecutor(options.jobs) as pool:
        for failure in pool.map(lambda d: first_failure(d, rtl_files(d, True)), victims()):
            if failure:
                sys.exit(f"the bench fails with no fault planted: {failure}")
        catchers = list(pool.map(catcher, mutants))
    survivors = [mutant for mutant, test in zip(mutants, catchers, strict=True) if not test]
    for kind, planted in Counter(mutant.kind for mutant in mutants).most_common():
        print(f"{kind:26}{planted - sum(s.kind == kind for s in survivors):4} of {planted}")
    for mutant in survivors:
        print(f"\nsurvived: {mutant}\n     was: {' '.join(mutant.before.split())}")
        print(f"     why: {EXPLANATIONS.get(str(mutant), 'UNEXPLAINED')}")
    caught, modules = len(mutants) - len(survivors), len({mutant.module for mutant in mutants})
    print(f"\ncaught {caught} of {len(mutants)} ({caught / len(mutants):.1%}) in {modules} modules")
    explained = all(str(mutant) in EXPLANATIONS for mutant in survivors)
    return int(caught < LEAST_SHARE * len(mutants) or not explained)


if __name__ == "__main__":
    sys.exit(main())
