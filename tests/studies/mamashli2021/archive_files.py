"""Writing files as the authors' script does."""

import numpy as np
from scipy.io import savemat

from wmrep.data._layout import default_layout
from wmrep.studies.mamashli2021 import design, loader


def noise(cases=loader.PARTS["Figure 3"], coding=(), personal=()):
    """Yield each case with noise, plus a pattern for each sound in the tests of `coding`.

    People share these patterns, except in the tests of `personal`.
    """
    rng = np.random.default_rng(0)
    for case in cases:
        sizes = [design.N_SUB_REGIONS[region] for region in case.connection.regions]
        data = rng.uniform(-1, 1, (17, 4, 6, *sizes))
        if (case.connection, case.band) in coding:
            n_codes = 17 if (case.connection, case.band) in personal else 1
            data = (data + np.random.default_rng(1).uniform(-1, 1, (n_codes, 1, 6, *sizes))) / 2
        yield case, data


def write_deposit(folder, patterns, **more_variables):
    """Write the items of `analysis.by_case`. STC comes first only beside supramarginal cortex."""
    folder.mkdir(parents=True, exist_ok=True)
    layout = default_layout("mamashli2021")
    for case, everyone in patterns:
        names = np.array([f"simulated_{n}" for n in range(len(everyone))], dtype=object)
        seed_first = case.connection.target == "SM"
        for quarter, data in enumerate(everyone.swapaxes(0, 1).astype(float), 1):
            (name,) = (n for n, s in loader._file_names(layout, case, quarter) if s == seed_first)
            variables = {"data": data if seed_first else -data.swapaxes(2, 3), "subjects": names}
            savemat(folder / name, variables | more_variables)
