import numpy as np
import pytest
from mne.decoding import GeneralizingEstimator, SlidingEstimator, cross_val_multiscore
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from tests.core.encoding.plain import plain_basis, train_and_test
from wmrep import InputError, InvertedEncoding
from wmrep.core._circular import wrap


def tuned(period=360, n_sensors=20, noise=0.0, seed=0):
    rng = np.random.default_rng(seed)
    angles = rng.uniform(0, period, 120)
    channels = np.abs(np.cos(np.pi * (angles[:, None] / period - np.arange(8) / 8))) ** 7
    patterns = channels @ rng.normal(size=(8, n_sensors))
    return patterns + rng.normal(0, noise, patterns.shape), angles


@pytest.mark.parametrize("basis", ["graded", "delta"])
def test_matches_plain_least_squares(basis):
    *train, test = np.random.default_rng(0).normal(size=(3, 8, 20))
    model = InvertedEncoding(basis=basis).fit(np.concatenate(train), np.arange(16) % 8 * 45)
    expected = train_and_test(train, test, plain_basis() if basis == "graded" else np.eye(8))
    assert_allclose(model.transform(test), expected, atol=1e-8)
    centred = [np.roll(row, 4 - k) for k, row in enumerate(expected)]
    assert_allclose(model.tuning(test, np.arange(8) * 45), centred, atol=1e-8)


@pytest.mark.parametrize("period", [360, 180])
@pytest.mark.parametrize("n_sensors", [20, 500])
def test_recovers_new_angles_from_average_referenced_data(period, n_sensors):
    patterns, angles = tuned(period, n_sensors)
    patterns -= patterns.mean(axis=1, keepdims=True)
    model = InvertedEncoding(period=period).fit(patterns[:80], wrap(angles[:80], period))
    assert np.abs(wrap(model.predict(patterns[80:]) - angles[80:], period)).max() < period / 720
    assert model.score(patterns[80:], angles[80:]) > 0.9999


def test_recovers_a_location_left_out_of_training():
    patterns, angles = tuned()
    held_out = abs(angles - 90) < 25
    model = InvertedEncoding().fit(patterns[~held_out], angles[~held_out])
    assert_allclose(model.predict(patterns[held_out]), angles[held_out], atol=0.5)


def test_works_in_mne_over_time():
    patterns, angles = tuned(noise=0.5)
    series = np.stack([np.random.default_rng(1).normal(size=patterns.shape), patterns], axis=-1)
    sliding = SlidingEstimator(InvertedEncoding(), verbose=False)
    before, after = cross_val_multiscore(sliding, series, angles, cv=KFold(3)).mean(axis=0)
    assert abs(before) < 0.25
    assert after > 0.9
    alone = InvertedEncoding().fit(patterns, angles)
    assert_allclose(sliding.fit(series, angles).transform(series)[:, 1], alone.transform(patterns))
    across = GeneralizingEstimator(InvertedEncoding(), verbose=False).fit(series, angles)
    assert across.score(series, angles)[1, 1] == pytest.approx(alone.score(patterns, angles))


def test_centred_sensors_give_the_true_responses():
    patterns, angles = tuned()
    scaled = StandardScaler().fit_transform(patterns)
    expected = InvertedEncoding().fit_transform(patterns, angles)
    assert_allclose(InvertedEncoding().fit_transform(scaled, angles), expected, atol=1e-3)


def test_works_in_a_scikit_learn_pipeline():
    patterns, angles = tuned(180, noise=0.5)
    pipeline = clone(make_pipeline(StandardScaler(), InvertedEncoding(period=180)))
    assert cross_val_score(pipeline, patterns, angles).mean() > 0.9
    with pytest.raises(NotFittedError):
        InvertedEncoding().predict(patterns)


@pytest.mark.parametrize("seed", range(5))
def test_scale_sensor_order_and_rotation_change_nothing(seed):
    rng = np.random.default_rng(seed)
    patterns, angles = tuned(noise=1, seed=seed)
    changed = rng.permutation(patterns, axis=1) * 10 ** rng.uniform(-28, 12)
    turned = (angles + 45 * rng.integers(8)) % 360
    assert_allclose(
        InvertedEncoding().fit(changed, turned).tuning(changed, turned),
        InvertedEncoding().fit(patterns, angles).tuning(patterns, angles),
        atol=1e-9,
    )


X, Y = tuned(noise=1)


@pytest.mark.parametrize(
    ("options", "patterns", "angles", "cause"),
    [
        ({"basis_power": 6}, X, Y, "basis is rank deficient"),
        ({}, X[:, :7], Y, "fewer sensors"),
        ({}, X, Y // 60 * 60, "too few trials"),
        ({}, X, np.radians(Y), "not bins or radians"),
        ({}, X, Y / 2, "180 for orientations"),
        ({"period": 180}, X, Y, "out of range"),
        ({}, np.where(X > 3, np.nan, X), Y, "NaN"),
        ({}, X[:, [0, 1, 2, 3] * 3], Y, "independent sensors"),
        ({}, X[..., None], Y, "SlidingEstimator"),
        ({}, X, Y[1:], "one angle for each"),
    ],
)
def test_bad_input_names_its_cause(options, patterns, angles, cause):
    with pytest.raises(InputError, match=cause):
        InvertedEncoding(**options).fit(patterns, angles)
