"""The phase preservation index: how steadily a rhythm keeps its phase over trials."""

from collections.abc import Iterator, Sequence
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from wmrep.core._checks import Array
from wmrep.core._errors import InputError
from wmrep.core._kernels.phase import unit_length
from wmrep.core.phase._signals import peak_scaled, refuse_flat
from wmrep.core.spectral._morlet_bank import MorletBank, checked_trials, sensor_blocks


def reference_sample(t_ref: float, tmin: float, sfreq: float, n_times: int) -> int:
    """Return the sample nearest to `t_ref` in an epoch that starts at `tmin` (both in seconds).

    Parameters
    ----------
    t_ref : float
        The reference time in seconds.
    tmin : float
        The time of the first sample in seconds.
    sfreq : float
        The sampling rate in Hz.
    n_times : int
        The number of samples in an epoch.

    Returns
    -------
    int
        The number of the sample, from 0.
    """
    for name, value in (("t_ref", t_ref), ("tmin", tmin)):
        if not isinstance(value, Real) or not np.isfinite(value):
            raise InputError(f"{name} must be one time in seconds, not {value!r}.")
    sample = round((t_ref - tmin) * sfreq)
    if not 0 <= sample < n_times:
        raise InputError(
            f"t_ref is {t_ref:g} s, but the epoch runs from {tmin:g} to "
            f"{tmin + (n_times - 1) / sfreq:g} s. Choose a time inside it, and check that t_ref "
            "and tmin are in seconds."
        )
    return sample


def phasors(
    trials: Array, bank: MorletBank, references: Sequence[int], keep: slice = slice(None)
) -> Iterator[tuple[slice, int, Array, list[Array]]]:
    """Yield unit phasors, exp(i phase), for one block of sensors and one frequency at a time.

    Parameters
    ----------
    trials : array, trials x sensors x times
        The signals.
    bank : MorletBank
        The wavelets.
    references : sequence of int
        The reference samples, counted at the full sampling rate.
    keep : slice, default slice(None)
        Which of the decimated samples to yield.

    Yields
    ------
    sensors : slice
        The sensors of this block.
    index : int
        The position of the frequency in the bank.
    phasor : complex array, trials x sensors x kept times
        The phasors over time.
    starts : list of complex arrays, trials x sensors
        The phasors at each reference sample.
    """
    refuse_flat(trials)
    for sensors in sensor_blocks(trials):
        for index, wavelet, spectrum in bank.over(peak_scaled(trials[:, sensors]), whole=False):
            phasor = unit_length(wavelet.coefficients(spectrum))
            at = {}
            for sample in set(references):
                if sample % wavelet.decim == 0:
                    at[sample] = phasor[..., sample // wavelet.decim]
                else:
                    at[sample] = unit_length(wavelet.at(spectrum, sample))
            yield sensors, index, phasor[..., keep], [at[sample] for sample in references]


def phase_preservation(
    data: ArrayLike, sfreq: float, freqs: ArrayLike, *, tmin: float, t_ref: float, decim: int = 1
) -> Array:
    """Return the phase preservation index (PPI; Mazaheri & Jensen 2006, PNAS 103:2948).

    `PPI(f, t) = |mean over trials of exp(i (phase(f, t) - phase(f, t_ref)))|`, with phases from
    Morlet wavelets (Pagnotta et al. 2024, equation 1). It is 1 if the phase advances equally on
    every trial, wherever it starts. The wavelet coefficients are never held together.

    Parameters
    ----------
    data : array_like, trials x sensors x times
        The signals, in any unit. There must be at least two trials.
    sfreq : float
        The sampling rate in Hz.
    freqs : array_like
        The frequencies in Hz, above 0 and below half of `sfreq`.
    tmin : float
        The time of the first sample in seconds.
    t_ref : float
        The reference time in seconds. The nearest sample is taken.
    decim : int, default 1
        Return every n-th sample. The values are those of the full sampling rate.

    Returns
    -------
    array, sensors x freqs x times[::decim]
        The index, from 0 to 1.

    Notes
    -----
    N unrelated phases give about sqrt(pi / 4N), not 0, so compare equal numbers of trials
    (`matched_preservation`). Even noise keeps its phase for the length of a wavelet, and a weaker
    rhythm in the same noise has a lower index. `wmrep.core.spectral.edge_seconds` says how much of
    each end is distorted.

    Examples
    --------
    >>> times, starts = np.arange(500) / 250, np.arange(20)[:, None, None]
    >>> steady = np.cos(2 * np.pi * 10 * times + starts)
    >>> ppi = phase_preservation(steady, 250, [10], tmin=0, t_ref=0.5)
    >>> round(float(ppi[0, 0, 375]), 3)
    1.0
    """
    trials = checked_trials(data, min_trials=2)
    bank = MorletBank(trials.shape[-1], sfreq, freqs, decim)
    reference = reference_sample(t_ref, tmin, sfreq, trials.shape[-1])
    ppi = np.empty((trials.shape[1], len(bank.freqs), bank.n_kept))
    for sensors, index, phasor, starts in phasors(trials, bank, [reference]):
        # Multiplying by the conjugate subtracts the reference phase, and the product sums trials.
        turn_back = np.ascontiguousarray(starts[0].T.conj())  # sensors x trials
        by_sensor = phasor.transpose(1, 0, 2)  # sensors x trials x times
        total = turn_back[:, np.newaxis] @ by_sensor  # sensors x 1 x times
        ppi[sensors, index] = np.abs(total[:, 0]) / len(trials)
    if reference % decim == 0:  # exactly, or a test between conditions would test rounding errors
        ppi[..., reference // decim] = 1
    return ppi.clip(max=1, out=ppi)
