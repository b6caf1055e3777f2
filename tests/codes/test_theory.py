"""The formulas against brute force."""

import json
import math
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from fsml_hw.codes import theory
from fsml_hw.errors import FsmlError
from support import run_cli


def closes(values, size):
    """For all chains of four exponents, when exponent e stands for values[e]."""
    a, b, c, d = np.meshgrid(*[values] * 4, sparse=True)
    return (a - b - c + d) % size == 0


def new_cycles(size, scale):
    exponents = np.arange(2 * size)
    return closes(scale * exponents % (2 * size) // 2, size) & ~closes(exponents, 2 * size)


@pytest.mark.parametrize("size", [3, 4, 5, 6, 8, 9])
def test_probabilities(size):
    exponents = np.arange(2 * size)
    before = closes(exponents, 2 * size)
    for lifting, lifted in {"floor": exponents // 2, "modulo": exponents % size}.items():
        after = closes(lifted, size)
        counted = [Fraction(int(after[its].sum()), int(its.sum())) for its in (before, ~before)]
        assert list(theory.cycle_probabilities(size, lifting)) == counted


@pytest.mark.parametrize("size", [3, 4, 5, 6, 8, 9, 12])
def test_compatible_scales_share_no_new_cycle_and_admit_no_other(size):
    scales = theory.compatible_scales(size)
    new = {r: new_cycles(size, r) for r in range(1, 2 * size) if math.gcd(r, 2 * size) == 1}
    assert len(scales) == (len(new) if size % 2 else len(new) // 2)
    assert not any((new[left] & new[right]).any() for left, right in combinations(scales, 2))
    for other in set(new) - set(scales):
        assert any((new[other] & new[scale]).any() for scale in scales)


def test_smaller_share_holds_for_odd_counts_too():
    assert [theory.expected_smaller_share(count) for count in (1, 3)] == [0, 0.75]
    for count in range(30):
        total = sum(math.comb(count, k) * min(k, count - k) for k in range(count + 1))
        assert theory.expected_smaller_share(count) == pytest.approx(total / 2**count)


def fewest_cycles(size, others, scales):
    """Every way that the chains can fall, as its chance and the cycles at the best scale."""
    created = 5 / (4 * (2 * size - 1))
    for outcome in product(range(scales + 1), repeat=others):
        chance = math.prod(created if each else 1 - scales * created for each in outcome)
        yield chance, min(outcome.count(scale + 1) for scale in range(scales))


@pytest.mark.parametrize("others", range(7))
def test_best_of_several_scales(others):
    mean = sum(chance * fewest for chance, fewest in fewest_cycles(5, others, 2))
    assert theory.expected_cycles_two_scales(5, 4, others) == pytest.approx(3 + mean)
    for scales in (1, 3):
        none = sum(chance for chance, fewest in fewest_cycles(5, others, scales) if not fewest)
        assert theory.probability_of_no_cycle(5, "fsm", others, scales) == pytest.approx(none)


@pytest.mark.parametrize("scales", [1, 2, 6])
def test_asymptote_has_the_right_constant(scales):
    created, others = 5 / (4 * 13), 1_000_000
    chances = [created] * scales + [1 - scales * created]
    counts = np.random.default_rng(0).multinomial(others, chances, 100_000)[:, :scales]
    error = counts.min(axis=1).mean() - theory.asymptotic_cycles(7, 0, others, scales)
    assert abs(error) < 0.01 * math.sqrt(created * others)


def test_arguments_outside_the_theory_are_refused():
    with pytest.raises(FsmlError, match="from 3 up"):
        theory.cycle_probabilities(2, "floor")
    result = run_cli("theory", "--size", 4, "--scales", 3)
    assert result.exit_code == 2 and "1 to 2 compatible scales" in result.stderr


@pytest.mark.parametrize(("size", "cycles", "others"), [(48, 0, 101), (9, 5, 20), (3, 0, 0)])
def test_table_agrees_with_itself(size, cycles, others):
    arguments = "theory", "--size", size, "--cycles", cycles, "--others", others
    rows = json.loads(run_cli(*arguments, "--json").stdout)
    for row in rows:
        if "asymptote" not in row["quantity"]:
            assert abs(row["formula"] - row["measured"]) <= 2 * row["margin"] + 1e-12, row
    assert len(run_cli(*arguments).stdout.splitlines()) == 1 + len(rows) == 15
