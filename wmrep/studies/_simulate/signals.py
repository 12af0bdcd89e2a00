"""Time courses of sources. Time is last; arrays are single precision, for speed."""

import numpy as np
from scipy import fft
from scipy.special import expit

from wmrep.core._checks import Array
from wmrep.core._kernels.draws import accumulate, add_uniform, normal


def pink_noise(
    rng: np.random.Generator, shape: tuple[int, ...], sfreq: float, exponent: float = 1.0
) -> Array:
    """Return noise of unit variance whose power falls as 1 / f ** exponent above 1 Hz."""
    n_fft = fft.next_fast_len(shape[-1] * 9 // 8, real=True)  # so that the ends do not join up
    amplitude = np.maximum(fft.rfftfreq(n_fft, 1 / sfreq), 1) ** (-exponent / 2)
    shares = np.full(len(amplitude), 4.0)
    shares[0] = 1  # 0 Hz has no sine
    shares[-1] = 4 if n_fft % 2 else 1  # nor has the Nyquist frequency
    amplitude *= n_fft / np.sqrt(shares @ amplitude**2)
    draws = normal(rng, (*shape[:-1], 2 * len(amplitude)))
    draws *= amplitude.astype(np.float32).repeat(2)
    return fft.irfft(draws.view(np.complex64), n_fft)[..., : shape[-1]]


def drifting_phase(
    rng: np.random.Generator,
    shape: tuple[int, ...],
    sfreq: float,
    freq: float | Array,
    diffusion: float | Array = 3.0,
) -> Array:
    """Return the phase, in radians, of an oscillator that starts anywhere and wanders.

    `freq` is in Hz. The phase's variance grows by `diffusion` rad^2 a second, which gives a
    spectral line diffusion / (2 pi) Hz wide. Both broadcast against `shape`.
    """
    # Uniform steps are cheaper than normal ones, and their sum is normal within a few samples.
    steps = np.zeros(shape, np.float32)
    add_uniform(rng, steps, 1)
    steps *= np.sqrt(12 * np.asarray(diffusion) / sfreq).astype(np.float32)
    steps += (2 * np.pi * np.asarray(freq) / sfreq).astype(np.float32)
    steps[..., 0] = rng.uniform(0, 2 * np.pi, shape[:-1])
    accumulate(steps.reshape(-1, shape[-1]))
    return steps


def visual_response(times: Array, onset: float = 0.0) -> Array:
    """Return a brief phase-locked wave: a peak 100 ms after `onset`, a trough of -1 at 160 ms."""
    late = times - onset
    peak = np.exp(-(((late - 0.1) / 0.025) ** 2))
    trough = np.exp(-(((late - 0.16) / 0.04) ** 2))
    return (0.7 * peak - trough).astype(np.float32)


def sustained(times: Array, onset: float = 0.2, half_life: float = 3.0) -> Array:
    """Return a level that rises to about 1 around `onset` and then fades; times in seconds."""
    fading = 0.5 ** (np.maximum(times - onset, 0) / half_life)
    return (expit((times - onset) / 0.03) * fading).astype(np.float32)
