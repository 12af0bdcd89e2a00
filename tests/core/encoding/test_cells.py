import numpy as np
import pandas as pd
import pytest

from wmrep.core._errors import InputError
from wmrep.core.encoding import cell_means
from wmrep.core.encoding._cells import complete_cells


def test_means_equal_pandas_groupby_with_ragged_cells():
    rng = np.random.default_rng(0)
    values, blocks, bins = rng.normal(size=(200, 3)), rng.integers(4, size=200), np.arange(200) % 5
    expected = pd.DataFrame(values).groupby([blocks, bins]).mean().to_numpy().reshape(4, 5, 3)
    np.testing.assert_allclose(cell_means(values, blocks, bins, n_bins=5), expected)


def test_complex_values_cancel_before_any_squaring():
    means = cell_means([1j, -1j, 1j, 1j, 2, 2], [0, 0, 0, 0, 1, 1], [0, 0, 1, 1, 0, 1], n_bins=2)
    assert means.tolist() == [[0, 1j], [2, 2]]


def test_mask_keeps_the_shape_and_block_minus_one_sits_out():
    where = np.array([True, True, True, False])
    means = cell_means([1, 50, 3, 4], [0, -1, 0, 1], [0, 0, 1, 1], n_bins=2, where=where)
    np.testing.assert_array_equal(means, [[1, 3], [np.nan, np.nan]])


@pytest.mark.parametrize(("bins", "where"), [([0, 1], None), ([0, 1, 0], [0, 1, 2])])
def test_labels_and_masks_must_match_the_trials(bins, where):
    with pytest.raises(InputError, match="3 trials"):
        cell_means([1, 2, 3], [0, 1, 1], bins, n_bins=2, where=where)


def test_an_empty_cell_is_named():
    cells = np.ones((3, 4, 2, 1))
    cells[2, 1] = np.nan
    with pytest.raises(InputError, match="bin 1 of block 2"):
        complete_cells("cells", cells)
