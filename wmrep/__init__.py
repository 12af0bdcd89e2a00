"""Methods behind a book that reruns five EEG/MEG papers on working memory."""

from importlib import import_module
from typing import Any

from wmrep import _sources  # noqa: F401 (it notes the time)
from wmrep._compat import keep_old_paths

__version__ = "0.1.0"

keep_old_paths()

# Imported on first use, so that the command line starts without NumPy, Numba or MNE.
PUBLIC_NAMES = {
    "DataWarning": "wmrep.core.doubts",
    "InputError": "wmrep.core.errors",
    "InvertedEncoding": "wmrep.core.encoding",
    "WmrepError": "wmrep.core.errors",
    "analytic_band": "wmrep.core.spectral",
    "channel_tuning": "wmrep.core.encoding",
    "cluster_test": "wmrep.core.stats",
    "fit_mixture": "wmrep.core.mixture",
    "frequency_sliding": "wmrep.core.phase",
    "imaginary_coherence": "wmrep.core.spectral",
    "phase_preservation": "wmrep.core.phase",
    "read_trials": "wmrep.data.trials",
}
__all__ = list(PUBLIC_NAMES)


def __getattr__(name: str) -> Any:
    if name not in PUBLIC_NAMES:
        raise AttributeError(f"module 'wmrep' has no attribute {name!r}")
    return getattr(import_module(PUBLIC_NAMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
