"""Keeps released import paths working after their contents have moved.

People have copies of older notebooks. Python asks `MovedModules` before it looks for a file, and
that gives each module in `MOVED` the names of its new homes. Our own code uses the new paths.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# A released module, and the modules that now hold what it has lost. Some still exist themselves.
MOVED = {
    "wmrep.core.anova": ["wmrep.core.stats.anova"],
    "wmrep.core.blocks": ["wmrep.core.encoding.blocks"],
    "wmrep.core.cell_means": ["wmrep.core.encoding.cells"],
    "wmrep.core.channels": ["wmrep.core.encoding.channels"],
    "wmrep.core.cluster": ["wmrep.core.stats.cluster", "wmrep.core.stats.sign_flips"],
    "wmrep.core.cluster_graph": ["wmrep.core.stats.cluster_graph"],
    "wmrep.core.coherence": ["wmrep.core.spectral.coherence"],
    "wmrep.core.decoding": ["wmrep.core.decoding.classification"],
    "wmrep.core.discriminant": ["wmrep.core.decoding.discriminant"],
    "wmrep.core.encoding": ["wmrep.core.encoding.tuning"],
    "wmrep.core.encoding_conditions": ["wmrep.core.encoding.conditions"],
    "wmrep.core.encoding_estimator": ["wmrep.core.encoding.estimator"],
    "wmrep.core.encoding_kernel": ["wmrep.core.encoding.kernel"],
    "wmrep.core.filtering": ["wmrep.core.spectral.filtering"],
    "wmrep.core.information": ["wmrep.core.decoding.information"],
    "wmrep.core.mixture": ["wmrep.core.mixture.fit"],
    "wmrep.core.mixture_likelihood": ["wmrep.core.mixture.likelihood"],
    "wmrep.core.morlet_cycles": ["wmrep.core.spectral.morlet_cycles"],
    "wmrep.core.non_targets": ["wmrep.core.mixture.non_targets"],
    "wmrep.core.paired": ["wmrep.core.stats.paired"],
    "wmrep.core.phase": [
        "wmrep.core.phase.preservation",
        "wmrep.core.phase.sliding",
        "wmrep.core.phase.signals",
    ],
    "wmrep.core.phase_matching": ["wmrep.core.phase.matching"],
    "wmrep.core.phase_median": ["wmrep.core.phase.median"],
    "wmrep.core.prediction": ["wmrep.core.decoding.prediction"],
    "wmrep.core.random_intercept": ["wmrep.core.stats.random_intercept"],
    "wmrep.core.splits": ["wmrep.core.decoding.splits"],
    "wmrep.core.stats": ["wmrep.core.stats.group"],
    "wmrep.core.surrogate_tuning": ["wmrep.core.encoding.surrogates"],
    "wmrep.core.svm": ["wmrep.core.decoding.svm"],
    "wmrep.core.svm_solver": ["wmrep.core.decoding.svm_solver"],
    "wmrep.core.tfce": ["wmrep.core.stats.tfce"],
    "wmrep.core.tuning_fit": ["wmrep.core.encoding.gaussian_fit"],
    "wmrep.core.wavelets": ["wmrep.core.spectral.morlet_bank"],
    "wmrep.publish.staging": ["wmrep.publish.layout", "wmrep.publish.markers"],
    "wmrep.studies.mamashli2021.power": ["wmrep.core.stats.maximum"],
    "wmrep.studies.pagnotta2024.sensors": ["wmrep.core.stats.cluster_graph"],
    "wmrep.studies.sutterer2019.analysis": ["wmrep.core.stats.power"],
    "wmrep.your_data.inference": ["wmrep.core.stats.map_tests"],
}


def _forward(module: ModuleType) -> None:
    """Let `module` look up the names that it lacks in its new homes."""

    def moved_name(name: str) -> Any:
        if not name.startswith("__"):
            for home in map(import_module, MOVED[module.__name__]):
                if name in vars(home):
                    return vars(home)[name]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = moved_name


class _StillThere(SourceFileLoader):
    """Loads a module that has kept its path, but not all of its contents."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module)


class _Gone(Loader):
    """Stands in for a module whose file no longer exists."""

    def exec_module(self, module: ModuleType) -> None:
        homes = MOVED[module.__name__]
        module.__doc__ = f"This module's contents have moved to {' and '.join(homes)}."
        for home in map(import_module, homes):
            public = {name: value for name, value in vars(home).items() if name[0] != "_"}
            vars(module).update(public)
        _forward(module)


class MovedModules(MetaPathFinder):
    """Finds the modules in `MOVED`, and leaves all others to Python."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Return how to load the module `name`, if it is one of ours that has moved."""
        if name not in MOVED:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _Gone())
        spec.loader = _StillThere(name, spec.origin)
        return spec


def keep_old_paths() -> None:
    """Put `MovedModules` in front of Python's own finders, once."""
    if not any(isinstance(finder, MovedModules) for finder in sys.meta_path):
        sys.meta_path.insert(0, MovedModules())
