"""The inverted encoding model as a scikit-learn estimator."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import helmert
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from wmrep.core.checks import Array, finite_array, positive_number
from wmrep.core.circular import angle_bins
from wmrep.core.encoding.channels import basis_set, centre, channel_offsets, channel_responses
from wmrep.core.errors import InputError

PREDICTION_STEPS = 720
CENTRED = 1e-5  # sensor means this small, in SDs, were removed on purpose


class InvertedEncoding(TransformerMixin, BaseEstimator):
    """Inverted encoding model for a circular feature, on single trials or averages.

    `fit` solves X = C W for the weights W, where C holds the channels' responses to the
    training angles. `transform` inverts it, C = X W' (W W')^-1. `predict` returns the angle
    whose ideal responses correlate best with C. It works in `mne.decoding.SlidingEstimator`.

    If every sensor's training mean is 0, as after a scaler, the data hold nothing about the
    channels' common level. The model then fits deviations from the mean ideal responses.

    Parameters
    ----------
    n_channels : int
    basis_power : float
        Exponent of the graded basis.
    period : float
        360 for locations and colours, 180 for orientations. Angles are in degrees, from 0 to
        `period` or from -period / 2 to period / 2.
    basis : "graded" or "delta"

    Attributes
    ----------
    weights_ : channels x sensors
    baseline_ : channels
        The responses to a pattern of zeros; not 0 only for centred data.
    offsets_ : channels
        The offsets of `tuning`, in degrees.
    """

    def __init__(
        self,
        n_channels: int = 8,
        basis_power: float = 7,
        period: float = 360.0,
        basis: str = "graded",
    ) -> None:
        self.n_channels = n_channels
        self.basis_power = basis_power
        self.period = period
        self.basis = basis

    def _ideal(self, angles: Array) -> Array:
        return channel_responses(angles, self.n_channels, self.basis_power, self.period, self.basis)

    def _angles(self, y: ArrayLike, n_trials: int) -> Array:
        angles, period = finite_array("y", y), positive_number("period", self.period)
        if angles.shape != (n_trials,):
            raise InputError(
                f"y must hold one angle for each of {n_trials} trials, not {angles.shape}."
            )
        low, high = angles.min(), angles.max()
        if not (low >= 0 and high <= period) and max(-low, high) > period / 2:
            raise InputError(
                f"y runs from {low:g} to {high:g}, out of range for a period of {period:g} "
                "degrees. Set period to 360 for locations or 180 for orientations, and wrap y."
            )
        return angles

    @staticmethod
    def _patterns(X: ArrayLike) -> Array:
        patterns = finite_array("X", X).astype(float, copy=False)
        if patterns.ndim != 2:
            raise InputError(
                f"X must be trials x sensors, not shape {patterns.shape}. For a time axis, use "
                "mne.decoding.SlidingEstimator or wmrep.channel_tuning."
            )
        return patterns

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Estimate the weights from X (trials x sensors) and y (degrees)."""
        basis_set(self.n_channels, self.basis_power, self.basis)
        patterns = self._patterns(X)
        angles = self._angles(y, len(patterns))
        if patterns.shape[1] < self.n_channels:
            raise InputError(
                f"There are fewer sensors ({patterns.shape[1]}) than channels "
                f"({self.n_channels}), so the model cannot be inverted. Lower n_channels."
            )
        ideal = self._ideal(angles)
        rank = np.linalg.matrix_rank(ideal, rtol=1e-8)
        if rank < self.n_channels:
            raise InputError(
                f"The training angles ({angles.min():g} to {angles.max():g}) excite only {rank} of "
                f"{self.n_channels} channels independently: some bin has too few trials. Give y in "
                "degrees, not bins or radians, spread over the whole period, or lower n_channels."
            )
        around = np.sort(angles % self.period)
        gap = np.diff(around, append=around[0] + self.period).max()
        if gap > 2.001 * self.period / self.n_channels:  # one location may be held out
            raise InputError(
                f"The training angles leave a gap of {gap:g} degrees, so some bins have too few "
                f"trials. Cover the whole period ({self.period:g}; use 180 for orientations), "
                "or lower n_channels."
            )
        centred = bool((np.abs(patterns.mean(axis=0)) <= CENTRED * patterns.std(axis=0)).all())
        baseline = ideal.mean(axis=0) * centred
        # Without this, the missing common level is inverted too, and noise swamps the responses.
        directions = helmert(self.n_channels, full=not centred)
        weights = np.linalg.lstsq((ideal - baseline) @ directions.T, patterns)[0]
        if np.linalg.matrix_rank(weights) < len(directions):
            raise InputError(
                f"The weights are rank deficient: the model needs {self.n_channels} independent "
                "sensors. Look for flat or repeated ones, or lower n_channels."
            )
        self.weights_, self.baseline_ = directions.T @ weights, baseline
        self._inverse = np.linalg.pinv(weights) @ directions
        self.offsets_ = channel_offsets(self.n_channels, self.period)
        self.n_features_in_ = patterns.shape[1]
        return self

    def transform(self, X: ArrayLike) -> Array:
        """Return the channel responses, trials x channels, not centred."""
        check_is_fitted(self)
        patterns = self._patterns(X)
        if patterns.shape[1] != self.n_features_in_:
            raise InputError(
                f"X has {patterns.shape[1]} sensors but the model was fitted on "
                f"{self.n_features_in_}. Pick the same sensors for both."
            )
        return self.baseline_ + patterns @ self._inverse

    def tuning(self, X: ArrayLike, y: ArrayLike) -> Array:
        """Return the responses, trials x channels, centred on the channel nearest to y."""
        responses = self.transform(X)
        bins = angle_bins(self._angles(y, len(responses)), self.n_channels, self.period)
        return centre(responses, bins)

    def predict(self, X: ArrayLike) -> Array:
        """Return each trial's angle, in degrees from 0 to `period`."""
        steps = self.n_channels if self.basis == "delta" else PREDICTION_STEPS
        candidates = np.arange(steps) * self.period / steps
        ideal = self._ideal(candidates)
        ideal -= ideal.mean(axis=1, keepdims=True)
        ideal /= np.linalg.norm(ideal, axis=1, keepdims=True)
        return candidates[(self.transform(X) @ ideal.T).argmax(axis=1)]

    def score(self, X: ArrayLike, y: ArrayLike) -> float:
        """Return the mean cosine of the prediction error: 1 is perfect, 0 is chance."""
        predicted = self.predict(X)
        error = predicted - self._angles(y, len(predicted))
        return float(np.cos(2 * np.pi * error / self.period).mean())
