"""The inverted encoding model as a scikit-learn estimator."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import helmert
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from wmrep.core._checks import Array, finite_array, positive_number
from wmrep.core._circular import angle_bins
from wmrep.core._errors import InputError
from wmrep.core.encoding._channels import basis_set, centre, channel_offsets, channel_responses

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
        Number of channels, evenly spaced over the period.
    basis_power : float
        Exponent of the graded basis.
    period : float
        360 for locations and colours, 180 for orientations. Angles are in degrees, from 0 to
        `period` or from -period / 2 to period / 2.
    basis : "graded" or "delta"
        The shape of the channels, as in `channel_responses`.

    Attributes
    ----------
    weights_ : channels x sensors
        Each channel's contribution to each sensor, in the unit of X.
    baseline_ : channels
        The responses to a pattern of zeros; not 0 only for centred data.
    offsets_ : channels
        The offsets of `tuning`, in degrees.
    n_features_in_ : int
        Number of sensors in the training data.

    Examples
    --------
    Without noise, the model recovers an angle that it was not trained on.

    >>> weights = np.random.default_rng(0).normal(size=(8, 20))
    >>> angles = np.arange(0, 360, 10)
    >>> model = InvertedEncoding().fit(channel_responses(angles) @ weights, angles)
    >>> model.predict(channel_responses([123]) @ weights).tolist()
    [123.0]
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
        angles = finite_array("y", y)
        period = positive_number("period", self.period)
        if angles.shape != (n_trials,):
            raise InputError(
                f"y must hold one angle for each of {n_trials} trials, not {angles.shape}."
            )
        low, high = angles.min(), angles.max()
        runs_from_zero = low >= 0 and high <= period
        lies_around_zero = low >= -period / 2 and high <= period / 2
        if not (runs_from_zero or lies_around_zero):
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
        """Estimate the weights by least squares.

        Parameters
        ----------
        X : array, trials x sensors
            Training patterns, in any unit.
        y : array, trials
            Each trial's true angle, in degrees. The angles must cover the period.

        Returns
        -------
        InvertedEncoding
            This estimator, fitted.
        """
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
        baseline = ideal.mean(axis=0) if centred else np.zeros(self.n_channels)
        # Without this, the missing common level is inverted too, and noise swamps the responses.
        directions = helmert(self.n_channels, full=not centred)
        design = (ideal - baseline) @ directions.T
        weights, *_ = np.linalg.lstsq(design, patterns)
        if np.linalg.matrix_rank(weights) < len(directions):
            raise InputError(
                f"The weights are rank deficient: the model needs {self.n_channels} independent "
                "sensors. Look for flat or repeated ones, or lower n_channels."
            )
        self.weights_ = directions.T @ weights
        self.baseline_ = baseline
        self._inverse = np.linalg.pinv(weights) @ directions
        self.offsets_ = channel_offsets(self.n_channels, self.period)
        self.n_features_in_ = patterns.shape[1]
        return self

    def transform(self, X: ArrayLike) -> Array:
        """Return the channel responses, not centred.

        Parameters
        ----------
        X : array, trials x sensors
            Patterns, from the same sensors and in the same unit as in training.

        Returns
        -------
        array, trials x channels
            Responses on the scale of the basis, whose peak is 1.
        """
        check_is_fitted(self)
        patterns = self._patterns(X)
        if patterns.shape[1] != self.n_features_in_:
            raise InputError(
                f"X has {patterns.shape[1]} sensors but the model was fitted on "
                f"{self.n_features_in_}. Pick the same sensors for both."
            )
        return self.baseline_ + patterns @ self._inverse

    def tuning(self, X: ArrayLike, y: ArrayLike) -> Array:
        """Return the channel responses, centred on the channel nearest to y.

        Parameters
        ----------
        X : array, trials x sensors
            Patterns, from the same sensors and in the same unit as in training.
        y : array, trials
            Each trial's true angle, in degrees.

        Returns
        -------
        array, trials x channels
            Responses at `offsets_`. Their mean over trials is the tuning function.
        """
        responses = self.transform(X)
        bins = angle_bins(self._angles(y, len(responses)), self.n_channels, self.period)
        return centre(responses, bins)

    def predict(self, X: ArrayLike) -> Array:
        """Return the angle whose ideal responses correlate best with each trial's responses.

        Parameters
        ----------
        X : array, trials x sensors
            Patterns, from the same sensors and in the same unit as in training.

        Returns
        -------
        array, trials
            Degrees from 0 to `period`, in 720 steps, or at the bin centres for the delta basis.
        """
        steps = self.n_channels if self.basis == "delta" else PREDICTION_STEPS
        candidates = np.arange(steps) * self.period / steps
        ideal = self._ideal(candidates)
        ideal -= ideal.mean(axis=1, keepdims=True)
        ideal /= np.linalg.norm(ideal, axis=1, keepdims=True)
        similarity = self.transform(X) @ ideal.T
        return candidates[similarity.argmax(axis=1)]

    def score(self, X: ArrayLike, y: ArrayLike) -> float:
        """Return the mean cosine of the prediction error, with the period as one turn.

        Parameters
        ----------
        X : array, trials x sensors
            Patterns, from the same sensors and in the same unit as in training.
        y : array, trials
            Each trial's true angle, in degrees.

        Returns
        -------
        float
            From -1 to 1, where 1 is perfect and 0 is chance.
        """
        predicted = self.predict(X)
        error = predicted - self._angles(y, len(predicted))
        return float(np.cos(2 * np.pi * error / self.period).mean())
