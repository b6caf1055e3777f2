from collections import Counter

import numpy as np
import pytest

from fsml_hw.codes.chains import ace, chain_sums
from fsml_hw.codes.lifting import lift
from fsml_hw.codes.walks import Walks
from fsml_hw.design.load import load_design
from fsml_hw.draws import Draws
from fsml_hw.optimizer.space import Space, candidate_of
from fsml_hw.optimizer.standing import allowance
from fsml_hw.optimizer.walker import Walker
from fsml_hw.optimizer.watchlist import ChainLists
from support import design_of

# The weight-2 block and the chains of length 8 make blocks count twice, or cancel.
CELLS = [[[1, 8], 5, 3, 0, -1], [2, 11, 7, 4, 0], [9, -1, 6, -1, 0]]


def closed_chains(code, candidate, watched):
    """[chain, size], by lifting afresh."""
    mother = code.mother.with_exponents(candidate.exponents)
    columns = []
    for size, scale in zip(code.sizes, candidate.scales, strict=True):
        lifted = lift(mother, code.lifting, code.mother_size, size, scale)
        columns.append(chain_sums(watched.blocks, np.array(lifted.exponents)) % size == 0)
    return np.stack(columns, axis=1)


def walker_for(lifting, movable):
    (code,) = design_of(CELLS, 24, [6, 13, 24], lifting).codes
    watched, space = ChainLists(code.mother, 3).watchlist(8), Space(code, movable, [])
    walker = Walker(space, watched, candidate_of(code), lambda steps: None)
    walker.aim(allowance([None] * 3) + 1, watched.harm[:, None])
    return code, space, watched, walker


@pytest.mark.parametrize("lifting", ["fsm", "modulo"])
@pytest.mark.parametrize("block", range(8))
def test_a_move_takes_the_exponent_that_brute_force_finds_best(lifting, block):
    code, space, watched, walker = walker_for(lifting, [block])
    space.has_scales = False

    def harm(candidate):
        return watched.harm @ closed_chains(code, candidate, watched).sum(axis=1)

    start = walker.candidate
    before, after = start.exponents[:block], start.exponents[block + 1 :]
    every = [type(start)((*before, exponent, *after), start.scales) for exponent in range(24)]
    walker.sweep(Draws((block,)))
    assert walker.candidate in every
    assert harm(walker.candidate) == min(map(harm, every)) < max(map(harm, every))


def test_the_running_sums_follow_moves_of_exponents_and_r():
    code, _, watched, walker = walker_for("fsm", [0, 6])
    scales = set()
    for sweep in range(60):
        walker.press(*walker.cycles())
        walker.sweep(Draws((sweep,)))
        expected = np.nonzero(closed_chains(code, walker.candidate, watched))
        assert np.array_equal(walker.cycles(), expected)
        scales.add(walker.candidate.scales)
    assert len(scales) > 1


def test_every_short_chain_does_harm_and_a_worse_connected_one_more():
    mother = load_design("wimax-r12").codes[0].mother
    watched = ChainLists(mother, 19).watchlist(8, with_weak=True)
    counts = Counter(watched.lengths.tolist())
    assert [counts[4], counts[6], counts[8]] == [101, 516, 6818]
    assert counts[10] and counts[12]
    eights = watched.lengths == 8
    aces = ace(Walks(mother), watched.blocks[eights, :8])
    harms = watched.harm[eights][np.argsort(aces)]
    assert (np.diff(harms) <= 0).all() and harms[0] > 16 * harms[-1] > 0
