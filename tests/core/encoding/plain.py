"""The encoding model as the paper writes it, with none of the package's code."""

import numpy as np


def plain_basis(n_bins=8, power=7):
    profile = np.sin(0.5 * np.linspace(0, 2 * np.pi, n_bins, endpoint=False) + np.pi / 2)
    return np.array([np.roll(np.abs(profile) ** power, k) for k in range(n_bins)])


def cell_means(patterns, bins, block, n_bins):
    """Return blocks x bins x sensors x times."""
    means = np.array(
        [
            [patterns[(block == b) & (bins == k)].mean(axis=0) for k in range(n_bins)]
            for b in range(block.max() + 1)
        ]
    )
    return np.abs(means) ** 2 if np.iscomplexobj(means) else means


def train_and_test(train, test, basis):
    """Take blocks x bins x sensors and bins x sensors; return bins x channels."""
    weights = np.linalg.lstsq(np.tile(basis, (len(train), 1)), np.concatenate(train))[0]
    return np.linalg.lstsq(weights.T, test.T)[0].T


def plain_responses(patterns, bins, block, basis):
    """Return times x bins x channels, averaged over folds."""
    means = cell_means(patterns, bins, block, len(basis))
    return np.array(
        [
            np.mean([train_and_test(np.delete(m, f, 0), m[f], basis) for f in range(len(m))], 0)
            for m in np.moveaxis(means, -1, 0)
        ]
    )


def plain_ctf(responses):
    n = responses.shape[-1]
    return np.mean([np.roll(responses[:, k], n // 2 - k, axis=-1) for k in range(n)], axis=0)


def plain_slope(ctf):
    n = ctf.shape[-1]
    folded = [(ctf[:, (n // 2 + d) % n] + ctf[:, n // 2 - d]) / 2 for d in range(n // 2, -1, -1)]
    return np.polyfit(np.arange(1, len(folded) + 1), folded, 1)[0]
