"""Filters and wavelets: from voltage to the power, phase and coupling of a rhythm."""

from wmrep.core.spectral.coherence import imaginary_coherence
from wmrep.core.spectral.filtering import analytic_band, eegfilt_taps
from wmrep.core.spectral.morlet_bank import edge_seconds, morlet_power, morlet_transform, wavelet_sd
from wmrep.core.spectral.morlet_cycles import morlet_mean_power

__all__ = [
    "analytic_band",
    "edge_seconds",
    "eegfilt_taps",
    "imaginary_coherence",
    "morlet_mean_power",
    "morlet_power",
    "morlet_transform",
    "wavelet_sd",
]
