from itertools import pairwise

import numpy as np
import pytest

from wmrep import InputError
from wmrep.core.encoding._blocks import checked_blocks, list_cells, shuffle_part, shuffle_within


def test_cells_list_their_trials_by_block_and_then_bin():
    labels = np.array([1, 0, 1, 0, 0, 1])
    blocks = np.array([[1, 1, 0, 0, 0, -1]])
    members, starts = list_cells(labels, blocks, n_bins=2, n_blocks=2)
    assert members.tolist() == [[3, 4, 2, 1, 0, 0]]
    assert starts.tolist() == [[0, 2, 3, 4, 5]]


def test_shuffles_reach_every_order_and_cross_no_edge():
    shuffled = shuffle_within(np.arange(6), np.array([0, 3, 5]), 300, np.random.default_rng(0))
    assert len(np.unique(shuffled, axis=0)) == 6 * 2
    assert (np.sort(shuffled[:, :3]) == [0, 1, 2]).all()
    assert (shuffled[:, 5] == 5).all()


def test_a_partial_shuffle_moves_at_most_its_share():
    members = np.tile(np.arange(10), (100, 1))
    shuffle_part(members, np.array([0, 10]), 0.4, np.random.default_rng(0))
    assert (members != np.arange(10)).sum(axis=1).max() == 4
    assert (np.sort(members) == np.arange(10)).all()


@pytest.mark.parametrize("blocks", [[0, 1], [0, 0, 0], [0, 1, -2], [0, 1, 0.5]])
def test_blocks_that_cannot_be_cross_validated_are_refused(blocks):
    with pytest.raises(InputError, match="blocks must"):
        checked_blocks(blocks, n_trials=3)


@pytest.mark.parametrize("bits", [np.random.PCG64, np.random.MT19937, np.random.Philox])
@pytest.mark.parametrize("n_permutations", [0, 1, 301])
def test_shuffles_are_numpys_and_leave_the_generator_as_numpy_does(bits, n_permutations):
    edges = np.cumsum([2, 0, 1, 2, 3, 64, 65, 267])
    members = np.arange(edges[-1] + 3)[::-1]
    ours, theirs = np.random.Generator(bits(1)), np.random.Generator(bits(1))
    expected = np.tile(members, (n_permutations, 1))
    for start, stop in pairwise(edges):
        expected[:, start:stop] = theirs.permuted(expected[:, start:stop], axis=1)
    np.testing.assert_array_equal(shuffle_within(members, edges, n_permutations, ours), expected)
    assert ours.permutation(20).tolist() == theirs.permutation(20).tolist()
